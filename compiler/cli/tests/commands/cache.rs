//! The package cache.
#![cfg(unix)]

use crate::folder::{Folder, main_template, stylesheet};
use std::fs::{self, File};
use std::os::unix::fs::MetadataExt;
use std::time::SystemTime;

fn cached(folder: &Folder, arguments: &str) -> String {
    let run = folder.run(&format!("env XSLC_CACHE=cache {arguments}"));
    assert_eq!(run.stderr, "");
    run.output()
}

/// An entry that is written again is a new file, made while the old one is still there.
fn entries(folder: &Folder) -> Vec<u64> {
    folder.list("cache").iter().map(|name| folder.path("cache").join(name).metadata().unwrap().ino()).collect()
}

fn importing(href: &str) -> Folder {
    let folder = Folder::new();
    folder.write("main.xsl", stylesheet(&format!("<xsl:import href='{href}'/>"))).write("a.xml", "<a/>");
    folder
}

#[test]
fn only_the_first_run_compiles() {
    for line in ["xslc run main.xsl a.xml", "xslc xsltproc main.xsl a.xml"] {
        let folder = importing("part.xsl");
        assert_eq!(cached(folder.write("part.xsl", main_template("one")), line), "one");
        let first = entries(&folder);
        assert_eq!((cached(&folder, line).as_str(), first.len()), ("one", 1));
        assert_eq!(entries(&folder), first);
    }
}

#[test]
fn a_changed_module_or_entity_is_noticed_whatever_its_time_and_size() {
    let folder = importing("part.xsl");
    let part = |text| "<!DOCTYPE x [<!ENTITY e SYSTEM 'e.txt'>]>".to_owned() + &main_template(text);
    for (module, entity, expected) in [("a&e;", "1", "a1"), ("b&e;", "1", "b1"), ("b&e;", "2", "b2")] {
        folder.write("part.xsl", part(module)).write("e.txt", entity);
        for name in ["part.xsl", "e.txt"] {
            File::options().append(true).open(folder.path(name)).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
        }
        assert_eq!(cached(&folder, "xslc run main.xsl"), expected);
    }
    fs::remove_file(folder.path("part.xsl")).unwrap();
    folder.run("env XSLC_CACHE=cache xslc run main.xsl").says(3, "XTSE0165");
}

#[test]
fn a_module_that_had_settled_is_compared_by_content_once_it_is_touched() {
    let folder = importing("part.xsl");
    folder.write("part.xsl", main_template("one"));
    std::thread::sleep(std::time::Duration::from_millis(3100));
    let first = (cached(&folder, "xslc run main.xsl"), entries(&folder));
    for _ in 0..2 {
        assert_eq!((cached(&folder, "xslc run main.xsl"), entries(&folder)), first);
        folder.write("part.xsl", main_template("one"));
    }
    assert_eq!(cached(folder.write("part.xsl", main_template("two")), "xslc run main.xsl"), "two");
}

#[test]
fn a_changed_catalog_is_noticed() {
    let folder = importing("urn:part");
    for name in ["one", "two"] {
        let entry = format!("<uri name='urn:part' uri='{name}.xsl'/>");
        folder.write(
            "catalog.xml",
            format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entry}</catalog>"),
        );
        folder.write(&format!("{name}.xsl"), main_template(name));
        assert_eq!(cached(&folder, "XML_CATALOG_FILES=catalog.xml xslc run main.xsl"), name);
    }
}

#[test]
fn a_search_path_counts_only_by_what_it_finds() {
    let folder = importing("part.xsl");
    let run = |path: &str| cached(&folder, &format!("xslc xsltproc --path {path} main.xsl a.xml"));
    folder.write("far/part.xsl", main_template("far"));
    let first = (run("near:far"), entries(&folder));
    assert_eq!((run("other:far"), entries(&folder)), first);
    folder.write("near/part.xsl", main_template("near"));
    assert_eq!(run("near:far"), "near");
}

