//! Catalogs, and the record of what was read.

use crate::*;

pub const CATALOG: &str = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>
    <rewriteSystem systemIdStartString='http://example.invalid/' rewritePrefix='store/'/></catalog>";

#[test]
fn what_is_catalogued_may_be_read_even_in_the_sandbox() {
    let folder = Folder::with(&[("catalog.xml", CATALOG), ("store/a.dtd", "stored"), ("secret.txt", "secret")]);
    let catalogs = vec![folder.path("catalog.xml")];
    let host = LocalHost::new(HostOptions { catalogs, sandbox: true, ..HostOptions::default() });
    host.record_reads();
    assert_eq!(read(&host, "http://example.invalid/a.dtd", Purpose::Entity { document: None }), "stored");
    assert_eq!(host.files_read(), [folder.path("catalog.xml"), folder.path("store/a.dtd")]);
    let error = host.open(&Request::new("http://example.invalid/%2e%2e/secret.txt", Purpose::Data)).err().unwrap();
    assert!(error.message.contains("never uses the network"), "{error}");
}

#[test]
fn a_catalog_that_was_asked_for_must_be_readable() {
    let folder = Folder::with(&[("bad.xml", "<catalog")]);
    for name in ["bad.xml", "none.xml"] {
        let host = LocalHost::new(HostOptions { catalogs: vec![folder.path(name)], ..HostOptions::default() });
        let error = host.open(&Request::new("http://example.invalid/a", Purpose::Data)).err().unwrap();
        assert_eq!(error.kind, xslc_model::ErrorKind::Usage);
    }
}
