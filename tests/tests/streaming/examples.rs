//! The stylesheets of `fixtures/streaming`, on generated records.

use crate::{compile, inline, serialized, transformation};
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

#[test]
fn the_examples_of_the_manual_stream() {
    let manual = include_str!("../../../docs/streaming.md");
    let mut input = Vec::new();
    records::write(Size::Orders(5), &mut input).unwrap();
    let blocks = manual.split("```xml\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let examples: Vec<_> = blocks.filter(|block| block.starts_with("<xsl:")).collect();
    assert!(examples.len() > 5);
    for example in examples {
        let stylesheet = inline(&format!(
            "<xsl:stylesheet version='3.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' expand-text='yes'>
               <xsl:mode streamable='yes'/>{example}
             </xsl:stylesheet>"
        ));
        let [streamed, on_tree] = [Streamability::Strict, Streamability::Off].map(|level| {
            let source = Source::from_text(String::from_utf8(input.clone()).unwrap(), None);
            let run = transformation(&compile(&stylesheet, level).unwrap(), source).base_output_uri("file:///out/");
            serialized(run).unwrap().0
        });
        assert!(streamed == on_tree && streamed.contains('<'), "{example}");
    }
}
