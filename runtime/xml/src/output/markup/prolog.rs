//! The XML declaration and the DOCTYPE.

use super::html::Dialect;
use crate::output::characters::escape::{Escaper, Syntax};
use crate::output::characters::special::Context;
use crate::output::parameters::{Method, OutputParameters};
use xslc_model::{QName, Result, bail, error, lexical};

/// Checks the parameters that concern the version, and gives it.
pub(crate) fn syntax(dialect: Dialect, parameters: &OutputParameters) -> Result<Syntax> {
    if dialect.method == Method::Html {
        return Ok(if dialect.is_html5 { Syntax::Html5 } else { Syntax::Html4 });
    }
    let version = parameters.value("version").unwrap_or("1.0");
    if parameters.flag("omit-xml-declaration", false) {
        if standalone(parameters).is_some() {
            bail!("SEPM0009", "`standalone` needs the XML declaration, which `omit-xml-declaration` leaves out");
        }
        if version != "1.0" && parameters.non_empty("doctype-system").is_some() {
            bail!(
                "SEPM0009",
                "XML {version} with a DOCTYPE needs the declaration that `omit-xml-declaration` leaves out"
            );
        }
    }
    match version {
        "1.0" if parameters.flag("undeclare-prefixes", false) => {
            bail!("SEPM0010", "`undeclare-prefixes` needs version=\"1.1\"")
        }
        "1.0" => Ok(Syntax::Xml10),
        "1.1" => Ok(Syntax::Xml11),
        _ => bail!("SESU0013", "XML version \"{version}\" is not supported; use 1.0 or 1.1"),
    }
}

fn standalone(parameters: &OutputParameters) -> Option<&str> {
    parameters.value("standalone").filter(|value| *value != "omit")
}

/// Writes what comes before the first element, and watches over the top level.
pub(crate) struct Prolog {
    dialect: Dialect,
    public_id: Option<String>,
    system_id: Option<String>,
    indents: bool,
    /// Whether the parameters allow only one element and no text at the top level.
    needs_document: bool,
    has_element: bool,
    has_text: bool,
    /// Whether the XML declaration was the last thing written, with no line break after it.
    after_declaration: bool,
}

impl Prolog {
    /// Writes the XML declaration, if one is wanted.
    pub fn start(dialect: Dialect, parameters: &OutputParameters, indents: bool, out: &mut String) -> Prolog {
        let is_xml = dialect.method != Method::Html;
        let declares = is_xml && !parameters.flag("omit-xml-declaration", false);
        if declares {
            let version = parameters.value("version").unwrap_or("1.0");
            out.extend(["<?xml version=\"", version, "\" encoding=\"", parameters.encoding(), "\""]);
            if let Some(value) = standalone(parameters) {
                out.extend([" standalone=\"", value, "\""]);
            }
            out.push_str("?>");
        }
        let system_id = parameters.non_empty("doctype-system").map(String::from);
        let public_id = parameters.non_empty("doctype-public").filter(|_| !is_xml || system_id.is_some());
        Prolog {
            dialect,
            needs_document: is_xml && (system_id.is_some() || standalone(parameters).is_some()),
            public_id: public_id.map(String::from),
            system_id,
            indents,
            has_element: false,
            has_text: false,
            after_declaration: declares,
        }
    }

    fn require_document(&self, found: &str) -> Result<()> {
        if !self.needs_document {
            return Ok(());
        }
        Err(error!(
            "SEPM0004",
            "with `doctype-system` or `standalone` the result must be a document, but it has {found}"
        )
        .with_hint("wrap the result in one element, or drop the parameter"))
    }

    pub fn before_text(&mut self, text: &str) -> Result<()> {
        self.after_declaration = false;
        if lexical::is_blank(text) {
            return Ok(());
        }
        self.has_text = true;
        self.require_document("text outside its root element")
    }

    /// A DOCTYPE written with escaping disabled takes the place of the implied one of HTML5.
    pub fn note_written_doctype(&mut self) {
        self.has_text = true;
    }

    pub fn before_markup(&mut self, out: &mut String) {
        if self.after_declaration && (self.indents || self.system_id.is_some()) {
            out.push('\n');
        }
        self.after_declaration = false;
    }

    pub fn before_element(&mut self, name: &QName, escaper: &Escaper, out: &mut String) -> Result<()> {
        self.before_markup(out);
        if self.has_element {
            return self.require_document("several root elements");
        }
        self.has_element = true;
        let keyword = match (&self.public_id, &self.system_id) {
            (Some(_), _) => " PUBLIC",
            (None, Some(_)) => " SYSTEM",
            _ if self.dialect.is_html5 && !self.has_text && self.dialect.is(name, "html") => "",
            _ => return Ok(()),
        };
        out.push_str("<!DOCTYPE ");
        escaper.name(if self.dialect.method == Method::Html { "html" } else { name.lexical() }, out)?;
        out.push_str(keyword);
        for id in self.public_id.iter().chain(&self.system_id) {
            let quote = if id.contains('"') { '\'' } else { '"' };
            out.extend([' ', quote]);
            escaper.escape(id, Context::Literal, out)?;
            out.push(quote);
        }
        out.push_str(if self.indents || !keyword.is_empty() { ">\n" } else { ">" });
        Ok(())
    }
}
