//! Runs the W3C suites, and holds each to its list of known failures.

use clap::{Parser, ValueEnum};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;
use xslc_tests::harness::report::Expectations;
use xslc_tests::harness::{Case, Settings, Status, parallel};
use xslc_tests::postures;
use xslc_tests::xslt30::{self, Selection};
use xslc_tests::{qt3, xmlconf};
use xslc_xslt::Streamability;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Suite {
    Xmlconf,
    Qt3,
    /// The cases of the XSLT suite that do not need streaming
    Xslt30,
    /// Those that do
    Streaming,
    /// The posture-and-sweep cases, which its catalog leaves out
    Postures,
}

#[derive(Parser)]
#[command(about = "Runs the W3C suites, and holds each to its list of known failures")]
struct Arguments {
    /// The folder that holds xmlconf, qt3tests and xslt30-test
    #[arg(long, value_name = "DIR")]
    suites: PathBuf,
    /// Run this suite alone
    suite: Option<Suite>,
    /// Run only the cases whose names contain this
    filter: Option<String>,
    /// 0 turns the optimiser off
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 1)]
    optimisation: u8,
    /// Run the streaming cases with streamability off
    #[arg(long)]
    unstreamed: bool,
    /// The time that one case may take
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    timeout: u64,
    /// Also say why the known failures fail
    #[arg(short, long)]
    verbose: bool,
}

impl Arguments {
    fn selects(&self, name: &str) -> bool {
        self.filter.as_ref().is_none_or(|filter| name.contains(filter))
    }

    fn run_cases(&self, cases: xslc_model::Result<Vec<Case>>) -> Result<Vec<(String, Status)>, String> {
        let mut cases = cases.map_err(|error| error.to_string())?;
        cases.retain(|case| self.selects(&case.name));
        Ok(parallel::run(cases, Duration::from_secs(self.timeout)))
    }

    /// Whether the suite is as it should be.
    fn run(&self, suite: Suite) -> Result<bool, String> {
        let settings = Settings { optimise: self.optimisation > 0 };
        let (suite, known_failures, outcomes) = match suite {
            Suite::Xmlconf => {
                let outcomes = xmlconf::run(&self.suites)?.into_iter().filter(|(name, _)| self.selects(name));
                let outcomes = outcomes.map(|(name, verdict)| (name, verdict.into())).collect();
                ("xmlconf", include_str!("../../known-failures/xmlconf.txt"), outcomes)
            }
            Suite::Xslt30 => (
                "xslt30",
                include_str!("../../known-failures/xslt30.txt"),
                self.run_cases(xslt30::cases(&self.suites, settings, Selection::Unstreamed))?,
            ),
            Suite::Streaming => {
                let selection =
                    Selection::Streamed(if self.unstreamed { Streamability::Off } else { Streamability::Strict });
                (
                    "streaming",
                    include_str!("../../known-failures/streaming.txt"),
                    self.run_cases(xslt30::cases(&self.suites, settings, selection))?,
                )
            }
            Suite::Postures => (
                "postures",
                include_str!("../../known-failures/postures.txt"),
                self.run_cases(postures::cases(&self.suites))?,
            ),
            Suite::Qt3 => (
                "qt3",
                include_str!("../../known-failures/qt3.txt"),
                self.run_cases(qt3::cases(&self.suites, settings))?,
            ),
        };
        if outcomes.is_empty() {
            return Err(format!("{suite} has no such cases"));
        }
        let report = Expectations {
            suite,
            known_failures,
            floor: if suite == "qt3" { 99.5 } else { 99.0 },
            is_whole: self.filter.is_none(),
        }
        .judge(&outcomes);
        for (name, status) in outcomes.iter().filter(|_| self.verbose) {
            if let Status::Failed(why) = status {
                println!("note: {name}: {why}");
            }
        }
        report.problems.iter().for_each(|problem| println!("{}", problem.replace('\n', " ")));
        println!("{}", report.summary);
        Ok(report.problems.is_empty())
    }
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let mut is_well = true;
    for suite in Suite::value_variants().iter().filter(|suite| arguments.suite.is_none_or(|chosen| chosen == **suite)) {
        is_well &= arguments.run(*suite).inspect_err(|why| eprintln!("{why}")).unwrap_or(false);
    }
    if is_well { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
