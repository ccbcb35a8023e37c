//! The command line of `xslrun`, which `xslc run` shares. This is not a public interface.
#![doc(hidden)]

mod arguments;
mod ending;
mod failure;
mod inspect;
mod job;
mod options;
mod signals;
mod statistics;
mod terminal;
mod watchdog;

pub use arguments::{
    Arguments, Assignment, CommonArguments, RunArguments, parse_assignment, parse_name, parse_property,
};
pub use ending::{exit, report_in, run_command};
pub use failure::{ErrorFormat, exit_status, parse_or_exit};
pub use job::{Finished, Setting, run};
pub use options::{MEMORY_ADVICE, evaluate, parameter_values, source};
pub use statistics::{profile_table, show_profile, start_profile};
pub use terminal::print;
pub use watchdog::enforce_limits;
