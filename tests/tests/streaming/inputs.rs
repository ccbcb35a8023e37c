//! Inputs that need not be read to their end, that break off, or that come from another run.

use crate::{compile, inline, serialized, transformation, with_rule};
use std::io::{self, Read};
use xslc_engine::{Package, Source};
use xslc_model::uri;
use xslc_xslt::Streamability;

/// One text, again and again.
struct Endless(std::iter::Cycle<std::str::Bytes<'static>>);

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Ok(buffer.iter_mut().zip(&mut self.0).map(|(place, byte)| *place = byte).count())
    }
}

const LINE: &str = "<line n='1'><price>2</price></line>\n";

/// It has no end tag, so a run that reads all of it fails.
fn lines() -> impl Read + Send + 'static {
    "<order>\n".as_bytes().chain(Endless(LINE.bytes().cycle()).take(4_000_000))
}

fn rule(body: &str) -> Package {
    compile(&inline(&with_rule(body)), Streamability::Strict).unwrap()
}

fn result(body: &str, source: Source) -> xslc_model::Result<String> {
    serialized(transformation(&rule(body), source)).map(|(text, _)| text)
}

#[test]
fn reading_stops_when_nothing_needs_more() {
    let expressions = [
        ("exists(line/price)", "true"),
        ("empty(.//price)", "false"),
        ("head(line)", "2"),
        ("line[3]/price", "2"),
        ("(.//price)[count(1 to 2) + 1]", "2"),
        ("line/price = 2", "true"),
        ("subsequence(line/@n, 2, 2)", "1 1"),
        ("line[position() le 2]/@n", "1 1"),
        ("line[3 > position()]/@n", "1 1"),
        ("line[position() = (2 to 3) and @n]", "2 2"),
        ("head(line/price/../@n)", "1"),
        ("head(line/price | line/@n)", "1"),
        ("some $price in line/number(.) satisfies $price = 2", "true"),
        ("map { 1: exists(line), 2: string(line[2]) }?2", "2"),
    ];
    let found = expressions.map(|(xpath, _)| {
        (xpath, result(&format!("<xsl:value-of select='{xpath}'/>"), Source::from_reader(lines(), None)).ok())
    });
    assert_eq!(found, expressions.map(|(xpath, expected)| (xpath, Some(expected.into()))));
    let iterate = "<xsl:iterate select='line'>.<xsl:if test='position() = 3'><xsl:break/></xsl:if></xsl:iterate>";
    assert_eq!(result(iterate, Source::from_reader(lines(), None)).unwrap(), "...");
}

#[test]
fn content_that_is_left_out_is_not_waited_for() {
    let stylesheet = "<xsl:stylesheet version='3.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>
      <xsl:mode streamable='yes'/>
      <xsl:template match='/'><xsl:value-of select='head(file/part/@n)'/></xsl:template>
    </xsl:stylesheet>";
    let package = compile(&inline(stylesheet), Streamability::Strict).unwrap();
    let source = Source::from_reader("<file><part n='7'>".as_bytes().chain(Endless(LINE.bytes().cycle())), None);
    let (text, outcome) = serialized(transformation(&package, source)).unwrap();
    assert_eq!((text.as_str(), outcome.statistics.largest_window), ("7", 4));
}

#[test]
fn a_source_that_breaks_off_gives_its_place() {
    let broken = || Source::from_reader(lines().take(8 + 10_000 * LINE.len() as u64 + 19), Some("file:///broken.xml"));
    let error = result("<xsl:value-of select='count(line)'/>", broken()).unwrap_err();
    assert!(error.has_code("FODC0002") && error.to_string().contains("broken.xml:10002:"), "{error}");

    let first = rule("<xsl:value-of select='head(line)'/>");
    assert_eq!(serialized(transformation(&first, broken())).unwrap().0, "2");
    assert!(serialized(transformation(&first, broken()).read_all(true)).unwrap_err().has_code("FODC0002"));
}

#[test]
fn a_failure_of_the_source_can_be_caught_unless_output_has_gone() {
    let attempt = |rollback| {
        let body = format!(
            "<xsl:try rollback-output='{rollback}'><xsl:copy-of select='line'/><xsl:catch>caught</xsl:catch></xsl:try>"
        );
        result(&body, Source::from_text("<order><line/><line></order>", None))
    };
    assert_eq!(attempt("yes").unwrap(), "caught");
    assert!(attempt("no").unwrap_err().has_code("XTDE3530"));
}

#[test]
fn a_chain_streams_from_end_to_end() {
    let prices = rule("<order><xsl:copy-of select='line/price'/></order>");
    let first = transformation(&prices, Source::from_reader(lines(), None));
    let sum = "<xsl:value-of select='sum(subsequence(price, 1, 5000))'/>";
    assert_eq!(result(sum, Source::from_transformation(first)).unwrap(), "10000");
}

#[test]
fn lines_of_text_are_read_only_as_far_as_they_are_needed() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, [&b"one\r\ntwo\n"[..], &[b'\n'; 1 << 20], b"\xff\n"].concat()).unwrap();
    let lines = |predicate| {
        let body = format!(
            "<xsl:value-of select=\"unparsed-text-lines('{}', 'utf-8'){predicate}\"/>",
            uri::from_path(file.path())
        );
        result(&body, Source::from_text("<order/>", None))
    };
    assert_eq!(lines("[2]").unwrap(), "two");
    assert!(lines("[. = 'none']").unwrap_err().has_code("FOUT1190"));
}

#[test]
fn deep_nesting_needs_no_more_than_the_stack_it_grows() {
    let deep = format!("<order>{}x{}</order>", "<a>".repeat(20_000), "</a>y".repeat(20_000));
    let body =
        "<xsl:fork><xsl:sequence select='count(.//a)'/><xsl:sequence><xsl:apply-templates/></xsl:sequence></xsl:fork>";
    assert_eq!(result(body, Source::from_text(deep, None)).unwrap(), format!("20000x{}", "y".repeat(20_000)));
}
