//! ELEMENT and ATTLIST declarations.

use super::AttributeType;
use super::scanner::Scanner;
use crate::input::fault::{Scan, over_limit};
use crate::input::syntax;
use hashbrown::hash_map::Entry;
use xslc_model::receiver::AttributeRole;

impl Scanner<'_, '_> {
    pub fn element_declaration(&mut self) -> Scan<()> {
        self.require_space()?;
        let name = self.name()?;
        self.require_space()?;
        let is_element_only = !(self.eat("EMPTY") || self.eat("ANY")) && self.content_model()?;
        let index = self.dtd.declare(name);
        self.dtd.element_types[index].element_only.get_or_insert(is_element_only);
        Ok(())
    }

    /// Checks a model in parentheses, and tells whether it has elements only.
    fn content_model(&mut self) -> Scan<bool> {
        self.expect("(")?;
        self.space()?;
        if self.eat("#PCDATA") {
            return self.mixed_content().map(|()| false);
        }
        // For each open group, the separator that it uses.
        let mut groups = vec![None];
        loop {
            while self.eat("(") {
                groups.push(None);
                self.space()?;
            }
            self.skip_name()?;
            loop {
                self.frame.at += usize::from(matches!(self.peek(), Some(b'?' | b'*' | b'+')));
                let Some(separator) = groups.last_mut() else { return Ok(true) };
                self.space()?;
                match self.peek() {
                    Some(b')') => drop(groups.pop()),
                    Some(found @ (b'|' | b',')) if *separator.get_or_insert(found) == found => break,
                    _ => return Err(self.expected("`)` or the separator of this group")),
                }
                self.frame.at += 1;
            }
            self.frame.at += 1;
            self.space()?;
        }
    }

    fn mixed_content(&mut self) -> Scan<()> {
        self.space()?;
        if self.eat(")") {
            self.eat("*");
            return Ok(());
        }
        while self.eat("|") {
            self.space()?;
            self.skip_name()?;
            self.space()?;
        }
        self.expect(")*")
    }

    pub fn attribute_list(&mut self) -> Scan<()> {
        self.require_space()?;
        let element = self.name()?;
        let index = self.dtd.declare(element);
        while self.space()? && self.peek() != Some(b'>') {
            let name = self.name()?;
            self.require_space()?;
            let kind = self.attribute_type()?;
            self.require_space()?;
            let default = self.default_value(kind)?;
            let element = &mut self.dtd.element_types[index];
            if element.defaults.len() >= self.growth.limits.attributes {
                return Err(over_limit(
                    self.frame.at,
                    "the number of attributes of an element",
                    element.defaults.len(),
                ));
            }
            // The first declaration of an attribute binds.
            if let Entry::Vacant(entry) = element.attributes.entry(name) {
                element.defaults.extend(default.map(|value| (entry.key().clone(), value.into())));
                entry.insert(kind);
            }
        }
        Ok(())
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
                _ => drop(self.skip_name()?),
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
        let (literal, mut value) = (self.literal()?, String::new());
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
