//! The attributes of `xi:include` (XInclude 1.0 §3.1).

use crate::input::syntax::fault::unreadable;
use xslc_model::{Attributes, QName, Result, uri};

/// What an `xi:include` asks for.
pub(super) struct Target {
    pub href: String,
    pub pointer: Option<String>,
    pub is_text: bool,
    pub encoding: Option<String>,
}

impl Target {
    pub fn read(name: &QName, attributes: &Attributes, libxml2_habits: bool) -> Result<Target> {
        let get =
            |local| attributes.get("", local).or_else(|| attributes.get(name.uri(), local).filter(|_| libxml2_habits));
        let (href, fragment) = uri::split_fragment(get("href").unwrap_or_default());
        // XInclude 1.1 calls it `fragid`.
        let pointer = get("xpointer").or(get("fragid")).map(String::from);
        let parse = get("parse").unwrap_or("xml");
        let is_header = |local| get(local).is_none_or(|value| value.bytes().all(|byte| matches!(byte, b' '..=b'~')));
        let has_valid_headers = is_header("accept") && is_header("accept-language");

        let problem = match parse {
            _ if fragment.is_some() && (pointer.is_some() || !libxml2_habits) => {
                "its `href` cannot have a fragment; use the `xpointer` attribute"
            }
            _ if get("set-xml-id").is_some() => "`set-xml-id` is XInclude 1.1, which is not supported",
            _ if !libxml2_habits && !has_valid_headers => "`accept` and `accept-language` take only printable ASCII",
            "text" if pointer.is_some() || fragment.is_some() => "with `parse=\"text\"` it cannot select a part",
            "xml" if href.is_empty() && pointer.is_none() && fragment.is_none() => "it needs `href` or `xpointer`",
            "xml" | "text" => {
                let unescaped = |fragment| String::from_utf8_lossy(&uri::percent_decode(fragment)).into_owned();
                return Ok(Target {
                    href: href.into(),
                    pointer: pointer.or(fragment.map(unescaped)),
                    is_text: parse == "text",
                    encoding: get("encoding").map(String::from),
                });
            }
            _ => "its `parse` must be `xml` or `text`",
        };
        Err(unreadable(format!("this xi:include is wrong: {problem}")))
    }
}
