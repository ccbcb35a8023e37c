//! `xslrun`: runs a package.

use std::time::Instant;
use xslc_engine::Package;
use xslrun::Arguments;

#[global_allocator]
static ALLOCATOR: xslc_allocator::Allocator = xslc_allocator::Allocator;

fn main() {
    let started = Instant::now();
    let words: Vec<_> = std::env::args_os().collect();
    let Arguments { package, run, common } = Arguments::plain(&words).unwrap_or_else(|| xslrun::parse_or_exit(words));
    xslrun::enforce_limits(&run, &common);
    // This copy is still held at the exit, which spares freeing all that was loaded.
    let package = Package::load(package);
    let outcome = package.clone().and_then(|package| xslrun::run(package, &run, &common, None, started));
    std::process::exit(outcome.unwrap_or_else(|error| common.error_format.fail(&error)).into());
}
