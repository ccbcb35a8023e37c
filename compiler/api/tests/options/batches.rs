//! Many sources in one call.

use crate::{IDENTITY, package};
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use xslc_runtime::{ErrorKind, Source};

fn write(folder: &Path, name: &str, content: &str) -> PathBuf {
    let path = folder.join(name);
    fs::write(&path, content).unwrap();
    path
}

#[test]
fn a_bad_source_does_not_stop_the_rest() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let sources =
        [write(folder, "a.xml", "<a>1</a>"), write(folder, "b.xml", "<b>"), write(folder, "c.xml", "<c>3</c>")];
    let as_text = package("<xsl:output method='text'/>");
    let run = as_text.transformation().threads(NonZeroUsize::new(2).unwrap());
    let outcomes = run.run_batch(&sources, folder.join("out")).unwrap();

    assert_eq!(outcomes[0].as_ref().unwrap(), &folder.join("out/a.txt"));
    assert_eq!(fs::read_to_string(folder.join("out/c.txt")).unwrap(), "3");
    let failed_source = outcomes[1].as_ref().unwrap_err().stack().last().unwrap().location.uri.unwrap();
    assert!(failed_source.ends_with("/b.xml"), "{failed_source}");
    assert!(!folder.join("out/b.txt").exists());
}

#[test]
fn sources_are_replaced_only_in_place() {
    let folder = tempfile::tempdir().unwrap();
    let source = write(folder.path(), "a.xml", "<a></a>");
    let copy = package(IDENTITY);
    assert_eq!(copy.transformation().run_batch([&source], folder.path()).unwrap_err().kind(), ErrorKind::Usage);
    assert_eq!(fs::read_to_string(&source).unwrap(), "<a></a>");
    copy.transformation().in_place(true).run_batch([&source], folder.path()).unwrap();
    assert_eq!(fs::read_to_string(&source).unwrap().trim(), "<a/>");
}

#[test]
fn a_context_that_can_be_read_only_once_serves_every_run() {
    let folder = tempfile::tempdir().unwrap();
    let sources = ["a.xml", "b.xml"].map(|name| write(folder.path(), name, "<a/>"));
    let shop = package("<xsl:variable name='shop' select='string(.)'/><xsl:template match='/'>{$shop}</xsl:template>");
    let run = shop.transformation().context(Source::reader("<shop>Ito</shop>".as_bytes()));
    let outcomes = run.run_batch(&sources, folder.path().join("out")).unwrap();
    let read = |outcome: xslc_runtime::Result<PathBuf>| fs::read_to_string(outcome.unwrap()).unwrap().trim().to_owned();
    assert_eq!(outcomes.into_iter().map(read).collect::<Vec<_>>(), ["Ito", "Ito"]);
}

#[test]
fn a_batch_refuses_a_single_source() {
    let folder = tempfile::tempdir().unwrap();
    let run = package(IDENTITY).transformation().source(Source::text("<a/>"));
    assert_eq!(run.run_batch(["a.xml"], folder.path()).unwrap_err().kind(), ErrorKind::Usage);
}
