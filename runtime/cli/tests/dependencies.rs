//! What `xslrun` is made of.

#[test]
fn the_runtime_does_not_depend_on_the_xslt_compiler() {
    let arguments = ["tree", "--offline", "--package", "xslrun", "--edges", "normal,build", "--prefix", "none"];
    let tree = std::process::Command::new(env!("CARGO")).args(arguments).output().unwrap();
    let tree = String::from_utf8(tree.stdout).unwrap();
    assert!(tree.contains("xslc-engine ") && !tree.contains("xslc-xslt "), "{tree}");
}
