//! What the runtime promises about packages, shown on frozen ones with no compiler at hand.

mod damage;
mod frozen;
mod specification;

use std::path::{Path, PathBuf};
use xslc_format::container::{Container, decode};
use xslc_format::sections::{Component, FIRST_COMPONENT, MANIFEST, Manifest};

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn entries(folder: PathBuf) -> impl Iterator<Item = PathBuf> {
    std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

/// Each is beside its result, `NAME.out`, and the `source.xml` that gives it.
fn frozen_packages() -> Vec<PathBuf> {
    let files = entries(repository().join("fixtures/frozen")).filter(|path| path.is_dir()).flat_map(entries);
    let mut packages = Vec::from_iter(files.filter(|path| path.extension().is_some_and(|it| it == "xslp")));
    packages.sort();
    assert!(!packages.is_empty());
    packages
}

fn sections_of(package: &Path) -> Vec<Vec<u8>> {
    let container = Container::open(std::fs::read(package).unwrap()).unwrap();
    (0..container.section_count()).map(|number| container.section(number).unwrap().into()).collect()
}

/// With their section numbers.
fn components(sections: &[Vec<u8>]) -> Vec<(usize, Component)> {
    let manifest: Manifest = decode(&sections[MANIFEST as usize]).unwrap();
    let numbered = sections.iter().enumerate().skip(FIRST_COMPONENT as usize).take(manifest.components as usize);
    numbered.map(|(number, bytes)| (number, decode(bytes).unwrap())).collect()
}
