//! What may be read.

use crate::*;
use xslc_model::TreeBuilder;
use xslc_xml::{ParseOptions, Parser};

fn folder() -> Folder {
    Folder::with(&[("docs/sub/near.txt", "near"), ("secret.txt", "secret"), ("docs2/far.txt", "far")])
}

/// The string value of a document in `docs`, or else the error code.
fn parse(folder: &Folder, options: HostOptions, xml: &str) -> String {
    let host = LocalHost::new(options);
    let mut builder = TreeBuilder::new(None);
    let options = ParseOptions { xinclude: true, ..ParseOptions::default() };
    let outcome = Parser::from_text(xml, Some(&folder.uri("docs/a.xml")), &host, &options).run(&mut builder);
    or_code(outcome.and_then(|()| builder.build()).map(|document| document.string_value().into()))
}

fn entity(reference: &str) -> String {
    format!("<!DOCTYPE a [<!ENTITY e SYSTEM '{reference}'>]><a>&e;</a>")
}

fn inclusion(base: &str, reference: &str) -> String {
    let include = format!("<include xmlns='http://www.w3.org/2001/XInclude' parse='text' href='{reference}'/>");
    format!("<a xml:base='{base}'>{include}</a>")
}

#[test]
fn a_document_reads_only_under_its_folder() {
    let folder = folder();
    let parse = |xml: String| parse(&folder, HostOptions::default(), &xml);
    assert_eq!(parse(entity("sub/near.txt")), "near");
    assert_eq!(parse(inclusion("sub/", "near.txt")), "near");
    let absolute = folder.uri("secret.txt");
    for reference in
        ["../secret.txt", "%2e%2E/secret.txt", "sub%2F..%2F..%2Fsecret.txt", "../docs2/far.txt", "../none", &absolute]
    {
        assert_eq!(parse(entity(reference)), DENIED, "{reference}");
        assert_eq!(parse(inclusion("", reference)), DENIED, "{reference}");
    }
    assert_eq!(parse(inclusion("../", "secret.txt")), DENIED);
    assert_eq!(parse("<!DOCTYPE a SYSTEM '../secret.txt'><a/>".into()), DENIED);
}

#[cfg(unix)]
#[test]
fn a_link_counts_as_where_it_leads() {
    let folder = folder();
    for (target, link) in [("../secret.txt", "out"), ("..", "up"), ("sub/near.txt", "in"), ("loop", "loop")] {
        std::os::unix::fs::symlink(target, folder.path("docs").join(link)).unwrap();
    }
    let outcomes = ["out", "up/secret.txt", "loop", "in"].map(|it| parse(&folder, HostOptions::default(), &entity(it)));
    assert_eq!(outcomes, [DENIED, DENIED, DENIED, "near"]);
}

#[test]
fn options_widen_and_narrow_it() {
    let folder = folder();
    let default = HostOptions::default;
    let allowing = || HostOptions { allow_read: vec![folder.path("docs2")], ..default() };
    assert_eq!(parse(&folder, allowing(), &entity("../docs2/far.txt")), "far");
    assert_eq!(parse(&folder, allowing(), &entity("../secret.txt")), DENIED);
    assert_eq!(parse(&folder, HostOptions { trust_documents: true, ..default() }, &entity("../secret.txt")), "secret");
    assert_eq!(parse(&folder, HostOptions { sandbox: true, ..default() }, &entity("sub/near.txt")), DENIED);
}

#[test]
fn a_string_has_no_folder_but_may_include_from_the_current_one() {
    let host = LocalHost::new(HostOptions::default());
    let here = uri::from_path("Cargo.toml".as_ref());
    assert_eq!(read(&host, &here, Purpose::Entity { document: None }), DENIED);
    assert!(read(&host, &here, Purpose::Include { document: None }).contains("xslc-host"));
}

#[test]
fn the_sandbox_limits_data_but_not_the_stylesheet() {
    let folder = folder();
    let host =
        LocalHost::new(HostOptions { sandbox: true, allow_read: vec![folder.path("docs")], ..Default::default() });
    let secret = folder.uri("secret.txt");
    assert_eq!(read(&LocalHost::new(HostOptions::default()), &secret, Purpose::Data), "secret");
    assert_eq!(read(&host, &secret, Purpose::Data), DENIED);
    assert_eq!(read(&host, &secret, Purpose::Stylesheet), "secret");
    assert_eq!(host.list(&folder.uri(""), false).unwrap_err().display_code(), DENIED);
    assert_eq!(host.list(&folder.uri("docs/"), true).unwrap(), [folder.uri("docs/sub/near.txt")]);
    assert!(host.list(&folder.uri("docs/"), false).unwrap().is_empty());
}

#[test]
fn a_path_may_have_any_characters() {
    let folder = Folder::with(&[("a b%41#é/c.txt", "odd")]);
    let host = LocalHost::new(HostOptions::default());
    let sibling = uri::resolve("c.txt", &uri::from_path(&folder.path("a b%41#é/main.xml")));
    assert_eq!(read(&host, &sibling, Purpose::Data), "odd");
}

#[test]
fn the_search_path_finds_what_is_missing() {
    let folder = folder();
    let options = HostOptions { search_path: vec![folder.path("docs2")], ..HostOptions::default() };
    assert_eq!(parse(&folder, options.clone(), &entity("far.txt")), "far");
    assert_eq!(parse(&folder, options, &entity("../secret.txt")), DENIED);
}
