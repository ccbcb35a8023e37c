//! The html and xhtml methods, and the choice of a method.

use crate::*;

const XHTML: &str = r#"xmlns="http://www.w3.org/1999/xhtml""#;

#[test]
fn html_elements_and_attributes() {
    check_output("method=html", "<p><BR/><b/><x:y xmlns:x='u'/></p>", "<p><BR><b></b><x:y xmlns:x=\"u\"/></p>");
    check_output("method=html", "<script>a &lt; b</script>&lt;\u{A0}", "<script>a < b</script>&lt;&nbsp;");
    check_output("method=html", "<option selected='SELECTED' a='a'/>", "<option selected a=\"a\"></option>");
    check_output("method=html", "<p a='&lt;&amp;{x}&amp;'/><?p d?>", "<p a=\"<&{x}&amp;\"></p><?p d>");
    check_output("method=html;encoding=US-ASCII;cdata-section-elements=p", "<p>é</p>", "<p>&#233;</p>");
}

#[test]
fn html_versions() {
    let xml = "<html><wbr/><frame/></html>";
    let five = "<!DOCTYPE html><html><wbr><frame></frame></html>";
    let four = "<html><wbr></wbr><frame></html>";
    check_output("method=html", xml, five);
    check_output("method=html;version=4.01", xml, four);
    check_output("method=html;version=4.0;html-version=5", xml, five);
    check_output("method=html;doctype-public=p", "<p/>", "<!DOCTYPE html PUBLIC \"p\">\n<p></p>");
    let mut older = parameters("method=html");
    older.default_html4 = true;
    assert_eq!(write(&older, Sequence::one(fragment(xml))), four);
}

#[test]
fn uri_attributes() {
    let xml = "<a href='e\u{301} &amp;' title='é'/>";
    check_output("method=html", xml, "<a href=\"%C3%A9 &amp;\" title=\"é\"></a>");
    check_output("method=html;escape-uri-attributes=no", xml, "<a href=\"e\u{301} &amp;\" title=\"é\"></a>");
}

#[test]
fn content_type() {
    let xml = "<head><meta http-equiv=' content-type' content='old'/></head>";
    let new = r#"<head><meta http-equiv="Content-Type" content="text/x; charset=UTF-8"></head>"#;
    check_output("method=html;media-type=text/x", xml, new);
    let old = r#"<head><meta http-equiv=" content-type" content="old"></head>"#;
    check_output("method=html;include-content-type=no", xml, old);
}

#[test]
fn indentation_leaves_inline_and_formatted_elements_alone() {
    let expected = "<div>\n  <p><b>x</b><i>y</i></p>\n  <pre><div></div></pre>\n</div>";
    check_output("method=html;indent=yes", "<div><p><b>x</b><i>y</i></p><pre><div/></pre></div>", expected);
    check_output("method=html;indent=yes;suppress-indentation=UL", "<ul><li/></ul>", "<ul><li></li></ul>");
}

#[test]
fn xhtml() {
    let xml = format!("<html {XHTML}><br/><p/><script>&lt;</script></html>");
    let expected = format!("<html {XHTML}><br /><p></p><script>&lt;</script></html>");
    check_output("method=xhtml", &xml, &expected);
    check_output("method=xhtml;html-version=5.0", &xml, &format!("<!DOCTYPE html>{expected}"));
}

#[test]
fn html5_drops_the_prefixes_of_its_own_namespaces() {
    let xml = "<s:svg xmlns:s='http://www.w3.org/2000/svg'><s:g/></s:svg>";
    check_output("method=html", xml, "<svg xmlns=\"http://www.w3.org/2000/svg\"><g/></svg>");
}

#[test]
fn the_first_element_chooses_the_method() {
    check_output("", " <!--c--><HTML><br/></HTML>", " <!--c--><!DOCTYPE html><HTML><br></HTML>");
    check_output("", "x<html><br/></html>", "x<html><br/></html>");
    let xml = format!("<html {XHTML}><br/></html>");
    check_output("", &xml, &xml.replace("/>", " />"));
    let mut compatible = parameters("");
    compatible.backwards_compatible = true;
    assert_eq!(write(&compatible, Sequence::one(fragment(&xml))), xml);
}

#[test]
fn errors() {
    check_output("method=html;html-version=6", "<p/>", "SESU0013");
    check_output("method=html;version=4.0", "<p>&#x80;</p>", "SERE0014");
    check_output("method=html", "<?p a>b?>", "SERE0015");
    check_output("method=html;encoding=US-ASCII", "<script>é</script>", "SERE0008");
}

#[test]
fn a_page_declares_its_encoding_once() {
    let page = "<head><title/><meta CharSet='koi8-r'/></head>";
    let declaration = r#"<meta http-equiv="Content-Type" content="text/html; charset=UTF-8">"#;
    check_output("method=html", page, &format!("<head>{declaration}<title></title></head>"));
    check_output("method=html;include-content-type=no", page, r#"<head><title></title><meta CharSet="koi8-r"></head>"#);
}
