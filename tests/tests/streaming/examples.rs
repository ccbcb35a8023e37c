//! The stylesheets of `fixtures/streaming`, on generated records.

use crate::{compile, serialized};
use std::sync::Arc;
use xslc_engine::{Source, Transformation};
use xslc_model::{QName, Sequence, uri};
use xslc_tests::harness::catalog::local_files;
use xslc_tests::records::{self, Size};
use xslc_xslt::{Streamability, Stylesheet};

#[test]
fn each_example_streams_and_gives_what_it_gives_on_a_tree() {
    let mut input = tempfile::NamedTempFile::new().unwrap();
    records::write(Size::Orders(60), &mut input).unwrap();
    let examples: Vec<_> =
        std::fs::read_dir("../fixtures/streaming").unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let run = |level, window| {
            let package = compile(&Stylesheet::from_path(&example), level).unwrap();
            let run = Transformation::new(&package, Arc::new(local_files()))
                .base_output_uri("file:///out/")
                .stream_window(window);
            let (text, outcome) = serialized(match std::fs::read_to_string(&example).unwrap().contains("$input") {
                true => run.parameter(QName::plain("input"), Sequence::one(uri::from_path(input.path()).as_str())),
                false => run.source(Source::from_path(input.path())),
            })
            .unwrap();
            (text, outcome.statistics.built_documents)
        };
        let (expected, built) = run(Streamability::Off, 0);
        assert!(built > 0 && expected.len() > "<result/>".len(), "{}", example.display());
        for window in [0, 1000] {
            assert_eq!(run(Streamability::Strict, window), (expected.clone(), 0), "{}", example.display());
        }
    }
}
