//! What the html and xhtml methods know about HTML.

use crate::output::characters::unicode::Form;
use crate::output::parameters::{Method, OutputParameters, decimal};
use std::borrow::Cow;
use xslc_model::{QName, Result, bail, ns};

/// Facts about an element, as bits.
#[derive(Clone, Copy, Default)]
pub(crate) struct Class(u8);

const KNOWN: u8 = 1;
const BLOCK: u8 = 2;
const EMPTY_IN_4: u8 = 4;
const VOID_IN_5: u8 = 8;
const FORMATTED: u8 = 16;
const RAW_TEXT: u8 = 32;
const EMPTY: u8 = EMPTY_IN_4 | VOID_IN_5;

/// Copies a short name in lower case. A name too long to be in any table gives nothing.
fn lower_case<'r>(name: &str, room: &'r mut [u8; 16]) -> &'r [u8] {
    let Some(lower) = room.get_mut(..name.len()) else { return &[] };
    for (to, from) in lower.iter_mut().zip(name.bytes()) {
        *to = from.to_ascii_lowercase();
    }
    lower
}

impl Class {
    #[rustfmt::skip]
    pub fn of(local: &str) -> Class {
        Class(KNOWN | match lower_case(local, &mut [0; 16]) {
            b"area" | b"br" | b"embed" | b"img" | b"input" | b"link" | b"meta" => EMPTY,
            b"base" | b"col" | b"hr" | b"param" => EMPTY | BLOCK,
            b"basefont" => EMPTY_IN_4,
            b"frame" | b"isindex" => EMPTY_IN_4 | BLOCK,
            b"keygen" | b"wbr" => VOID_IN_5,
            b"source" | b"track" => VOID_IN_5 | BLOCK,
            b"script" => FORMATTED | RAW_TEXT,
            b"style" => FORMATTED | RAW_TEXT | BLOCK,
            b"textarea" => FORMATTED,
            b"pre" | b"title" => FORMATTED | BLOCK,
            b"address" | b"article" | b"aside" | b"blockquote" | b"body" | b"caption" | b"center" | b"colgroup"
            | b"dd" | b"details" | b"dialog" | b"dir" | b"div" | b"dl" | b"dt" | b"fieldset" | b"figcaption"
            | b"figure" | b"footer" | b"form" | b"frameset" | b"h1" | b"h2" | b"h3" | b"h4" | b"h5" | b"h6" | b"head"
            | b"header" | b"hgroup" | b"html" | b"legend" | b"li" | b"main" | b"menu" | b"nav" | b"noframes" | b"ol"
            | b"optgroup" | b"option" | b"p" | b"section" | b"summary" | b"table" | b"tbody" | b"td" | b"tfoot"
            | b"th" | b"thead" | b"tr" | b"ul" => BLOCK,
            b"a" | b"abbr" | b"acronym" | b"applet" | b"audio" | b"b" | b"bdi" | b"bdo" | b"big" | b"button"
            | b"canvas" | b"cite" | b"code" | b"data" | b"datalist" | b"del" | b"dfn" | b"em" | b"font" | b"i"
            | b"iframe" | b"ins" | b"kbd" | b"label" | b"map" | b"mark" | b"math" | b"meter" | b"noscript" | b"object"
            | b"output" | b"picture" | b"progress" | b"q" | b"rb" | b"rp" | b"rt" | b"rtc" | b"ruby" | b"s" | b"samp"
            | b"select" | b"small" | b"span" | b"strike" | b"strong" | b"sub" | b"sup" | b"svg" | b"template"
            | b"time" | b"tt" | b"u" | b"var" | b"video" => 0,
            _ => return Class(0),
        })
    }

    pub fn is_known(self) -> bool {
        self.0 & KNOWN != 0
    }

    pub fn is_block(self) -> bool {
        self.0 & BLOCK != 0
    }

    pub fn is_formatted(self) -> bool {
        self.0 & FORMATTED != 0
    }

    pub fn has_raw_text(self) -> bool {
        self.0 & RAW_TEXT != 0
    }

    pub fn is_void(self, is_html5: bool) -> bool {
        self.0 & if is_html5 { VOID_IN_5 } else { EMPTY_IN_4 } != 0
    }
}

