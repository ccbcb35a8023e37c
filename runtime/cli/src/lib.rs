//! The command line of `xslrun`, which `xslc run` shares. This is not a public interface.
#![doc(hidden)]

mod arguments;
mod batch;
mod failure;
mod inspect;
mod job;
mod result_file;
mod signals;
mod statistics;
mod terminal;
mod watchdog;

pub use arguments::{Arguments, CommonArguments, RunArguments, parse_assignment};
pub use failure::{ErrorFormat, exit_status, parse_or_exit};
pub use job::{evaluate, read_json, xml_source};
pub use result_file::ResultFile;
pub use signals::clean_up_on_signal;
pub use statistics::show_profile;
pub use terminal::{has_colour, print};

use job::Job;
use std::sync::Arc;
use std::time::Instant;
use xslc_engine::{Package, StylesheetCompiler};
use xslc_model::{Error, Result};

/// Starts to enforce `--timeout` and `--max-memory`.
pub fn enforce_limits(arguments: &RunArguments, common: &CommonArguments) {
    watchdog::start(arguments.timeout, arguments.max_memory, common.error_format);
}

/// Does what the arguments say with a package whose loading began at `started`. Gives the exit status.
pub fn run(
    package: Package,
    arguments: &RunArguments,
    common: &CommonArguments,
    compiler: Option<Arc<dyn StylesheetCompiler>>,
    started: Instant,
) -> Result<u8> {
    if arguments.info || arguments.verify {
        return inspect::inspect(&package, arguments).map(|()| 0);
    }
    let job = Job::new(package, arguments, common, compiler, started)?;
    let outcome =
        match (&arguments.out_dir, &arguments.sources[..]) {
            (Some(folder), sources) => batch::run(&job, sources, folder),
            (None, [] | [_]) => {
                let output = arguments.output.as_deref().filter(|path| path.as_os_str() != "-");
                job.run(&job.host_for(output), arguments.sources.first().map(AsRef::as_ref), output).map(|()| 0)
            }
            (None, _) => Err(Error::usage("several sources need a folder for their results")
                .with_hint("give one with `--out-dir DIR`")),
        };
    terminal::remove_bar();
    outcome
}
