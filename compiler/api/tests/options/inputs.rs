//! Selections, JSON and expressions.

use crate::{IDENTITY, package};
use xslc_runtime::{Access, ErrorKind, Node, Source, Value};

#[test]
fn an_expression_selects_where_templates_are_applied() {
    let run = |xpath| package(IDENTITY).transformation().source(Source::text("<a><b/><c/></a>")).select(xpath);
    assert_eq!(run("//c").run_to_string().unwrap(), "<c/>");
    assert_eq!(run("//").run_to_string().unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn a_source_may_be_json() {
    let total = package("<xsl:template match='.'>{sum(?prices?*)}</xsl:template>");
    let run = |source| total.transformation().json(true).source(source).run_to_string();
    assert_eq!(run(Source::bytes(r#"{"prices": [3, 4]}"#)).unwrap(), "7");
    assert_eq!(run(Source::text("null")).unwrap(), "");
    let error = run(Source::text("{").base_uri("urn:app:prices")).unwrap_err();
    assert_eq!(error.code(), "FOJS0001");
    assert_eq!(error.location().uri, Some("urn:app:prices"));
}

#[test]
fn json_is_read_from_a_file_but_not_from_a_tree() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("name.json");
    std::fs::write(&file, r#""Ito""#).unwrap();
    let name = Value::parse_json(Source::path(file), &Access::new()).unwrap();
    assert_eq!(name.single().unwrap().as_str(), Some("Ito"));
    let tree = Node::parse(Source::text("<a/>")).unwrap();
    assert_eq!(Value::parse_json(tree.into(), &Access::new()).unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn an_expression_reads_only_what_its_access_allows() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("note.txt");
    std::fs::write(&file, "tea").unwrap();
    let read = |access| Value::evaluate("unparsed-text(.)", Some(file.to_str().unwrap().into()), &access);
    assert_eq!(read(Access::new()).unwrap_err().kind(), ErrorKind::Denied);
    let note = read(Access::new().allow_read(folder.path())).unwrap();
    assert_eq!(note.single().unwrap().as_str(), Some("tea"));
}
