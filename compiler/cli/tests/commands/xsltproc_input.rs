//! How `xslc xsltproc` finds and reads its input, where one command line of the fixtures cannot show it.

use crate::folder::{Folder, main_template};
use flate2::{Compression, write::GzEncoder};
use std::io::Write;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn a_file_that_unpacks_too_far_or_is_cut_short_is_an_error() {
    let folder = Folder::new();
    folder.write("main.xsl", main_template("{.}{doc-available('bomb.gz')}"));
    let megabyte = gzip(&[b'x'; 1 << 20]);
    folder.write("bomb.gz", [gzip(b"<a>"), megabyte.repeat(200), gzip(b"</a>")].concat());
    folder.write("a.xml", "<a/>").run("xslc xsltproc main.xsl a.xml").says(10, "unpacks beyond the limit");
    folder.write("cut.gz", &gzip(b"<a>some text</a>")[..20]).run("xslc xsltproc main.xsl cut.gz").says(6, "cut.gz");
}

#[test]
fn catalogs_are_for_files_that_are_missing_by_the_path_that_is_given() {
    let folder = Folder::new();
    let entries = "<uri name='sub/absent.xml' uri='mapped.xml'/><uri name='sub/present.xml' uri='mapped.xml'/>";
    folder
        .write("cat.xml", format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entries}</catalog>"));
    folder.write("mapped.xml", "<a>mapped</a>").write("sub/present.xml", "<a>present</a>");
    folder.write("sub/main.xsl", main_template("{document('absent.xml')} {document('present.xml')}"));
    let run = folder.run("env XML_CATALOG_FILES=cat.xml xslc xsltproc sub/main.xsl mapped.xml");
    assert_eq!(run.output(), "mapped present");
}

#[test]
fn a_page_is_latin_1_unless_it_or_the_user_says_otherwise() {
    let folder = Folder::new();
    folder.write("main.xsl", main_template("{id('p')}"));
    let read = |page: &[u8], options| {
        folder.write("page.html", page).run(&format!("xslc xsltproc --html {options} main.xsl page.html"))
    };
    assert_eq!(read(b"<!-- <meta charset=utf-8> --><p id=p>\xE4", "").output(), "ä");
    assert_eq!(read(b"<META content='text/html; Charset=KOI8-R'><p id=p>\xE4", "").output(), "Д");
    assert_eq!(read(b"<meta charset=utf-8><p id=p>\xE4", "--encoding cp437").output(), "Σ");
    read(b"<meta charset=utf-8><p id=p>\xE4 ", "").says(6, "not valid UTF-8");
    read(b"<div><div><div>", "--maxparserdepth 3").says(6, "nesting depth");
}

#[test]
fn the_options_that_only_report_do_report() {
    let folder = Folder::of("xsltproc/files");
    assert!(folder.run("xslc xsltproc --version").output().contains("\nUsing libxml 20914, libxslt 10135 and"));
    assert!(folder.run("xslc xsltproc --dumpextensions").output().contains("{http://exslt.org/common}node-set\n"));
    folder.run("xslc xsltproc --profile show.xsl a.xml").says(0, "template match=\"/\"");
    folder.run("xslc xsltproc -v show.xsl a.xml").says(0, "Loaded URL=\"a.xml\"");
    folder.write("main.xsl", main_template("<xsl:message>run</xsl:message>"));
    assert_eq!(folder.run("xslc xsltproc --repeat main.xsl a.xml").stderr, "run\n".repeat(20));
}

#[test]
fn a_seed_decides_the_random_numbers() {
    let folder = Folder::of("xsltproc/files");
    folder.write("main.xsl", main_template("<xsl:value-of select='m:random()' xmlns:m='http://exslt.org/math'/>"));
    let draw = |seed| folder.run(&format!("xslc xsltproc --seed-rand {seed} main.xsl a.xml")).output();
    assert_eq!(draw(1), draw(1));
    assert_ne!(draw(1), draw(2));
}
