//! What is special about the cases that stream.

use super::setup::Setup;
use super::subject::Ran;
use crate::harness::Verdict;
use crate::harness::catalog::{Entry, read_bytes};
use xslc_engine::Statistics;
use xslc_model::{Node, Result};
use xslc_xslt::{Construct, Stylesheet, Sweep};

/// Each streaming case runs with the smallest windows, in which nearly every element needs the stream, and then as
/// users run it.
pub const WINDOWS: [Option<usize>; 2] = [Some(0), None];

/// The smallest window is a run of start tags with their attributes, and one more node.
const MOST_NODES_AT_ONCE: u32 = 32;

/// Fails a case that built the tree of a document that it should have streamed.
pub fn check(ran: &Ran) -> Verdict {
    let Ok(outcome) = &ran.outcome else { return Ok(()) };
    judge(&outcome.statistics, ran.setup.window, || reads_streams(&ran.setup))
}

fn judge(counted: &Statistics, window: Option<usize>, should_stream: impl Fn() -> bool) -> Verdict {
    if counted.streamed_documents == 0 && counted.built_documents > 0 && should_stream() {
        return Err("it built the tree of its source, and streamed nothing".into());
    }
    if window == Some(0) && counted.largest_window > MOST_NODES_AT_ONCE {
        return Err(format!("it built a tree of {} nodes from a streamed source", counted.largest_window));
    }
    Ok(())
}

fn consumes(construct: &Construct) -> bool {
    construct.sweep == Sweep::Consuming || construct.operands.iter().any(consumes)
}

/// Some cases in the streaming sets switch streaming off, and have nothing that is declared streamable.
fn reads_streams(setup: &Setup) -> bool {
    let explained = setup.compiler().and_then(|compiler| Ok(compiler.explain(&setup.stylesheet()?)?));
    explained.map_or(true, |it| it.components.iter().flat_map(|component| &component.as_written).any(consumes))
}

/// Each of these has a template for each of many cases, and chapter 19 refuses a few of the templates.
const PARTLY_REFUSED: [&str; 2] = ["/si-copy-A.xsl", "/sx-union-C.xsl"];

/// Such a stylesheet with the template of one case alone. Its static variable `$RUN` is there to allow that.
pub fn own_template_of(file: &str, test: &Node) -> Result<Option<Stylesheet>> {
    let template = test.child("initial-template").filter(|_| PARTLY_REFUSED.iter().any(|name| file.ends_with(name)));
    let Some(name) = template.as_ref().and_then(|template| template.get("name")) else { return Ok(None) };
    let text = String::from_utf8_lossy(&read_bytes(file)?)
        .replace(r#"name="RUN" select="true()""#, r#"name="RUN" select="false()""#)
        .replace(&format!(r#"name="{name}" use-when="$RUN""#), &format!(r#"name="{name}""#));
    Ok(Some(Stylesheet::Text { text, base_uri: Some(file.into()) }))
}

/// These import a schema or validate strictly, although not all the cases that use them say so.
const SCHEMA_AWARE: [&str; 5] = ["si-fork-A.xsl", "si-fork-901.xsl", "si-fork-902.xsl", "si-map-A.xsl", "stream-B.xsl"];

pub fn uses_schema(case: &Node, environment: Option<&Node>) -> bool {
    let holders = case.child("test").into_iter().chain(environment.cloned());
    holders
        .filter_map(|holder| holder.child("stylesheet"))
        .any(|it| it.get("file").is_some_and(|file| SCHEMA_AWARE.contains(&file)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::harness::catalog::local_files;
    use std::sync::Arc;
    use xslc_engine::{Delivery, Destination, Source, Transformation};
    use xslc_xslt::{Compiler, Streamability};

    #[test]
    fn a_run_that_builds_its_source_fails() {
        let verdict = |level, window| {
            let host = Arc::new(local_files());
            let identity = Stylesheet::from_path("../fixtures/streaming/identity.xsl");
            let package = Compiler::new(host.clone()).streamability(level).compile(&identity).unwrap().load().unwrap();
            let source = Source::from_text(format!("<a>{}</a>", "<b/>".repeat(100)), None);
            let run = Transformation::new(&package, host).source(source).stream_window(window);
            judge(&run.run(Destination::Memory(Delivery::Serialized)).unwrap().statistics, Some(0), || true)
        };
        assert_eq!(verdict(Streamability::Strict, 0), Ok(()));
        assert!(verdict(Streamability::Off, 0).unwrap_err().contains("streamed nothing"));
        assert!(verdict(Streamability::Strict, usize::MAX).unwrap_err().contains("a tree of 102 nodes"));
    }
}