#[test]
fn options_and_the_compiler_have_entries_of_their_own() {
    let folder = Folder::new();
    let main = "<xsl:param name='p' static='yes'/><xsl:template name='xsl:initial-template'>{$p}</xsl:template>";
    folder.write("main.xsl", stylesheet(main));
    for value in ["1", "2"] {
        assert_eq!(cached(&folder, &format!("xslc run main.xsl --static-param p={value}")), value);
    }
    // Copied by another process, since a file that this one holds open for writing cannot be run.
    folder.run(&format!("cp {} other", env!("CARGO_BIN_EXE_xslc"))).output();
    cached(&folder, "./other run main.xsl --static-param p=1");
    assert_eq!(entries(&folder).len(), 3);
}

#[test]
fn what_depends_on_more_than_files_is_compiled_each_time() {
    let folder = Folder::new();
    let main = "<xsl:variable name='v' static='yes' select=\"environment-variable('V')\"/>
        <xsl:template name='xsl:initial-template'>{$v}</xsl:template>";
    for value in ["1", "2"] {
        assert_eq!(cached(folder.write("main.xsl", stylesheet(main)), &format!("V={value} xslc run main.xsl")), value);
    }
}

#[test]
fn warnings_are_kept_and_shown_again() {
    let folder = importing("part.xsl");
    let doctype = "<!DOCTYPE x SYSTEM 'urn:missing.dtd'>".to_owned();
    folder.write("part.xsl", doctype + &main_template("{parse-xml('&lt;a/>')/*/@a/b}"));
    let run = || folder.run("env XSLC_CACHE=cache xslc xsltproc main.xsl a.xml").stderr;
    let said = run();
    assert!(said.contains("warning[XPST0005]") && said.contains("missing.dtd"), "{said}");
    let first = entries(&folder);
    assert_eq!(first.len(), 1);
    assert_eq!(run(), said);
    assert_eq!(entries(&folder), first);
}

#[test]
fn a_wrapper_is_found_under_any_name() {
    let folder = Folder::new();
    folder.write("a.xml", "<a/>").write("part.xsl", main_template("top")).write("sub/part.xsl", main_template("sub"));
    let run = |name: &str, content: &str| {
        let start = "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>";
        cached(folder.write(name, format!("{start}{content}</xsl:stylesheet>")), &format!("xslc run {name} a.xml"))
    };
    let absolute =
        format!("<xsl:import href='{}'/><xsl:param name='p' select='1'/>", folder.path("part.xsl").display());
    assert_eq!(run("one", &absolute), "top");
    let first = entries(&folder);
    fs::remove_file(folder.path("one")).unwrap();
    assert_eq!(run("sub/two", &absolute), "top");
    assert_eq!(entries(&folder), first);

    let relative = "<xsl:import href='part.xsl'/>";
    assert_eq!(run("one", relative), "top");
    assert_eq!(run("sub/two", relative), "sub");
    let own_name = "<xsl:template match='/'><xsl:value-of select='static-base-uri()'/></xsl:template>";
    assert!(run("one", own_name).ends_with("/one") && run("two", own_name).ends_with("/two"));
}

#[test]
fn a_damaged_entry_is_replaced() {
    let folder = Folder::new();
    cached(folder.write("main.xsl", main_template("text")), "xslc run main.xsl");
    let entry = format!("cache/{}", folder.list("cache")[0]);
    let sound = folder.bytes(&entry);
    let mut flipped = sound.clone();
    flipped[sound.windows(4).position(|it| it == b"text").unwrap()] ^= 1;
    for damaged in [&flipped, &sound[..sound.len() / 2], &[]] {
        assert_eq!(cached(folder.write(&entry, damaged), "xslc run main.xsl"), "text");
        assert!(folder.bytes(&entry).windows(4).any(|it| it == b"text") && folder.bytes(&entry) != damaged);
    }
}

