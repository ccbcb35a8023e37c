//! Entity declarations and external identifiers (XML 1.0 §4.2).

use super::scanner::Scanner;
use crate::input::entities::{Definition, Entity, ExternalId, resolve};
use crate::input::syntax::fault::{Scan, malformed};
use crate::input::syntax::{self, Reference, is_public_id_char};
use std::sync::Arc;
use xslc_model::lexical;

impl Scanner<'_, '_> {
    pub fn entity_declaration(&mut self) -> Scan<()> {
        let is_declared_outside = !self.outer.is_empty();
        self.require_space()?;
        let is_parameter = self.eat("%");
        if is_parameter {
            self.require_space()?;
        }
        let name = self.name_without_colon()?;
        self.require_space()?;
        let definition = if self.at_quote() {
            let literal = self.literal()?;
            let mut value = std::mem::take(&mut self.scratch);
            value.clear();
            self.frame.at = literal.start;
            self.entity_value(literal.end, &mut value)?;
            self.frame.at = literal.end + 1;
            self.scratch = value;
            Definition::Internal(self.scratch.as_str().into())
        } else {
            let id = self.external_id(false)?;
            if id.written.contains('#') {
                return Err(malformed(self.frame.at, "the system identifier of an entity cannot have a fragment")
                    .with_hint("write `%23` for a `#` in a file name"));
            }
            if self.space()? && !is_parameter && self.eat("NDATA") {
                self.require_space()?;
                self.skip_name()?;
                if !self.dtd.entities.declared.contains_key(&name) {
                    self.dtd.unparsed.push((name.clone(), id));
                }
                Definition::Unparsed
            } else {
                Definition::External(Arc::new(id))
            }
        };
        // The first declaration of a name binds.
        if is_parameter {
            self.parameters.entry(name).or_insert(definition);
        } else {
            self.dtd.entities.declared.entry(name).or_insert(Entity { definition, is_declared_outside });
        }
        Ok(())
    }

    /// Appends the replacement text (XML §4.5) of the current frame up to `end`.
    fn entity_value(&mut self, end: usize, value: &mut String) -> Scan<()> {
        loop {
            let text = &self.frame.text[..end];
            let start = self.frame.at;
            let at = memchr::memchr2(b'%', b'&', &text.as_bytes()[start..]).map_or(end, |length| start + length);
            value.push_str(&text[start..at]);
            self.frame.at = at;
            match text.as_bytes().get(at) {
                None => return Ok(()),
                Some(b'&') => {
                    let (reference, after) = syntax::reference(text, at)?;
                    match reference {
                        Reference::Character(c) => value.push(c),
                        Reference::Entity(_) => value.push_str(&text[at..after]),
                    }
                    self.frame.at = after;
                }
                Some(_) => {
                    self.enter_within_markup()?;
                    self.entity_value(self.frame.text.len(), value)?;
                    self.leave();
                }
            }
        }
    }

    /// A notation may have a public identifier alone.
    pub fn external_id(&mut self, of_notation: bool) -> Scan<ExternalId> {
        let mut id = ExternalId { written: String::new(), uri: String::new(), public_id: None, catalogued_by: None };
        if self.eat("PUBLIC") {
            self.require_space()?;
            let literal = self.literal()?;
            let public_id = &self.frame.text[literal.clone()];
            if let Some(offset) = public_id.find(|c| !is_public_id_char(c)) {
                return Err(malformed(literal.start + offset, "a public identifier cannot have this character"));
            }
            id.public_id = Some(lexical::tokens(public_id).collect::<Vec<_>>().join(" "));
            match (self.space()?, self.at_quote()) {
                (_, false) if of_notation => return Ok(id),
                (true, true) => {}
                _ => return Err(self.expected("whitespace and a system identifier")),
            }
        } else if self.eat("SYSTEM") {
            self.require_space()?;
        } else {
            return Err(self.expected("SYSTEM or PUBLIC"));
        }
        let literal = self.literal()?;
        id.written = self.frame.text[literal].into();
        id.uri = resolve(&id.written, self.file().map_or("", |(_, place)| &place.uri));
        id.catalogued_by = self.frame.catalogued_by.clone();
        Ok(id)
    }
}
