//! Text on its way to the encoder.

use super::tree::Element;
use crate::output::characters::sink::{Destination, Repertoire, Sink, output_charset};
use crate::output::parameters::OutputParameters;
use xslc_model::Result;

/// A character that the encoding lacks becomes a reference wherever it is, in a comment or plain text too.
pub(super) struct Page<'a> {
    sink: Sink<'a>,
    repertoire: Repertoire,
}

pub(super) fn markup_reference(byte: u8) -> Option<&'static str> {
    match byte {
        b'<' => Some("&lt;"),
        b'>' => Some("&gt;"),
        b'&' => Some("&amp;"),
        _ => None,
    }
}

impl<'a> Page<'a> {
    pub fn new(parameters: &OutputParameters, destination: Destination<'a>) -> Result<Self> {
        let (charset, repertoire) = output_charset(parameters)?;
        Ok(Page { sink: Sink::new(parameters, charset, destination), repertoire })
    }

    pub fn put(&mut self, pieces: &[&str]) -> Result<()> {
        let out = &mut self.sink.buffer;
        for piece in pieces {
            if matches!(self.repertoire, Repertoire::Unicode) || piece.is_ascii() {
                out.push_str(piece);
                continue;
            }
            for c in piece.chars() {
                if self.repertoire.has(c) { out.push(c) } else { out.push_str(&format!("&#{};", c as u32)) }
            }
        }
        self.sink.write_if_full()
    }

    /// `reference` gives what stands for an ASCII character.
    pub fn put_escaped(&mut self, text: &str, reference: impl Fn(u8) -> Option<&'static str>) -> Result<()> {
        let mut start = 0;
        for (at, reference) in text.bytes().enumerate().filter_map(|(at, byte)| Some((at, reference(byte)?))) {
            self.put(&[&text[start..at], reference])?;
            start = at + 1;
        }
        self.put(&[&text[start..]])
    }

    /// In whichever quotes it does not hold.
    pub fn put_quoted(&mut self, text: &str) -> Result<()> {
        match (text.contains('"'), text.contains('\'')) {
            (false, _) => self.put(&["\"", text, "\""]),
            (true, false) => self.put(&["'", text, "'"]),
            (true, true) => self.put(&["\"", &text.replace('"', "&quot;"), "\""]),
        }
    }

    /// A start tag, as far as its attributes.
    pub fn open_tag(&mut self, element: &Element) -> Result<()> {
        self.put(&["<", element.name.lexical()])?;
        for (prefix, uri) in &element.declarations {
            self.put(&[if prefix.is_empty() { " xmlns" } else { " xmlns:" }, prefix, "="])?;
            self.put_quoted(&uri.replace("&", "&amp;").replace("<", "&lt;"))?;
        }
        Ok(())
    }

    pub fn doctype(&mut self, name: &str, public_id: Option<&str>, system_id: Option<&str>) -> Result<()> {
        let keyword = match (public_id, system_id) {
            (Some(_), _) => " PUBLIC",
            (None, Some(_)) => " SYSTEM",
            (None, None) => "",
        };
        self.put(&["<!DOCTYPE ", name, keyword])?;
        for id in public_id.into_iter().chain(system_id) {
            self.put(&[" "])?;
            self.put_quoted(id)?;
        }
        self.put(&[">"])
    }

    pub fn instruction(&mut self, target: &str, data: &str, end: &str) -> Result<()> {
        self.put(&["<?", target, if data.is_empty() { "" } else { " " }, data, end])
    }

    pub fn finish(mut self) -> Result<()> {
        self.sink.finish()
    }
}
