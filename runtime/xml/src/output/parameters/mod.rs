//! Serialization parameters (Serialization 3.1 §3).

mod document;

use crate::input::is_public_id_char;
use std::collections::BTreeMap;
use xslc_model::{Error, Namespaces, QName, Result, error, lexical};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    Xml,
    Xhtml,
    Html,
    Text,
    Json,
    Adaptive,
}

impl Method {
    pub fn named(name: &str) -> Result<Method> {
        Ok(match name {
            "xml" => Method::Xml,
            "xhtml" => Method::Xhtml,
            "html" => Method::Html,
            "text" => Method::Text,
            "json" => Method::Json,
            "adaptive" => Method::Adaptive,
            _ => return Err(error!("SEPM0016", "the output method `{name}` is not supported").with_hint(METHODS)),
        })
    }
}

const METHODS: &str = "use xml, xhtml, html, text, json or adaptive";

/// What has been set. The rest takes the defaults of XSLT 3.0 §26 when a serializer is made.
#[derive(Clone, Debug, Default)]
pub struct OutputParameters {
    values: BTreeMap<&'static str, String>,
    pub(super) characters: BTreeMap<char, String>,
    /// With no `version` or `html-version`, the html method writes HTML 4 and not 5.
    pub default_html4: bool,
    /// With no `method`, an XHTML document takes the xml method, as the implicit result of an XSLT 1.0 stylesheet does.
    pub backwards_compatible: bool,
    /// The xml, html and text methods write what libxslt would, and not what the standard says.
    pub libxslt_habits: bool,
}

fn is_flag(name: &str) -> bool {
    matches!(
        name,
        "allow-duplicate-names"
            | "byte-order-mark"
            | "escape-uri-attributes"
            | "include-content-type"
            | "indent"
            | "omit-xml-declaration"
            | "undeclare-prefixes"
    )
}

/// A list of names as it is stored: each `local` or `Q{uri}local`.
pub(super) fn canonical_names(list: &str, namespaces: &Namespaces, default_uri: &str) -> Option<String> {
    let canonical = |written: &str| {
        let name = lexical::resolve_eqname(written, namespaces, default_uri).ok()?;
        Some(if name.has_uri() { name.expanded() } else { name.local().into() })
    };
    Some(lexical::tokens(list).map(canonical).collect::<Option<Vec<_>>>()?.join(" "))
}

pub(super) fn decimal(text: &str) -> Option<f64> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_decimal = digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    if is_decimal { text.parse().ok() } else { None }
}

/// The value as it is stored, or else what the parameter takes.
fn canonical(name: &str, value: &str) -> Result<String, &'static str> {
    let token = lexical::trim(value);
    let keep_if = |is_valid: bool, text: &str, domain| if is_valid { Ok(text.into()) } else { Err(domain) };
    let names = || canonical_names(token, &Namespaces::NONE, "");
    match name {
        "standalone" if token == "omit" => Ok(token.into()),
        _ if is_flag(name) || name == "standalone" => match token {
            "yes" | "true" | "1" => Ok("yes".into()),
            "no" | "false" | "0" => Ok("no".into()),
            _ => Err(if name == "standalone" { "yes, no or omit" } else { "yes or no" }),
        },
        "cdata-section-elements" | "suppress-indentation" => names().ok_or("a list of names"),
        "method" => names()
            .filter(|method| Method::named(method).is_ok() || (method.starts_with("Q{") && !method.contains(' ')))
            .ok_or("xml, xhtml, html, text, json or adaptive"),
        "json-node-output-method" => names()
            .filter(|it| matches!(it.as_str(), "xml" | "xhtml" | "html" | "text") || it.starts_with("Q{"))
            .ok_or("xml, xhtml, html or text"),
        "doctype-public" => keep_if(value.chars().all(is_public_id_char), value, "a public identifier"),
        "doctype-system" => keep_if(!(value.contains('"') && value.contains('\'')), value, "one kind of quote at most"),
        "encoding" => keep_if(token.bytes().all(|byte| byte.is_ascii_graphic()), token, "the name of an encoding"),
        "html-version" => keep_if(decimal(token).is_some(), token, "a decimal number"),
        "normalization-form" => {
            let is_token = !token.is_empty() && token.chars().all(|c| c == ':' || lexical::is_name_char(c));
            keep_if(is_token, token, "NFC, NFD, NFKC, NFKD, fully-normalized or none")
        }
        "version" => Ok(token.into()),
        _ => Ok(value.into()),
    }
}

impl OutputParameters {
    /// The parameters that [`OutputParameters::set`] takes: all but `use-character-maps`.
    pub const NAMES: &[&str] = &[
        "allow-duplicate-names",
        "byte-order-mark",
        "cdata-section-elements",
        "doctype-public",
        "doctype-system",
        "encoding",
        "escape-uri-attributes",
        "html-version",
        "include-content-type",
        "indent",
        "item-separator",
        "json-node-output-method",
        "media-type",
        "method",
        "normalization-form",
        "omit-xml-declaration",
        "standalone",
        "suppress-indentation",
        "undeclare-prefixes",
        "version",
    ];

    /// Sets or replaces a parameter. Names in a value are written `local` or `Q{uri}local`.
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        let Some(name) = Self::NAMES.iter().find(|known| **known == name) else {
            let error = error!("SEPM0016", "there is no serialization parameter `{name}`");
            return Err(error.with_hint(format!("the parameters are {}", Self::NAMES.join(", "))));
        };
        let refusal = |domain| -> Error { error!("SEPM0016", "`{name}` takes {domain}, not \"{value}\"") };
        self.values.insert(name, canonical(name, value).map_err(refusal)?);
        Ok(())
    }

    /// Makes a parameter absent, as `item-separator="#absent"` does.
    pub fn unset(&mut self, name: &str) {
        self.values.remove(name);
    }

    /// The value that was set; a boolean is `yes` or `no`.
    pub fn get(&self, name: &str) -> Option<String> {
        self.values.get(name).cloned()
    }

    pub fn map_character(&mut self, c: char, replacement: &str) {
        self.characters.insert(c, replacement.into());
    }

    /// What was set, in order of name.
    pub fn entries(&self) -> Vec<(String, String)> {
        self.values.iter().map(|(name, value)| (name.to_string(), value.clone())).collect()
    }

    pub fn character_map(&self) -> Vec<(char, String)> {
        self.characters.clone().into_iter().collect()
    }

    /// The usual extension, without its dot, for a file of the method that was set.
    pub fn file_extension(&self) -> &'static str {
        match self.value("method") {
            Some("html") => "html",
            Some("xhtml") => "xhtml",
            Some("json") => "json",
            Some("text" | "adaptive") => "txt",
            _ => "xml",
        }
    }

    pub(super) fn value(&self, name: &str) -> Option<&str> {
        self.values.get(name).map(String::as_str)
    }

    pub(super) fn method(&self) -> Result<Option<Method>> {
        self.value("method").map(Method::named).transpose()
    }

    /// For the parameters whose empty value means that they are absent.
    pub(super) fn non_empty(&self, name: &str) -> Option<&str> {
        self.value(name).filter(|value| !value.is_empty())
    }

    pub(super) fn flag(&self, name: &str, default: bool) -> bool {
        self.value(name).map_or(default, |value| value == "yes")
    }

    pub(super) fn names(&self, name: &str) -> Vec<QName> {
        lexical::tokens(self.value(name).unwrap_or_default()).map(QName::from_expanded).collect()
    }

    pub(super) fn encoding(&self) -> &str {
        self.value("encoding").unwrap_or("UTF-8")
    }
}