#[test]
fn many_processes_may_start_on_an_empty_cache() {
    let folder = Folder::new();
    folder.write("main.xsl", main_template("text"));
    std::thread::scope(|scope| {
        (0..16).for_each(|_| drop(scope.spawn(|| assert_eq!(cached(&folder, "xslc run main.xsl"), "text"))));
    });
    assert_eq!(entries(&folder).len(), 1);
}

#[test]
fn it_is_in_the_folder_of_the_user_unless_that_cannot_be_written() {
    let folder = Folder::new();
    let run = |variables: &str| {
        cached(&folder, &format!("env -u XSLC_CACHE -u XDG_CACHE_HOME {variables} xslc run main.xsl"))
    };
    folder.write("main.xsl", main_template("text"));
    // Not even root can make a folder in a file.
    assert_eq!(run("HOME=main.xsl"), "text");
    run("HOME=home XSLC_CACHE=off");
    assert_eq!(folder.list(""), ["main.xsl"]);
    run("HOME=home");
    run(&format!("HOME=home XDG_CACHE_HOME={}", folder.path("chosen").display()));
    assert_eq!([folder.list("home/.cache/xslc").len(), folder.list("chosen/xslc").len()], [1, 1]);
}

#[test]
fn the_entries_used_longest_ago_make_room() {
    let folder = Folder::new();
    folder.write("main.xsl", main_template("text")).write("cache/not-ours", "");
    for (name, seconds) in [("old", 1), ("recent", 2)] {
        let file = File::create(folder.path(format!("cache/{name}.xslc-cache"))).unwrap();
        file.set_len(200 << 20).unwrap();
        file.set_modified(SystemTime::UNIX_EPOCH + std::time::Duration::from_secs(seconds)).unwrap();
    }
    cached(&folder, "xslc run main.xsl");
    assert_eq!(folder.list("cache")[1..], ["not-ours", "recent.xslc-cache"]);
    (0..600).for_each(|number| _ = folder.write(&format!("cache/{number}.xslc-cache"), ""));
    cached(&folder, "xslc run main.xsl -O0");
    assert_eq!(folder.list("cache").len(), 501);
}

#[test]
fn a_cached_run_still_writes_its_dependencies() {
    let folder = importing("part.xsl");
    folder.write("part.xsl", main_template(""));
    (1..=2).for_each(|run| drop(cached(&folder, &format!("xslc run main.xsl --depfile {run}.d"))));
    assert!(folder.read("1.d").contains("part.xsl") && folder.read("1.d") == folder.read("2.d"));
}

#[test]
fn the_settings_that_xmlto_writes_beside_its_wrapper_count_by_their_content() {
    let folder = Folder::new();
    let module = |content: &str| {
        format!(
            "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>{content}</xsl:stylesheet>"
        )
    };
    let library = "<xsl:output method='text'/><xsl:template match='/'><xsl:call-template name='size'/></xsl:template>";
    folder.write("a.xml", "<a/>").write("library.xsl", module(library));
    let run = |name: &str, width: &str| {
        let template = "<xsl:template name='size'><xsl:value-of select='$width'/></xsl:template>";
        let settings = folder.path(format!("{name}.paper"));
        fs::write(&settings, module(&format!("<xsl:param name='width'>{width}</xsl:param>{template}"))).unwrap();
        folder.write(
            name,
            module(&format!("<xsl:import href='library.xsl'/><xsl:include href='{}'/>", settings.display())),
        );
        let output = cached(&folder, &format!("xslc xsltproc {name} a.xml"));
        fs::remove_file(settings).unwrap();
        output
    };
    assert_eq!(run("one", "8in"), "8in");
    let first = entries(&folder);
    assert_eq!(run("two", "8in"), "8in");
    assert_eq!(entries(&folder), first);
    assert_eq!(run("three", "9in"), "9in");
}
