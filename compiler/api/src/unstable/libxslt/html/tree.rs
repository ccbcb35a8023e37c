//! Supplies the tags that a page leaves out, and drops those that are out of place.

use super::elements;
use html5ever::tokenizer::Tag;
use xslc_model::receiver::AttributeRole;
use xslc_model::{Attributes, Error, Namespaces, Node, QName, Receiver, Result, StartTag, TreeBuilder, lexical, ns};
use xslc_xml::XmlLimits;

pub struct Tree {
    builder: TreeBuilder,
    limits: XmlLimits,
    open: Vec<String>,
    /// Text comes in pieces, and only all of it shows whether it is blank.
    text: String,
    has_had_head: bool,
    has_had_body: bool,
    /// How many tags for `html`, `head` or `body` were out of place. As many of their end tags are dropped.
    misplaced: usize,
}

/// As much of a written name as XML allows, without any prefix.
fn element_name(written: &str) -> &str {
    let name = written.split(|c| c != ':' && !lexical::is_name_char(c)).next().unwrap_or_default();
    name.rsplit(':').find(|part| lexical::is_ncname(part)).unwrap_or(name)
}

fn attribute_name(written: &str) -> Option<QName> {
    match lexical::split_qname(written)? {
        ("xml", local) => Some(QName::new("xml", ns::XML, local)),
        // HTML has no namespaces, so any other prefix is part of the name.
        _ => Some(QName::plain(written)),
    }
}

fn without_forbidden_characters(text: &str) -> String {
    text.replace(|c| matches!(c, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}'), "")
}

fn attributes_of(tag: &Tag) -> Attributes {
    let mut attributes = Attributes::new();
    for attribute in &tag.attrs {
        let written = &*attribute.name.local;
        let Some(name) = attribute_name(written) else { continue };
        let value =
            if attribute.value.is_empty() && elements::is_boolean(written) { written } else { &attribute.value };
        let is_id = written == "id" || (written == "name" && &*tag.name == "a");
        let role = if is_id { AttributeRole::Id } else { AttributeRole::Plain };
        attributes.push(name, &without_forbidden_characters(value), role);
    }
    attributes
}

impl Tree {
    pub fn new(uri: &str, limits: XmlLimits) -> Result<Tree> {
        let mut builder = TreeBuilder::for_document(uri.into());
        builder.start_document()?;
        Ok(Tree {
            builder,
            limits,
            open: Vec::new(),
            text: String::new(),
            has_had_head: false,
            has_had_body: false,
            misplaced: 0,
        })
    }

    fn is_open(&self, name: &str) -> bool {
        self.open.iter().any(|open| open == name)
    }

    fn push(&mut self, name: &str, attributes: &Attributes) -> Result<()> {
        if self.open.len() >= self.limits.depth {
            let limit = self.limits.depth;
            return Err(Error::limit(format!("the nesting depth of elements is over the limit of {limit}")));
        }
        self.has_had_head |= matches!(name, "head" | "body");
        self.has_had_body |= name == "body";
        self.open.push(name.into());
        self.builder.start_element(&StartTag::new(&QName::plain(name), &Namespaces::NONE, attributes))
    }

    fn pop(&mut self) -> Result<()> {
        self.open.pop();
        self.builder.end_element()
    }

    /// Ends the elements that `name` cannot be in, and starts those that it must be in.
    fn make_room_for(&mut self, name: &str) -> Result<()> {
        while self.open.last().is_some_and(|open| elements::is_ended_by(open, name)) {
            self.pop()?;
        }
        let none = Attributes::new();
        if self.open.is_empty() && name != "html" {
            self.push("html", &none)?;
        }
        if matches!(name, "html" | "head" | "body") {
            return Ok(());
        }
        if self.open.len() == 1 && elements::belongs_in_head(name) {
            return if self.has_had_head { Ok(()) } else { self.push("head", &none) };
        }
        if self.has_had_body || elements::is_for_frames(name) || self.is_open("head") {
            return Ok(());
        }
        self.push("body", &none)
    }

    fn send_text(&mut self) -> Result<()> {
        let text = without_forbidden_characters(&std::mem::take(&mut self.text));
        let is_blank = lexical::is_blank(&text);
        if text.is_empty() || (is_blank && self.open.is_empty()) {
            return Ok(());
        }
        if !is_blank && self.open.last().is_none_or(|open| open == "html" || open == "head") {
            self.make_room_for("p")?;
            self.push("p", &Attributes::new())?;
        }
        self.builder.text(&text)
    }

    pub fn text(&mut self, text: &str) -> Result<()> {
        let is_at_start = self.open.is_empty() && self.text.is_empty();
        self.text.push_str(if is_at_start { text.trim_start_matches(lexical::is_space) } else { text });
        Ok(())
    }

    pub fn start_tag(&mut self, tag: &Tag) -> Result<()> {
        self.send_text()?;
        let name = element_name(&tag.name);
        self.make_room_for(name)?;
        let is_misplaced = match name {
            "html" => !self.open.is_empty(),
            "head" => self.open.len() != 1,
            "body" => self.is_open("body"),
            _ => false,
        };
        if is_misplaced {
            self.misplaced += 1;
            return Ok(());
        }
        self.push(name, &attributes_of(tag))?;
        if tag.self_closing || elements::is_void(name) { self.pop() } else { Ok(()) }
    }

    pub fn end_tag(&mut self, written: &str) -> Result<()> {
        self.send_text()?;
        let name = element_name(written);
        if self.misplaced > 0 && matches!(name, "html" | "head" | "body") {
            self.misplaced -= 1;
            return Ok(());
        }
        let rank = elements::rank(name);
        let nearest = self.open.iter().rposition(|open| open == name || elements::rank(open) > rank);
        if let Some(depth) = nearest.filter(|depth| self.open[*depth] == name) {
            while self.open.len() > depth {
                self.pop()?;
            }
        }
        Ok(())
    }

    /// HTML5 takes a processing instruction for a comment that starts with `?`, and a CDATA section for one too.
    pub fn comment(&mut self, text: &str) -> Result<()> {
        if text.starts_with("[CDATA[") {
            return self.text(&format!("<!{text}>"));
        }
        self.send_text()?;
        let text = without_forbidden_characters(text);
        let instruction = text.strip_prefix('?').map(|it| it.split_once(lexical::is_space).unwrap_or((it, "")));
        match instruction {
            Some((target, data)) if lexical::is_ncname(target) => {
                self.builder.processing_instruction(target, data.trim_start())
            }
            _ => self.builder.comment(&text),
        }
    }

    pub fn finish(mut self) -> Result<Node> {
        self.send_text()?;
        while !self.open.is_empty() {
            self.pop()?;
        }
        self.builder.end_document()?;
        self.builder.build()
    }
}
