//! OASIS catalogs.

use std::cell::RefCell;
use xslc_xml::catalog::{CatalogFile, Catalogs};

const FILES: &[(&str, &str)] = &[
    (
        "root",
        r#"<system systemId="http://e/a b.dtd" uri="system.dtd"/>
        <public publicId="-//E//DTD  A//EN" uri="public.dtd"/>
        <group prefer="system" xml:base="group/"><public publicId="shy" uri="shy.dtd"/></group>
        <rewriteURI uriStartString="http://e/" rewritePrefix="short/"/>
        <rewriteURI uriStartString="http://e/xsl/" rewritePrefix="long/"/>
        <uri name="http://e/xsl/exact" uri="exact"/>
        <systemSuffix systemIdSuffix="/end.dtd" uri="suffix.dtd"/>
        <delegateSystem systemIdStartString="http://d/" catalog="delegate"/>
        <x:other xmlns:x="urn:x"><uri name="hidden" uri="hidden"/></x:other>
        <nextCatalog catalog="next"/>"#,
    ),
    ("delegate", r#"<system systemId="http://d/1" uri="delegated"/>"#),
    ("next", r#"<system systemId="http://d/2" uri="no"/><uri name="late" uri="found"/><nextCatalog catalog="root"/>"#),
];

/// The answer, and the files that were read for it.
fn look_up(public_id: Option<&str>, reference: &str, is_entity: bool) -> (String, String) {
    let read = RefCell::new(Vec::new());
    let load = |uri: &str| {
        let (name, entries) = FILES.iter().find(|(name, _)| uri.ends_with(name)).unwrap();
        read.borrow_mut().push(*name);
        let xml = format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entries}</catalog>");
        CatalogFile::parse(Box::new(xml.as_bytes()), uri)
    };
    let catalogs = Catalogs::default();
    let roots = ["file:///c/root".to_string()];
    let found = match is_entity {
        true => catalogs.resolve_external(&roots, public_id, reference, &load),
        false => catalogs.resolve_uri(&roots, reference, &load),
    };
    (found.unwrap().unwrap_or_default().replace("file:///c/", ""), read.into_inner().join(" "))
}

#[test]
fn external_identifiers() {
    let find = |public_id, system_id| look_up(public_id, system_id, true).0;
    assert_eq!(find(Some("-//E//DTD A//EN"), "http://e/a%20b.dtd"), "system.dtd");
    assert_eq!(find(Some(" -//E//DTD\nA//EN"), "other.dtd"), "public.dtd");
    assert_eq!(find(None, "urn:publicid:-:E:DTD+A:EN"), "public.dtd");
    assert_eq!(find(Some("shy"), "other.dtd"), "");
    assert_eq!(find(None, "urn:publicid:shy"), "group/shy.dtd");
    assert_eq!(find(None, "http://x/end.dtd"), "suffix.dtd");
}

#[test]
fn uris() {
    let find = |reference| look_up(None, reference, false).0;
    assert_eq!(find("http://e/xsl/exact"), "exact");
    assert_eq!(find("http://e/xsl/a.xsl"), "long/a.xsl");
    assert_eq!(find("http://e/a.xsl"), "short/a.xsl");
    assert_eq!(find("hidden"), "");
}

#[test]
fn a_rewrite_cannot_leave_its_folder() {
    for reference in ["http://e/../x", "http://e/%2e%2E/x", "http://e/a%2F..%2F..%2Fx"] {
        assert_eq!(look_up(None, reference, false).0, "");
    }
}

#[test]
fn a_file_is_read_when_it_is_reached_and_only_once() {
    assert_eq!(look_up(None, "http://e/a", false).1, "root");
    assert_eq!(look_up(None, "late", false), ("found".into(), "root next".into()));
    assert_eq!(look_up(None, "none", false), ("".into(), "root next".into()));
    assert_eq!(look_up(None, "http://d/1", true), ("delegated".into(), "root delegate".into()));
    assert_eq!(look_up(None, "http://d/2", true), ("".into(), "root delegate".into()));
}
