//! A package runs for ever.

use crate::{components, frozen_packages, sections_of};
use std::collections::HashSet;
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

#[test]
fn together_they_use_every_node_kind() {
    let all = frozen_packages().into_iter().flat_map(|package| components(&sections_of(&package)));
    let used: HashSet<_> = all.flat_map(|(_, it)| it.body.nodes).map(|node| node.op.shape().name).collect();
    let unused = Vec::from_iter(Op::KINDS.iter().filter(|kind| !used.contains(*kind)));
    assert!(unused.is_empty(), "add a case that uses {unused:?}, and run fixtures/frozen/freeze");
}
