//! Runs each stylesheet of `fixtures/streaming` on two sizes of input, and holds its peak memory flat.

use clap::Parser;
use std::error::Error;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;
use xslc_tests::records::{self, Size};

const LIMIT_MB: f64 = 24.0;
/// How far the parser happens to be ahead, and the allocator, make this much difference.
const NOISE_MB: f64 = 2.0;
const OPEN_FILES: u32 = 32;
/// `split.xsl` is run on this many orders, and on a tenth of them.
const RESULT_DOCUMENTS: u64 = 100_000;
/// A run remembers the name of each result, so that a second one with that name is an error.
const BYTES_PER_NAME: f64 = 300.0;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Runs each stylesheet of fixtures/streaming on two sizes of input, and holds its peak memory flat
#[derive(Parser)]
struct Arguments {
    /// Run only the stylesheets whose names contain this
    filter: Option<String>,
    /// The two sizes, in millions of bytes
    #[arg(long, num_args = 2, default_values_t = [40, 400])]
    sizes: Vec<u64>,
}

struct Measurement {
    peak_mb: f64,
    seconds: f64,
}

fn generate(size: Size, path: PathBuf) -> Result<PathBuf> {
    let mut out = BufWriter::new(File::create(&path)?);
    records::write(size, &mut out).and_then(|()| out.flush())?;
    Ok(path)
}

/// `xslc` and `xslrun` are taken from beside this program.
fn tool(name: &str) -> Result<Command> {
    let mut shell = Command::new("sh");
    shell
        .args(["-c", &format!("ulimit -n {OPEN_FILES} && exec \"$0\" \"$@\"")])
        .arg(std::env::current_exe()?.with_file_name(name));
    Ok(shell)
}

fn measure(stylesheet: &Path, input: &Path, scratch: &Path) -> Result<Measurement> {
    let package = scratch.join("package.xslp");
    if !tool("xslc")?.arg("build").arg(stylesheet).arg("-o").arg(&package).status()?.success() {
        return Err("it does not compile".into());
    }
    let mut run = tool("xslrun")?;
    run.arg(&package).arg("--stats").current_dir(scratch).stdout(Stdio::null());
    match std::fs::read_to_string(stylesheet)?.contains("$input") {
        true => run.arg("--param").arg(format!("input={}", input.display())),
        false => run.arg(input),
    };
    let started = Instant::now();
    let output = run.output()?;
    let report = String::from_utf8_lossy(&output.stderr);
    let peak =
        report.lines().find_map(|line| line.strip_prefix("peak memory")?.trim().strip_suffix(" MB")?.parse().ok());
    let peak_mb = peak.filter(|_| output.status.success()).ok_or_else(|| report.to_string())?;
    Ok(Measurement { peak_mb, seconds: started.elapsed().as_secs_f64() })
}

fn run(arguments: &Arguments) -> Result<bool> {
    let scratch = tempfile::tempdir()?;
    let mut is_flat = true;
    let input = |size, name| generate(size, scratch.path().join(name));
    let [small, large] = [0, 1].map(|index| arguments.sizes[index]);
    let by_size =
        [input(Size::Bytes(small * 1_000_000), "small.xml")?, input(Size::Bytes(large * 1_000_000), "large.xml")?];
    let by_count =
        [input(Size::Orders(RESULT_DOCUMENTS / 10), "few.xml")?, input(Size::Orders(RESULT_DOCUMENTS), "many.xml")?];
    let fixtures = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../fixtures/streaming"))?;
    let mut stylesheets = fixtures.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    stylesheets.sort();
    println!(
        "| stylesheet | peak at {small} MB | peak at {large} MB | time at {large} MB |\n| --- | --- | --- | --- |"
    );
    for stylesheet in &stylesheets {
        let name = stylesheet.file_stem().unwrap_or_default().to_string_lossy();
        if arguments.filter.as_ref().is_some_and(|filter| !name.contains(filter)) {
            continue;
        }
        let splits = name == "split";
        let names_mb = if splits { RESULT_DOCUMENTS as f64 * BYTES_PER_NAME / f64::from(1 << 20) } else { 0.0 };
        let [first, second] = if splits { &by_count } else { &by_size }
            .each_ref()
            .map(|input| measure(stylesheet, input, scratch.path()));
        let (first, second) =
            first.and_then(|first| Ok((first, second?))).map_err(|cause| format!("{name}: {cause}"))?;
        let holds = second.peak_mb <= LIMIT_MB + names_mb && second.peak_mb <= first.peak_mb + NOISE_MB + names_mb;
        let note = if holds { "" } else { " NOT FLAT" };
        println!("| {name} | {:.1} MB | {:.1} MB | {:.2} s |{note}", first.peak_mb, second.peak_mb, second.seconds);
        is_flat &= holds;
    }
    Ok(is_flat)
}

fn main() -> ExitCode {
    let is_flat = run(&Arguments::parse()).inspect_err(|cause| eprintln!("{cause}")).unwrap_or(false);
    if is_flat { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