/// One of the markup methods, with its version of HTML.
#[derive(Clone, Copy)]
pub(crate) struct Dialect {
    pub method: Method,
    pub is_html5: bool,
}

impl Dialect {
    pub fn new(method: Method, parameters: &OutputParameters) -> Result<Dialect> {
        let requested = match method {
            Method::Html => parameters.value("html-version").or(parameters.value("version")),
            Method::Xhtml => parameters.value("html-version"),
            _ => None,
        };
        let is_html5 = match requested.map(|written| (written, decimal(written))) {
            None => method == Method::Html && !parameters.default_html4,
            Some((_, Some(version @ 1.0..=5.0))) => version == 5.0,
            Some((written, _)) => bail!("SESU0013", "HTML version \"{written}\" is not supported; use 4.0 or 5.0"),
        };
        Ok(Dialect { method, is_html5 })
    }

    /// The class of an element that is treated as HTML.
    #[inline]
    pub fn classify(self, name: &QName) -> Option<Class> {
        let class = || Class::of(name.local());
        match (self.method, name.has_uri()) {
            (Method::Html, false) => Some(class()),
            (Method::Html, true) => (self.is_html5 && name.uri() == ns::XHTML).then(class),
            (Method::Xhtml, true) => (name.uri() == ns::XHTML).then(class),
            (Method::Xhtml, false) => self.is_html5.then(class).filter(|class| class.is_known()),
            _ => None,
        }
    }

    /// Whether an element is the HTML element with this name.
    pub fn is(self, name: &QName, local: &str) -> bool {
        name.local().eq_ignore_ascii_case(local) && self.classify(name).is_some()
    }
}

/// Appendix D.
pub(crate) fn is_uri_attribute(element: &str, attribute: &str) -> bool {
    let elements: &[&str] = match lower_case(attribute, &mut [0; 16]) {
        b"action" => &["form"],
        b"archive" | b"classid" | b"data" => &["object"],
        b"background" => &["body"],
        b"cite" => &["blockquote", "del", "ins", "q"],
        b"codebase" => &["applet", "object"],
        b"datasrc" => &["button", "div", "input", "object", "select", "span", "table", "textarea"],
        b"for" => &["script"],
        b"formaction" => &["button", "input"],
        b"href" => &["a", "area", "base", "link"],
        b"icon" => &["command"],
        b"longdesc" => &["frame", "iframe", "img"],
        b"manifest" => &["html"],
        b"name" => &["a"],
        b"poster" => &["video"],
        b"profile" => &["head"],
        b"src" => &["audio", "embed", "frame", "iframe", "img", "input", "script", "source", "track", "video"],
        b"usemap" => &["img", "input", "object"],
        _ => return false,
    };
    elements.iter().any(|known| known.eq_ignore_ascii_case(element))
}

#[rustfmt::skip]
pub(crate) fn is_boolean_attribute(attribute: &str) -> bool {
    matches!(
        lower_case(attribute, &mut [0; 16]),
        b"allowfullscreen" | b"async" | b"autofocus" | b"autoplay" | b"checked" | b"compact" | b"controls" | b"declare"
        | b"default" | b"defer" | b"disabled" | b"formnovalidate" | b"hidden" | b"inert" | b"ismap" | b"itemscope"
        | b"loop" | b"multiple" | b"muted" | b"nohref" | b"noresize" | b"noshade" | b"novalidate" | b"nowrap" | b"open"
        | b"readonly" | b"required" | b"reversed" | b"scoped" | b"seamless" | b"selected" | b"typemustmatch"
    )
}

/// Normalizes to NFC and percent-encodes all but printable ASCII.
pub(crate) fn escape_uri(uri: &str) -> Cow<'_, str> {
    let is_printable = |byte: u8| matches!(byte, b' '..=b'~');
    if uri.bytes().all(is_printable) {
        return Cow::Borrowed(uri);
    }
    let escape = |byte: u8| if is_printable(byte) { (byte as char).to_string() } else { format!("%{byte:02X}") };
    Cow::Owned(Form::Nfc.apply(uri).bytes().map(escape).collect())
}
