//! Character expansion (Serialization 3.1 §4, phase 3): character maps, Unicode normalization and escaping.

use super::sink::Repertoire;
use super::special::{BEYOND_ASCII, Context, find_special, has_special};
use super::unicode::Form;
use crate::output::parameters::OutputParameters;
use std::collections::BTreeMap;
use std::fmt::Write;
use xslc_model::{Error, Result, error};

/// The language that is written, which decides what control characters may appear.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Syntax {
    Xml10,
    Xml11,
    Html4,
    Html5,
    /// Text, JSON and adaptive output.
    Other,
}

pub(crate) struct Escaper {
    pub syntax: Syntax,
    repertoire: Repertoire,
    encoding: String,
    /// `BEYOND_ASCII` or 0.
    narrowness: u8,
    characters: BTreeMap<char, String>,
    pub form: Option<Form>,
    /// Whether there is a character map or a normalization form.
    transforms: bool,
}

impl Escaper {
    pub fn new(parameters: &OutputParameters, repertoire: Repertoire, syntax: Syntax) -> Result<Escaper> {
        let form = Form::of(parameters)?;
        let characters = parameters.characters.clone();
        let narrowness = if matches!(repertoire, Repertoire::Unicode) { 0 } else { BEYOND_ASCII };
        let transforms = form.is_some() || !characters.is_empty();
        let encoding = parameters.encoding().into();
        Ok(Escaper { syntax, repertoire, encoding, narrowness, characters, form, transforms })
    }

    /// Maps, normalizes and escapes.
    #[inline(always)]
    pub fn expand(&self, text: &str, context: Context, out: &mut String) -> Result<()> {
        if self.transforms { self.transform(text, context, out) } else { self.escape(text, context, out) }
    }

    fn transform(&self, text: &str, context: Context, out: &mut String) -> Result<()> {
        let unmapped = |run: &str, out: &mut String| match self.form {
            Some(form) => self.escape(&form.apply(run), context, out),
            None => self.escape(run, context, out),
        };
        let mut start = 0;
        for (at, c) in text.char_indices() {
            if let Some(replacement) = self.characters.get(&c) {
                unmapped(&text[start..at], out)?;
                self.escape(replacement, Context::Plain, out)?;
                start = at + c.len_utf8();
            } else if let Some(form) = self.form.filter(|_| at == 0 && self.syntax != Syntax::Other) {
                form.check_start(text)?;
            }
        }
        unmapped(&text[start..], out)
    }

    #[inline(always)]
    pub fn escape(&self, text: &str, context: Context, out: &mut String) -> Result<()> {
        let mask = context as u8 | self.narrowness;
        if mask == Context::Plain as u8 || !has_special(text.as_bytes(), mask) {
            out.push_str(text);
            return Ok(());
        }
        self.escape_special(text, context, mask, out)
    }

    #[inline(never)]
    fn escape_special(&self, mut text: &str, context: Context, mask: u8, out: &mut String) -> Result<()> {
        while let Some(at) = find_special(text.as_bytes(), mask) {
            out.push_str(&text[..at]);
            let mut rest = text[at..].chars();
            let c = rest.next().unwrap_or_default();
            text = rest.as_str();
            match (context, c) {
                (Context::Json, _) => self.json_character(c, out),
                (Context::Plain | Context::Literal, _) => self.literal_character(c, context, out)?,
                (Context::Unescaped, _) if self.repertoire.has(c) => out.push(c),
                (Context::HtmlAttribute, '&') if text.starts_with('{') => out.push('&'),
                (_, '&') => out.push_str("&amp;"),
                (_, '<') => out.push_str("&lt;"),
                (_, '>') => out.push_str("&gt;"),
                (_, '"') => out.push_str("&quot;"),
                (_, '\u{A0}') if self.is_html() => out.push_str("&nbsp;"),
                _ if self.needs_reference(c) => self.reference(c, out)?,
                _ => out.push(c),
            }
        }
        out.push_str(text);
        Ok(())
    }

    /// Writes the name of an element or attribute.
    #[inline(always)]
    pub fn name(&self, name: &str, out: &mut String) -> Result<()> {
        if self.narrowness != 0 && !name.is_ascii() {
            return self.escape_special(name, Context::Plain, BEYOND_ASCII, out);
        }
        out.push_str(name);
        Ok(())
    }

    pub fn is_html(&self) -> bool {
        matches!(self.syntax, Syntax::Html4 | Syntax::Html5)
    }

    /// Whether a character would be lost or changed if it were written as itself.
    pub fn needs_reference(&self, c: char) -> bool {
        c.is_control() || c == '\u{2028}' || !self.repertoire.has(c)
    }

    pub fn reference(&self, c: char, out: &mut String) -> Result<()> {
        self.check_allowed(c)?;
        let code = c as u32;
        let written = if self.is_html() && !self.repertoire.has(c) {
            write!(out, "&#{code};")
        } else {
            write!(out, "&#x{code:X};")
        };
        written.map_err(Error::write)
    }

    fn check_allowed(&self, c: char) -> Result<()> {
        let code = c as u32;
        match self.syntax {
            _ if !c.is_control() || matches!(c, '\t' | '\n' | '\r') => Ok(()),
            Syntax::Html4 => Err(error!("SERE0014", "HTML 4 does not allow the character U+{code:04X}")
                .with_hint("set html-version=\"5\", or check whether the source declares its real encoding")),
            Syntax::Xml10 if c < ' ' => Err(error!("SERE0006", "XML 1.0 does not allow the character U+{code:04X}")),
            _ => Ok(()),
        }
    }

    fn literal_character(&self, c: char, context: Context, out: &mut String) -> Result<()> {
        let code = c as u32;
        if context == Context::Literal {
            self.check_allowed(c)?;
            if self.syntax == Syntax::Xml11 && c.is_control() && c != '\u{85}' {
                return Err(error!(
                    "SERE0006",
                    "XML 1.1 allows U+{code:04X} only as a reference, and none can be here"
                ));
            }
        }
        if !self.repertoire.has(c) {
            let message =
                format!("{} lacks \"{c}\" (U+{code:04X}), and no reference can stand for it here", self.encoding);
            return Err(Error::new("SERE0008", message).with_hint("use the encoding UTF-8"));
        }
        out.push(c);
        Ok(())
    }

    fn json_character(&self, c: char, out: &mut String) {
        match c {
            '"' | '\\' | '/' => out.extend(['\\', c]),
            '\u{8}' => out.push_str("\\b"),
            '\u{C}' => out.push_str("\\f"),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            _ if c.is_control() || !self.repertoire.has(c) => {
                out.extend(c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04X}")));
            }
            _ => out.push(c),
        }
    }
}
