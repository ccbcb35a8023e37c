//! Packages that are reproducible, and that move.

use crate::folder::{Folder, main_template, stylesheet};

/// `site/html` reads files of its own, of the folder beside it, and of its own by way of that one.
fn project(root: &str) -> Folder {
    let folder = Folder::new();
    let main = "<xsl:include href='../common/words.xsl'/>
<xsl:template name='xsl:initial-template'>{doc('own.xml'), document('')/*/@version, $words}</xsl:template>
<xsl:template name='beside'>{unparsed-text('beside' || current-date()[false()] || '.txt')}</xsl:template>";
    let words = "<xsl:variable name='words' select=\"doc('de.xml'), unparsed-text('../html/style.css')\"/>
<xsl:template name='fail'>{error()}</xsl:template>";
    for (name, content) in [
        ("html/main.xsl", &*stylesheet(main)),
        ("html/own.xml", "<a>own</a>"),
        ("html/style.css", "bold"),
        ("common/words.xsl", &stylesheet(words)),
        ("common/de.xml", "<a>Kapitel</a>"),
    ] {
        folder.write(&format!("{root}/{name}"), content);
    }
    folder.run(&format!("xslc build {root}/html/main.xsl --embed {root} -o main.xslp")).output();
    folder
}

#[test]
fn a_portable_package_is_the_same_from_any_folder_and_holds_no_path() {
    let (one, other) = (project("site"), project("some/other-place"));
    assert!(one.bytes("main.xslp") == other.bytes("main.xslp"));
    assert!(!String::from_utf8_lossy(&one.bytes("main.xslp")).contains("file:"));
}

#[cfg(target_os = "linux")]
#[test]
fn the_number_of_threads_does_not_change_a_package() {
    let rule = |n| format!("<xsl:template match='e{n}' mode='m{}'>{{a[{n}]}}</xsl:template>", n % 7);
    let folder = Folder::built(&stylesheet(&String::from_iter((0..500).map(rule))));
    let on_one_core = "taskset -c $(taskset -cp $$ | grep -o '[0-9]*$') xslc build main.xsl -o alone.xslp";
    folder.run(&format!("sh -c \"{on_one_core}\"")).output();
    assert!(folder.bytes("alone.xslp") == folder.bytes("main.xslp"));
}

#[test]
fn a_moved_package_finds_what_it_holds_wherever_it_is() {
    let (package, elsewhere) = (project("site").bytes("main.xslp"), Folder::new());
    for place in ["moved.xslp", "html/moved.xslp", "common/moved.xslp", "a b/ü#%/moved.xslp"] {
        let run = elsewhere.write(place, &package).run(&format!("xslrun '{place}' --sandbox"));
        assert_eq!(run.output(), "own 3.0 Kapitel bold", "{place}");
    }
}

#[test]
fn a_moved_package_reads_beside_itself_and_names_its_modules() {
    let elsewhere = Folder::new();
    elsewhere.write("app/moved.xslp", project("site").bytes("main.xslp")).write("app/beside.txt", "near");
    assert_eq!(elsewhere.run("xslrun app/moved.xslp --template beside").output(), "near");
    elsewhere.run("xslrun app/moved.xslp --template fail").says(1, "common/words.xsl:5:");
}

#[test]
fn a_file_that_is_read_but_not_held_gets_a_warning() {
    let folder = Folder::new();
    folder.write("main.xsl", main_template("{doc('data.xml')}")).write("data.xml", "<a>data</a>");
    folder.run("xslc build main.xsl --portable").says(0, "warning[XSLC0008]");
    assert_eq!(folder.run("xslc build main.xsl --embed data.xml").stderr, "");
}

#[test]
fn a_run_shows_what_to_embed() {
    let (build, elsewhere) = (Folder::built(&main_template("{doc(a/@lang || '.xml')}")), Folder::new());
    build.write("a.xml", "<a lang='de'/>").write("de.xml", "<a>Kapitel</a>").write("en.xml", "<a>Chapter</a>");
    build.run("xslc build main.xsl --embed-from-run a.xml").output();
    elsewhere.write("moved.xslp", build.bytes("main.xslp"));
    assert!(elsewhere.run("xslrun moved.xslp --info").output().ends_with("resources:\n  de.xml\n"));
    assert_eq!(elsewhere.run_with_input("xslrun moved.xslp -", "<a lang='de'/>").output(), "Kapitel");
}
