//! `xslrun`: runs a package.

use clap::Parser;
use std::path::PathBuf;
use std::time::Instant;
use xslc_engine::Package;
use xslrun::{CommonArguments, RunArguments};

#[global_allocator]
static ALLOCATOR: xslc_allocator::Allocator = xslc_allocator::Allocator;

const EXAMPLES: &str = "Examples:
  xslrun docbook.xslp guide.xml -o guide.html
  xslrun report.xslp --template main --param year=2025
  xslrun page.xslp pages/*.xml --out-dir site
  zcat orders.xml.gz | xslrun total.xslp -";

/// Runs an XSLT package that `xslc build` made
#[derive(Parser)]
#[command(name = "xslrun", version, after_help = EXAMPLES)]
struct Arguments {
    package: PathBuf,
    #[command(flatten)]
    run: RunArguments,
    #[command(flatten)]
    common: CommonArguments,
}

fn main() {
    let started = Instant::now();
    let Arguments { package, run, common } = xslrun::parse_or_exit();
    xslrun::enforce_limits(&run, &common);
    // This copy is still held at the exit, which spares freeing all that was loaded.
    let package = Package::load(package);
    let outcome = package.clone().and_then(|package| xslrun::run(package, &run, &common, None, started));
    std::process::exit(outcome.unwrap_or_else(|error| common.error_format.fail(&error)).into());
}
