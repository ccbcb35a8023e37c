//! A package runs for ever.

use crate::{components, frozen_packages, sections_of};
use std::collections::HashSet;
use std::path::PathBuf;
use std::process::Command;
use xslc_format::tree::Op;

#[test]
fn every_frozen_package_is_sound_and_gives_its_result() {
    for package in frozen_packages() {
        let run = |argument: &std::ffi::OsStr| {
            let output = Command::new(env!("CARGO_BIN_EXE_xslrun")).arg(&package).arg(argument).output().unwrap();
            assert!(output.status.success(), "{}: {}", package.display(), String::from_utf8_lossy(&output.stderr));
            String::from_utf8(output.stdout).unwrap()
        };
        run("--verify".as_ref());
        let expected = std::fs::read_to_string(package.with_extension("out")).unwrap();
        assert_eq!(run(package.with_file_name("source.xml").as_ref()), expected, "{}", package.display());
    }
}

fn unused_kinds<'k>(kinds: &[&'k str], packages: &[PathBuf]) -> Vec<&'k str> {
    let all = packages.iter().flat_map(|package| components(&sections_of(package)));
    let used: HashSet<_> = all.flat_map(|(_, it)| it.body.nodes).map(|node| node.op.shape().name).collect();
    kinds.iter().copied().filter(|kind| !used.contains(kind)).collect()
}

/// The release of format 1 wrote these. An earlier compiler wrote some of those in `format-1`.
#[test]
fn those_of_the_first_release_use_every_node_kind_that_it_had() {
    let last_kind = Op::KINDS.iter().position(|kind| *kind == "Folded").unwrap();
    let mut packages = frozen_packages();
    packages.retain(|package| package.parent().is_some_and(|folder| folder.ends_with("release-1")));
    assert_eq!(unused_kinds(&Op::KINDS[..=last_kind], &packages), [""; 0]);
}

#[test]
fn together_they_use_every_node_kind() {
    let unused = unused_kinds(Op::KINDS, &frozen_packages());
    assert!(unused.is_empty(), "add a case that uses {unused:?}, and run fixtures/frozen/freeze");
}
