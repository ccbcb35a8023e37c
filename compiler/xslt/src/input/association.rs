//! The `xml-stylesheet` processing instruction (XSLT 3.0 §3.12).

use xslc_model::{Node, NodeKind, lexical, uri};

/// The value of a pseudo-attribute.
fn value_of(mut data: &str, wanted: &str) -> Option<String> {
    loop {
        let (name, rest) = data.split_once('=')?;
        let rest = rest.trim_start_matches(lexical::is_space);
        let (value, rest) = rest.get(1..)?.split_once(rest.chars().next()?)?;
        if lexical::trim(name) == wanted {
            let escapes = [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&")];
            let mut value = value.to_owned();
            for (escape, character) in escapes {
                value = value.replace(escape, character);
            }
            return Some(value);
        }
        data = rest;
    }
}

/// The absolute URI of the first XSLT stylesheet that a document's prolog names.
pub(crate) fn associated(document: &Node) -> Option<String> {
    let is_xslt = |media_type: String| {
        ["text/xsl", "text/xml", "application/xml", "application/xslt+xml"].contains(&media_type.as_str())
    };
    let mut prolog = document.children().take_while(|child| child.kind() != NodeKind::Element);
    let instruction = prolog
        .find(|it| it.local_name() == "xml-stylesheet" && value_of(it.string_value(), "type").is_some_and(is_xslt))?;
    Some(uri::resolve(&value_of(instruction.string_value(), "href")?, &document.base_uri().unwrap_or_default()))
}
