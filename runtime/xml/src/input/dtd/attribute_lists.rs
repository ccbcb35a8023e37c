//! Attribute-list declarations (XML 1.0 §3.3).

use super::scanner::Scanner;
use super::{AttributeDefinition, AttributeType};
use crate::input::syntax;
use crate::input::syntax::fault::Scan;
use std::ops::Range;
use xslc_model::Str;
use xslc_model::receiver::AttributeRole;

/// The definitions that a parameter entity stands for. Large DTDs use a few such groups for every element.
#[derive(Clone)]
pub(super) struct AttributeGroup {
    definitions: Range<usize>,
    text_length: usize,
}

/// A parameter entity that was entered between two definitions, and so may turn out to be a group.
struct Candidate {
    name: Str,
    first_definition: usize,
    /// Every reference adds to the growth, so while this stays the same no other entity has had a part.
    growth: u64,
}

impl Scanner<'_, '_> {
    pub fn attribute_list(&mut self) -> Scan<()> {
        self.require_space()?;
        let element = self.name()?;
        let element = self.dtd.declare(element);
        let mut candidate = None;
        while self.between_definitions(element, &mut candidate)? && self.peek() != Some(b'>') {
            let name = self.name()?;
            self.require_space()?;
            let kind = self.attribute_type()?;
            self.require_space()?;
            let default = self.default_value(kind)?.map(Str::from);
            let index = self.dtd.definitions.len();
            self.dtd.definitions.push(AttributeDefinition { name, kind, default });
            self.add_definitions(element, index..index + 1);
        }
        Ok(())
    }

    fn add_definitions(&mut self, element: usize, definitions: Range<usize>) {
        let ranges = &mut self.dtd.element_types[element].unprepared;
        match ranges.last_mut() {
            Some(last) if last.end == definitions.start => last.end = definitions.end,
            _ => ranges.push(definitions),
        }
    }

    /// As `space`, but it notes the groups that end, and takes a known one without reading it again.
    fn between_definitions(&mut self, element: usize, candidate: &mut Option<Candidate>) -> Scan<bool> {
        let mut crossed = false;
        loop {
            let start = syntax::skip_space(self.frame.text.as_bytes(), self.frame.at);
            crossed |= start > self.frame.at;
            self.frame.at = start;
            if self.peek().is_none() && self.frame.sections.is_none() {
                self.end_group(candidate.take());
                self.leave();
            } else if !self.at_reference() {
                return Ok(crossed);
            } else if let Some((group, end)) = self.known_group() {
                self.growth.add(group.text_length, start)?;
                self.add_definitions(element, group.definitions);
                self.frame.at = end;
            } else {
                self.enter_within_markup()?;
                *candidate = Some(Candidate {
                    name: self.frame.name.clone(),
                    first_definition: self.dtd.definitions.len(),
                    growth: self.growth.added,
                });
            }
            crossed = true;
        }
    }

    fn end_group(&mut self, candidate: Option<Candidate>) {
        if let Some(it) = candidate.filter(|it| it.name == self.frame.name && it.growth == self.growth.added) {
            let definitions = it.first_definition..self.dtd.definitions.len();
            // An entity that is not declared yet reads as empty, and an empty one gains nothing.
            if !definitions.is_empty() {
                self.groups.insert(it.name, AttributeGroup { definitions, text_length: self.frame.text.len() });
            }
        }
    }

    /// The group that is referred to here, and the end of the reference.
    fn known_group(&self) -> Option<(AttributeGroup, usize)> {
        let text = self.frame.text.as_str();
        let start = self.frame.at + 1;
        let end = syntax::token_end(text, start);
        let is_allowed = self.frame.is_external && text.as_bytes().get(end) == Some(&b';');
        Some((self.groups.get(&text[start..end]).filter(|_| is_allowed)?.clone(), end + 1))
    }

    fn attribute_type(&mut self) -> Scan<AttributeType> {
        let tokenized = |role| Ok(AttributeType { is_tokenized: true, role });
        if self.peek() == Some(b'(') {
            self.enumeration(false)?;
            return tokenized(AttributeRole::Plain);
        }
        let start = self.frame.at;
        match self.skip_name()? {
            "CDATA" => Ok(AttributeType::default()),
            "ID" => tokenized(AttributeRole::Id),
            "IDREF" | "IDREFS" => tokenized(AttributeRole::IdRef),
            "ENTITY" | "ENTITIES" | "NMTOKEN" | "NMTOKENS" => tokenized(AttributeRole::Plain),
            "NOTATION" => {
                self.require_space()?;
                self.enumeration(true)?;
                tokenized(AttributeRole::Plain)
            }
            _ => {
                self.frame.at = start;
                Err(self.expected("an attribute type such as CDATA"))
            }
        }
    }

    fn enumeration(&mut self, of_names: bool) -> Scan<()> {
        self.expect("(")?;
        loop {
            self.space()?;
            match syntax::token_end(&self.frame.text, self.frame.at) {
                end if end > self.frame.at && !of_names => self.frame.at = end,
                _ => {
                    self.skip_name()?;
                }
            }
            self.space()?;
            if !self.eat("|") {
                return self.expect(")");
            }
        }
    }

    fn default_value(&mut self, kind: AttributeType) -> Scan<Option<String>> {
        if self.eat("#IMPLIED") || self.eat("#REQUIRED") {
            return Ok(None);
        }
        if self.eat("#FIXED") {
            self.require_space()?;
        }
        let literal = self.literal()?;
        let mut value = String::new();
        // A standalone document's external declarations may still use each other.
        let entities = &mut self.dtd.entities;
        let standalone = entities.standalone;
        entities.standalone &= self.outer.is_empty();
        entities.normalize(&self.frame.text[..literal.end], literal.start, self.growth, &mut value)?;
        entities.standalone = standalone;
        if kind.is_tokenized {
            syntax::collapse_spaces(&mut value);
        }
        Ok(Some(value))
    }
}
