//! `xslrun`: runs a package.

use std::time::Instant;
use xslc_runtime::Package;
use xslrun::{Arguments, Setting};

#[global_allocator]
static ALLOCATOR: xslc_allocator::Allocator = xslc_allocator::Allocator;

fn main() {
    xslrun::run_command(run)
}

fn run() -> u8 {
    let started = Instant::now();
    let words: Vec<_> = std::env::args_os().collect();
    let Arguments { package, run, common } = Arguments::plain(&words).unwrap_or_else(|| xslrun::parse_or_exit(words));
    xslrun::report_in(common.error_format);
    xslrun::enforce_limits(&run);
    let finished = Package::map(package).and_then(|package| {
        package.never_free();
        xslrun::run(package.transformation(), &run, &Setting::new(&common, started))
    });
    finished.map_or_else(|error| common.error_format.fail(&error), |finished| finished.status)
}
