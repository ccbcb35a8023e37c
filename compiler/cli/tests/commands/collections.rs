//! Collections as Saxon has them: folders with a query, catalog files and zip files.

use crate::folder::{Folder, main_template};
use std::io::{Cursor, Write};
use zip::write::SimpleFileOptions;

fn eval(folder: &Folder, xpath: &str) -> String {
    folder.run(&format!("xslc eval \"string-join(({xpath}), '|')\"")).output().trim_end().into()
}

fn notes() -> Folder {
    let folder = Folder::new();
    folder.write("n/a1.xml", "<n> <t>one</t> </n>").write("n/a22.xml", "<n>two</n>").write("n/broken.xml", "<n>");
    folder.write("n/list.json", "[3]").write("n/page.dita", "<topic>four</topic>").write("n/raw.bin", [0, 1, 2]);
    folder
}

fn zipped(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        zip.start_file(*name, SimpleFileOptions::default().compression_level(Some(9))).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn a_query_selects_files_and_says_how_to_read_them() {
    let folder = notes();
    assert_eq!(eval(&folder, "collection('n?select=a[0-9]+.xml')"), " one |two");
    assert_eq!(eval(&folder, "collection('n?match=a[0-9]{2}.*')"), "two");
    assert_eq!(eval(&folder, "collection('n?select=a1.xml;strip-space=yes')"), "one");
    assert_eq!(eval(&folder, "collection('n?select=a22.xml;content-type=text/plain')"), "<n>two</n>");
    assert_eq!(eval(&folder, "collection('n?on-error=ignore;stable=yes')"), " one |two|3|four|AAEC");
    folder.run("xslc eval count(collection('\"n?select=*.xml\"'))").says(1, "broken.xml");
    folder.run("xslc eval count(collection('\"n?on-error=warning\"'))").says(0, "warning[FODC0002]");
    for query in ["parser=my.Parser", "validation=strict", "recurse=perhaps", "select=("] {
        folder.run(&format!("xslc eval \"collection('n?{query}')\"")).says(1, "FODC0004");
    }
}

#[test]
fn members_that_are_read_in_their_own_way_are_stable() {
    let folder = notes();
    folder.write("x/a.xml", "<o xmlns:i='http://www.w3.org/2001/XInclude'><i:include href='../n/a22.xml'/></o>");
    let included = "collection('x?xinclude=yes')";
    assert_eq!(eval(&folder, &format!("{included}, {included} is {included}, collection('x')")), "two|true|");
}

#[test]
fn metadata_describes_a_member_without_reading_it() {
    let facts = "(replace(?name, '.*/', ''), ?content-type, ?length, ?last-modified instance of xs:dateTime)";
    let folder = notes();
    let xpath = format!("collection('n?select=broken.*;metadata=yes') ! {facts}");
    assert_eq!(eval(&folder, &xpath), "broken.xml|application/xml|3|true");
    assert_eq!(eval(&folder, "collection('n?select=a22.xml;metadata=yes')?fetch()"), "two");
}

#[test]
fn a_catalog_file_lists_the_members() {
    let folder = notes();
    folder.write("c.xml", "<collection stable='true'><doc href='n/a22.xml'/><doc href='n/list.json'/></collection>");
    assert_eq!(eval(&folder, "collection('c.xml')"), "two|3");
    folder.run("xslc eval \"collection('n/a22.xml')\"").says(1, "no catalog");
}

#[test]
fn a_zip_file_is_a_collection_and_can_be_packed() {
    let folder = Folder::new();
    folder.write("b.epub", zipped(&[("text/one two.xml", b"<p next='../last.xml'>1</p>"), ("last.xml", b"<p>2</p>")]));
    assert_eq!(eval(&folder, "uri-collection('b.epub') ! substring-after(., '!')"), "/last.xml|/text/one%20two.xml");
    assert_eq!(eval(&folder, "collection('b.epub?select=one*')/p/doc(resolve-uri(@next, base-uri()))"), "2");
    assert_eq!(eval(&folder, "collection('jar:' || resolve-uri('b.epub') || '!/text')"), "1");
    assert_eq!(
        eval(&folder, "collection('b.epub?metadata=yes') ! (?entry-name, ?size)"),
        "last.xml|8|text/one two.xml|27"
    );

    folder.write("main.xsl", main_template("{collection('b.epub')}"));
    folder.run("xslc run main.xsl --sandbox").says(5, "not allowed");
    folder.run("xslc build main.xsl --embed b.epub -o out/main.xslp").output();
    assert_eq!(folder.run("xslrun out/main.xslp --sandbox").output(), "2 1");
}

#[test]
fn a_bad_zip_file_gives_an_error() {
    let folder = Folder::new();
    let count = |name: &str| folder.run(&format!("xslc eval \"count(collection('{name}'))\""));
    folder.write("outside.zip", zipped(&[("../secret.xml", b"<a/>")]));
    count("outside.zip").says(1, "leads outside the archive");

    let sound = zipped(&[("a.txt", b"some text that is long enough to be damaged")]);
    folder.write("cut.zip", &sound[..sound.len() / 2]);
    count("cut.zip").says(1, "cannot read the zip file");
    let mut flipped = sound;
    flipped[45] ^= 1;
    folder.write("flipped.zip", flipped);
    count("flipped.zip").says(1, "a.txt");

    folder.write("bomb.zip", zipped(&[("a.txt", &vec![b' '; 90 << 20])]));
    count("bomb.zip").says(5, "unpacks beyond the limit");
}
