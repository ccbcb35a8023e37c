//! Times runs of a loaded package on request. `tests/peers/warm.py` defines the protocol.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;
use xslc_engine::{Destination, MemoryAdvice, Package, Source, Transformation};
use xslc_host::{HostOptions, LocalHost};
use xslc_model::{Error, Host, Result, uri};

#[global_allocator]
static ALLOCATOR: xslc_allocator::Allocator = xslc_allocator::Allocator;

/// As in the commands.
const MEMORY_ADVICE: MemoryAdvice = MemoryAdvice {
    streaming_starts: xslc_allocator::expect_steady_heap,
    stack_may_fill: xslc_allocator::prefer_huge_pages,
};

/// The seconds that `count` runs take, each from file to file.
fn time_runs(package: &Package, source: &Path, output: &Path, count: &str) -> Result<f64> {
    let count: u32 = count.parse().map_err(|_| Error::usage("the count is not a number"))?;
    let host: Arc<dyn Host> = Arc::new(LocalHost::new(HostOptions::default()));
    let started = Instant::now();
    for _ in 0..count {
        let file = File::create(output).map_err(Error::write)?;
        Transformation::new(package, host.clone())
            .memory_advice(MEMORY_ADVICE)
            .base_output_uri(&uri::from_path(output))
            .source(Source::from_path(source))
            .run(Destination::Writer(Box::new(file)))?;
    }
    Ok(started.elapsed().as_secs_f64())
}

fn answer(request: &str, package: &mut Option<Package>) -> Result<f64> {
    match (&request.split('\t').collect::<Vec<_>>()[..], &package) {
        (["load", path], _) => {
            let started = Instant::now();
            *package = Some(Package::load(path)?);
            Ok(started.elapsed().as_secs_f64())
        }
        (["run", source, output, count], Some(package)) => time_runs(package, source.as_ref(), output.as_ref(), count),
        _ => Err(Error::usage(format!("cannot answer `{request}`"))),
    }
}

fn main() -> std::io::Result<()> {
    let mut package = None;
    for request in std::io::stdin().lines() {
        match answer(&request?, &mut package) {
            Ok(seconds) => println!("ok\t{seconds}"),
            Err(error) => println!("error\t{}", error.to_string().replace('\n', " ")),
        }
    }
    Ok(())
}
