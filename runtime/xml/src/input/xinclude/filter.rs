//! Takes the XInclude elements out of one resource's events, and fixes up the base URIs of what replaces them
//! (XInclude 1.0 §4.5).

use super::nesting::{Nesting, OpenElement, Role};
use crate::input::entities::resolve;
use crate::input::syntax::fault::unreadable;
use xslc_model::receiver::{AttributeRole, Note};
use xslc_model::{Item, QName, Receiver, Result, StartTag, Str, lexical, ns, uri};

pub(super) struct Filter<'f> {
    pub nesting: &'f mut Nesting,
    pub out: &'f mut dyn Receiver,
}

/// The base URIs of one element.
struct Bases {
    /// Before its own `xml:base` applies.
    inherited: Str,
    own: Str,
    /// Whether it is at the top level of an external entity.
    starts_entity: bool,
}

impl Filter<'_> {
    fn take_bases(&mut self, tag: &StartTag) -> Bases {
        let entity_base = self.nesting.entity_base.take();
        let starts_entity = entity_base.is_some();
        let parent_base = self.nesting.open.last().map_or(&self.nesting.base, |parent| &parent.base);
        let inherited = entity_base.unwrap_or_else(|| parent_base.clone());
        let own = match tag.attributes.iter().find(|it| it.name.has_prefix() && it.name.is(ns::XML, "base")) {
            Some(written) => resolve(written.value, &inherited).into(),
            None => inherited.clone(),
        };
        Bases { inherited, own, starts_entity }
    }

    /// Sends a tag on, so that its element keeps its base URI under its parent in the result.
    fn copy(&mut self, tag: &StartTag, bases: &Bases) -> Result<()> {
        let outer_base = self.nesting.parent_base();
        let keeps_parent = matches!(self.nesting.innermost_role(), Some(Role::Copied));
        let is_moved = !keeps_parent && bases.inherited != *outer_base;
        // As in libxml2, only a change of folder shows as an attribute.
        if is_moved && uri::relativize(&bases.inherited, outer_base).contains('/') {
            let relative = uri::relativize(&bases.own, outer_base);
            let mut attributes = tag.attributes.clone();
            attributes.set(QName::new("xml", ns::XML, "base"), &relative, AttributeRole::Plain);
            self.out.start_element(&tag.with_attributes(&attributes))?;
        } else {
            if is_moved || bases.starts_entity {
                self.out.note(Note::BaseUri(&bases.inherited))?;
            }
            self.out.start_element(tag)?;
        }
        if !self.nesting.is_parent_an_element() {
            self.nesting.roots += 1;
        }
        Ok(())
    }
}

impl Receiver for Filter<'_> {
    fn start_document(&mut self) -> Result<()> {
        if self.nesting.is_document { self.out.start_document() } else { Ok(()) }
    }

    fn end_document(&mut self) -> Result<()> {
        match &mut *self.nesting {
            Nesting { is_document: false, .. } => Ok(()),
            Nesting { roots: 1, .. } | Nesting { is_in_element: true, .. } => self.out.end_document(),
            nesting => Err(nesting.refuse(unreadable("exactly one element must take the place of the root element"))),
        }
    }

    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        let bases = self.take_bases(tag);
        let nesting = &mut *self.nesting;
        let namespaces = nesting.inheritance.apply(tag.namespaces);
        let tag = tag.with_namespaces(&namespaces);
        let role = match nesting.role_of(&tag, &bases.own) {
            Ok(role) => role,
            Err(mistake) if nesting.keeps_failures && nesting.is_copying() => {
                nesting.warnings.push(mistake);
                Role::Copied
            }
            Err(mistake) => return Err(nesting.refuse(mistake)),
        };
        if matches!(role, Role::Copied) {
            self.copy(&tag, &bases)?;
        } else {
            tag.send_place(self.out)?;
        }
        self.nesting.open.push(OpenElement { role, base: bases.own, namespaces });
        Ok(())
    }

    fn end_element(&mut self) -> Result<()> {
        if let Some(inclusion) = &mut self.nesting.pending {
            inclusion.has_ended = true;
        }
        match self.nesting.open.pop().map(|element| element.role) {
            Some(Role::Copied) => self.out.end_element(),
            Some(Role::Include { failure: Some(failure), .. }) => {
                self.nesting.fail_without_fallback(*failure, self.out)
            }
            _ => Ok(()),
        }
    }

    fn text(&mut self, text: &str) -> Result<()> {
        if !self.nesting.is_copying() {
            return Ok(());
        }
        if self.nesting.is_parent_an_element() {
            return self.out.text(text);
        }
        if !lexical::is_blank(text) {
            return Err(self.nesting.refuse(unreadable("text cannot take the place of the root element")));
        }
        Ok(())
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        if self.nesting.is_copying() { self.out.comment(text) } else { Ok(()) }
    }

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        let nesting = &mut *self.nesting;
        let entity_base = nesting.entity_base.take();
        if !nesting.is_copying() {
            return Ok(());
        }
        let is_moved = nesting.open.is_empty() && !nesting.is_document;
        if let Some(base) = entity_base.as_ref().or(is_moved.then_some(&nesting.base)) {
            self.out.note(Note::BaseUri(base))?;
        }
        self.out.processing_instruction(target, data)
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        Err(self.nesting.refuse(unreadable(format!("{} cannot be included", item.describe()))))
    }

    fn note(&mut self, note: Note) -> Result<()> {
        match note {
            Note::BaseUri(uri) => {
                self.nesting.entity_base = Some(uri.into());
                Ok(())
            }
            _ => self.out.note(note),
        }
    }
}
