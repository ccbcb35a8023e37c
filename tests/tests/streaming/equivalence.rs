//! Random stylesheets give the same results streamed as on a tree.

use crate::{compiler, inline, random, serialized, transformation};
use fastrand::Rng;
use xslc_engine::{Package, Source};
use xslc_xslt::Streamability;

/// From a window for nearly every node to one for the whole document.
const WINDOWS: [usize; 4] = [0, 70, 250, 1 << 16];

/// `XSLC_SEEDS=FIRST..END` runs other seeds.
fn seeds() -> std::ops::Range<u64> {
    let chosen = std::env::var("XSLC_SEEDS").unwrap_or("0..400".into());
    let (first, end) = chosen.split_once("..").expect("XSLC_SEEDS is a range");
    first.parse().unwrap()..end.parse().unwrap()
}

fn result(package: &Package, document: &str, window: usize) -> Result<String, String> {
    let run = transformation(package, Source::from_text(document, None)).stream_window(window);
    serialized(run).map(|(text, _)| text).map_err(|error| error.to_string())
}

/// Whether the stylesheet of a seed is streamable, or else how its results differ.
fn check(seed: u64, level: Streamability) -> Result<bool, String> {
    let mut random = Rng::with_seed(seed);
    let text = random::stylesheet(&mut random);
    let rules = &text[text.find("<xsl:template").unwrap()..];
    let streamed = match compiler(level).optimise(!seed.is_multiple_of(4)).compile(&inline(&text)) {
        Err(refusal) if refusal.first().has_code("XTSE3430") => return Ok(false),
        compiled => compiled.map_err(|error| format!("seed {seed}: {error}"))?.load().unwrap(),
    };
    let on_tree = compiler(Streamability::Off).optimise(false).compile(&inline(&text)).unwrap().load().unwrap();
    for document in [0; 3].map(|_| random::document(&mut random)) {
        // Attributes that come after children are the one error that the stylesheets can raise.
        let Ok(expected) = result(&on_tree, &document, 0) else { continue };
        for window in WINDOWS {
            let found = result(&streamed, &document, window);
            if found.as_ref() != Ok(&expected) {
                return Err(format!(
                    "seed {seed}, window {window}\n{rules}\n{document}\nexpected {expected}\nfound {found:?}"
                ));
            }
        }
    }
    Ok(true)
}

fn check_all(level: Streamability) {
    let outcomes: Vec<_> = seeds().map(|seed| check(seed, level)).collect();
    let mut failures: Vec<_> = outcomes.iter().filter_map(|outcome| outcome.clone().err()).collect();
    failures.sort_by_key(String::len);
    assert!(
        failures.is_empty(),
        "{} seeds fail; the shortest:\n\n{}",
        failures.len(),
        failures[..failures.len().min(3)].join("\n\n")
    );
    let streamable = outcomes.iter().filter(|outcome| **outcome == Ok(true)).count();
    println!("{streamable} of {} stylesheets are streamable", outcomes.len());
    assert!(streamable * 4 > outcomes.len(), "too few of the stylesheets are streamable");
}

#[test]
fn strictly_streamed_results_equal_those_on_a_tree() {
    check_all(Streamability::Strict);
}

#[test]
fn extended_streamed_results_equal_those_on_a_tree() {
    check_all(Streamability::Extended);
}
