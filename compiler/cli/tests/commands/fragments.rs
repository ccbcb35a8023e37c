//! Parts of documents: XPointers, and the fragments of URIs.

use crate::folder::{Folder, main_template};

fn with_stock(body: &str) -> Folder {
    let folder = Folder::new();
    folder.write("stock.xml", "<stock><item xml:id='nut' n='4'>N</item><item n='12'>B</item></stock>");
    folder.write("main.xsl", main_template(body));
    folder
}

fn including(xpath: &str) -> String {
    format!("<a><include xmlns='http://www.w3.org/2001/XInclude' href='stock.xml' xpointer=\"xpointer({xpath})\"/></a>")
}

#[test]
fn a_pointer_takes_all_of_xpath_but_reads_nothing_else() {
    let folder = with_stock("{.}");
    folder.run("xslc build main.xsl").output();
    let run = |xpath| folder.write("a.xml", including(xpath)).run("xslrun main.xslp a.xml --xinclude");
    assert_eq!(run("//item[@n > '5']").output(), "B");
    assert_eq!(run("id('nut')/following-sibling::*[@n mod 2 = 0] | (//item)[1]").output(), "NB");
    run("count(//item)").says(1, "the XPointer expression `count(//item)` is wrong");
    run("//item[unparsed-text('file:///stock.xml')]").says(5, "XSLC0006");
}

#[test]
fn doc_gives_the_element_that_a_fragment_names() {
    let value = |xpath: &str| with_stock(&format!("{{{xpath}}}")).run("xslc run main.xsl");
    assert_eq!(value("doc('stock.xml#nut')/@n").output(), "4");
    assert_eq!(value("('#nut', '#', '') ! (doc('stock.xml' || .) instance of element())").output(), "true false false");
    assert_eq!(value("doc('stock.xml#nut')/.. is doc('stock.xml')/*").output(), "true");
    assert_eq!(value("('nut', 'bolt') ! doc-available('stock.xml#' || .)").output(), "true false");
    assert_eq!(value("('nut', 'bolt') ! stream-available('stock.xml#' || .)").output(), "true false");
    value("doc('stock.xml#bolt')").says(1, "no element of stock.xml has the ID `bolt`");
    value("document('stock.xml#element(/1)')").says(1, "XTDE1160");
    value("unparsed-text('stock.xml#nut')").says(1, "FOUT1170");
}

#[test]
fn a_fragment_that_cannot_be_followed_is_refused() {
    let folder = with_stock("{.}");
    let source = format!("file://{}#nut", folder.path("stock.xml").display());
    folder.run(&format!("xslc xsltproc main.xsl '{source}'")).says(6, "a fragment is not supported here");
}
