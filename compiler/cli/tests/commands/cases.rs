//! Each `NAME.out` in `fixtures/cases` is the result of `NAME.xsl` on `NAME.xml`, or else on `source.xml`.

use crate::folder::{Folder, fixtures};

#[test]
fn every_case_gives_its_output_optimised_or_not() {
    let folder = Folder::of("cases");
    let files = folder.list("");
    let names = Vec::from_iter(files.iter().filter_map(|file| file.strip_suffix(".out")));
    assert!(!names.is_empty());
    for name in names {
        let source = Some(format!("{name}.xml")).filter(|own| files.contains(own)).unwrap_or("source.xml".into());
        for level in ["-O0", "-O1"] {
            folder.run(&format!("xslc build {name}.xsl {level}")).output();
            let output = folder.run(&format!("xslrun {name}.xslp {source}")).output();
            assert_eq!(output, folder.read(&format!("{name}.out")), "{name} with {level}");
        }
    }
}

#[test]
fn the_example_in_the_readme_gives_what_it_shows() {
    let folder = Folder::of("example");
    folder.run("xslc build report.xsl").output();
    let output = folder.run("xslrun report.xslp orders.xml").output();
    let readme = std::fs::read_to_string(fixtures().join("../README.md")).unwrap();
    assert!(readme.contains(&format!("```\n{output}```")), "{output}");
}
