//! What a dependency file lists. `tests/peers` gives such files to Make and Ninja.

use crate::folder::{Folder, main_template, stylesheet};

/// The first rule, on one line.
fn rule(folder: &Folder, name: &str) -> String {
    folder.read(name).replace("\\\n  ", "").lines().next().unwrap().into()
}

#[test]
fn a_build_lists_modules_and_embedded_files_and_folders_by_relative_paths() {
    let folder = Folder::new();
    folder.write("main.xsl", stylesheet("<xsl:include href='a%20b.xsl'/>")).write("a b.xsl", main_template(""));
    folder.write("note.txt", "").write("data/more/x.txt", "").write("data/.git/HEAD", "");
    folder.run("xslc build main.xsl --embed note.txt --embed data --depfile main.d").output();
    assert_eq!(rule(&folder, "main.d"), "main.xslp: a\\ b.xsl data data/more data/more/x.txt main.xsl note.txt");
}

#[test]
fn a_build_from_another_folder_names_files_as_it_was_told() {
    let folder = Folder::new();
    folder.write("src/main.xsl", main_template("")).write("build/keep", "");
    folder.run("sh -c 'cd build && xslc build ../src/main.xsl -o a.xslp --depfile a.d'").output();
    assert_eq!(rule(&folder, "build/a.d"), "a.xslp: ../src/main.xsl");
}

#[test]
fn a_run_lists_all_that_it_read_even_from_the_cache() {
    let folder = Folder::new();
    folder.write("main.xsl", main_template("{doc('b.xml'), collection('c')}"));
    folder.write("a.xml", "<a/>").write("b.xml", "<b/>").write("c/c.xml", "<c/>");
    for _ in 0..2 {
        folder.run("env XSLC_CACHE=cache xslc run main.xsl a.xml -o out.txt --depfile out.d").output();
        assert_eq!(rule(&folder, "out.d"), "out.txt: a.xml b.xml c c/c.xml main.xsl");
    }
    folder.run("xslc run main.xsl a.xml b.xml --out-dir out --depfile out.d").output();
    assert!(rule(&folder, "out.d").starts_with("out/a.xml out/b.xml: a.xml"));
}

#[cfg(unix)]
#[test]
fn a_name_that_make_would_misread_is_refused() {
    for name in ["a=b", "a;b", "a|b", "lib(a)"] {
        let folder = Folder::new();
        folder.write("main.xsl", main_template("")).write(name, "");
        folder.run(&format!("xslc build main.xsl --embed '{name}' --depfile main.d")).says(2, "Make would misread");
        assert!(!folder.path("main.xslp").exists());
    }
}
