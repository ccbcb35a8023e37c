//! The command line of `xslrun`, which `xslc run` shares. This is not a public interface.
#![doc(hidden)]

mod arguments;
mod batch;
mod ending;
mod failure;
mod inspect;
mod job;
mod result_file;
mod signals;
mod statistics;
mod terminal;
mod watchdog;

pub use arguments::{Arguments, CommonArguments, RunArguments, parse_assignment, parse_name, parse_property};
pub use ending::{exit, report_in, run_command};
pub use failure::{ErrorFormat, exit_status, parse_or_exit};
pub use job::{entry_point, evaluate, read_json, xml_source};
pub use result_file::ResultFile;
pub use signals::clean_up_on_signal;
pub use statistics::{profile_table, show_profile, start_profile};
pub use terminal::{has_colour, print};

use job::Job;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;
use xslc_engine::{Package, Profile, StylesheetCompiler};
use xslc_host::HostOptions;
use xslc_model::{Error, Result};
use xslc_xml::ParseOptions;

/// What a command gives a run beyond the options of `xslrun`.
pub struct Setting {
    pub host: HostOptions,
    pub documents: ParseOptions,
    pub compiler: Option<Arc<dyn StylesheetCompiler>>,
    /// For a command that shows the profile itself.
    pub profile: Option<Profile>,
    pub error_format: ErrorFormat,
    /// When the loading of the package began.
    pub started: Instant,
    pub is_last_run: bool,
}

impl Setting {
    pub fn new(common: &CommonArguments, started: Instant) -> Setting {
        Setting {
            host: common.host_options(),
            documents: ParseOptions::default(),
            compiler: None,
            profile: None,
            error_format: common.error_format,
            started,
            is_last_run: true,
        }
    }
}

/// How a run, or a batch of them, has ended.
pub struct Finished {
    pub status: u8,
    /// The files of the principal results.
    pub outputs: Vec<PathBuf>,
}

/// Starts to enforce `--timeout` and `--max-memory`.
pub fn enforce_limits(arguments: &RunArguments) {
    watchdog::start(arguments.timeout, arguments.max_memory);
}

/// Does what the arguments say with a package.
pub fn run(package: Package, arguments: &RunArguments, setting: &Setting) -> Result<Finished> {
    if arguments.info || arguments.verify {
        inspect::inspect(&package, arguments)?;
        return Ok(Finished { status: 0, outputs: Vec::new() });
    }
    let finished = run_job(&Job::new(package, arguments, setting)?);
    terminal::remove_bar();
    statistics::show_profile();
    finished
}

fn run_job(job: &Job) -> Result<Finished> {
    let RunArguments { sources, output, out_dir, .. } = job.arguments;
    if let Some(folder) = out_dir {
        let outputs = batch::result_paths(sources, folder, job.extension()?)?;
        let status = batch::run(job, sources, &outputs, folder)?;
        return Ok(Finished { status, outputs });
    }
    if sources.len() > 1 {
        let refusal = Error::usage("several sources need a folder for their results");
        return Err(refusal.with_hint("give one with `--out-dir DIR`"));
    }
    let output = output.clone().filter(|path| path.as_os_str() != "-");
    job.run_alone(sources.first().map(PathBuf::as_path), output.as_deref())?;
    Ok(Finished { status: 0, outputs: Vec::from_iter(output) })
}
