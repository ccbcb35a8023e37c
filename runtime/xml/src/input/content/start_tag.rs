//! From a scanned start tag to its event: namespaces, attribute values and defaults (XML 1.0 §3.1 and §3.3).

use super::duplicates::{NameBits, repeated};
use super::names::Scope;
use super::short_name::ShortName;
use super::{Content, OpenElement, Pause, Progress, Window};
use crate::input::dtd::ElementType;
use crate::input::entities::Growth;
use crate::input::syntax::collapse_spaces;
use crate::input::syntax::fault::{Scan, malformed, over_limit};
use std::ops::ControlFlow::{Break, Continue};
use std::ops::Range;
use xslc_model::receiver::AttributeRole;
use xslc_model::{Namespaces, Receiver, StartTag, lexical, ns};

#[derive(Clone, Copy)]
pub(crate) struct Tag {
    pub start: usize,
    pub name_end: usize,
    pub end: usize,
    pub is_empty: bool,
    /// False if it certainly has no namespace declaration.
    pub may_declare: bool,
}

pub(crate) struct WrittenAttribute {
    pub name: Range<usize>,
    pub value: Range<usize>,
    /// True if the value certainly has no reference, `<` or whitespace other than spaces.
    pub is_plain: bool,
}

#[inline]
pub(crate) fn is_declaration(name: &str) -> bool {
    matches!(name.as_bytes(), [b'x', b'm', b'l', b'n', b's'] | [b'x', b'm', b'l', b'n', b's', b':', ..])
}

/// Applies one namespace declaration, under the constraints of Namespaces in XML §3.
fn declare(namespaces: &mut Namespaces, name: &str, uri: &str, offset: usize, growth: &Growth) -> Scan<()> {
    let prefix = name.get("xmlns:".len()..);
    let problem = match prefix {
        Some(prefix) if !lexical::is_ncname(prefix) => "this is not a valid prefix",
        Some("xmlns") => "the prefix `xmlns` cannot be declared",
        _ if uri == ns::XMLNS => "the namespace of `xmlns` cannot be declared",
        _ if (prefix == Some("xml")) != (uri == ns::XML) => "the prefix `xml` and its namespace belong to each other",
        Some(_) if uri.is_empty() => "a prefix cannot be undeclared in XML 1.0",
        _ if uri.len().max(name.len()) > growth.limits.name_length => {
            return Err(over_limit(offset, "the length of a name", growth.limits.name_length));
        }
        _ if namespaces.bindings().len() >= growth.limits.namespaces => {
            return Err(over_limit(offset, "the number of namespaces in scope", growth.limits.namespaces));
        }
        _ => {
            namespaces.bind(prefix.unwrap_or_default(), uri);
            return Ok(());
        }
    };
    Err(malformed(offset, format!("in `{name}`: {problem}")))
}

impl Content {
    #[inline]
    pub(crate) fn start_element(&mut self, window: &Window, tag: Tag, out: &mut dyn Receiver) -> Progress {
        let limits = &self.growth.limits;
        if self.is_outside_root() {
            if self.has_root {
                let fault = malformed(tag.start, "the document has a second root element");
                return Err(fault.with_hint("wrap the elements in a single one"));
            }
            self.has_root = true;
        }
        if self.open.len() >= limits.depth {
            return Err(over_limit(tag.start, "the nesting depth of elements", limits.depth));
        }
        let written = &window.text[tag.start + 1..tag.name_end];
        let index =
            self.element_names.find(written, tag.start + 1, limits.name_length, || self.dtd.prepare(written))?;
        let element_type = self.element_names.element_type(index);
        let declared = self.dtd.element_type(element_type);
        let drops_space = declared.is_some_and(ElementType::is_element_only) && !self.options.keep_ignorable_whitespace;
        let has_defaults = declared.is_some_and(|it| !it.defaults.is_empty());
        let has_scope = (tag.may_declare || has_defaults) && self.enter_scope(window.text, tag, element_type)?;
        self.attributes.clear();
        if !self.written.is_empty() || has_defaults {
            self.collect_attributes(window.text, tag, element_type)?;
        }
        self.send_base(window, out)?;
        let mut line = None;
        if self.options.positions {
            self.record_tag_position(window, tag);
            line = self.line_at(window, tag.end);
        }
        let element = self.element_names.resolve(index, &self.scope, true, tag.start + 1)?;
        let event = StartTag::new(&element.name, &self.scope.namespaces, &self.attributes)
            .with_position(self.options.positions.then_some(&self.position))
            .with_line(line);
        if let Err(error) = out.start_element(&event) {
            self.refused_tag = Some(tag.start);
            return Err(error.into());
        }
        let pauses = element.is_xinclude && self.options.xinclude;
        if element.short == ShortName::NONE {
            self.long_names.extend_from_slice(written.as_bytes());
        }
        self.open.push(OpenElement { name: element.short, name_length: written.len(), has_scope, drops_space });
        if tag.is_empty {
            self.end_element(out)?;
        } else {
            self.end_text();
        }
        Ok(if pauses { Break(Pause::Inclusion(tag.start..tag.end)) } else { Continue(tag.end) })
    }

    /// Applies the namespace declarations of a tag, and tells whether they made a new scope.
    #[inline(never)]
    fn enter_scope(&mut self, text: &str, tag: Tag, element_type: Option<u32>) -> Scan<bool> {
        let declared = self.dtd.element_type(element_type);
        let mut namespaces = None;
        let mut seen = Vec::new();
        for attribute in &self.written {
            let name = &text[attribute.name.clone()];
            let offset = attribute.name.start;
            if !is_declaration(name) {
                continue;
            }
            if seen.contains(&name) {
                return Err(repeated(name, offset));
            }
            seen.push(name);
            self.value.clear();
            let to_closing_quote = &text[..attribute.value.end];
            self.dtd.entities.normalize(to_closing_quote, attribute.value.start, &mut self.growth, &mut self.value)?;
            if declared.is_some_and(|it| it.attribute(name).is_tokenized) {
                collapse_spaces(&mut self.value);
            }
            let namespaces = namespaces.get_or_insert_with(|| self.scope.namespaces.clone());
            declare(namespaces, name, &self.value, offset, &self.growth)?;
        }
        for (name, uri) in declared.map_or(&[][..], |it| &it.defaults) {
            if is_declaration(name) && !seen.contains(&name.as_str()) {
                self.growth.add(uri.len() + seen.len(), tag.start)?;
                let namespaces = namespaces.get_or_insert_with(|| self.scope.namespaces.clone());
                declare(namespaces, name, uri, tag.start, &self.growth)?;
            }
        }
        let Some(namespaces) = namespaces.filter(|it| !it.same(&self.scope.namespaces)) else { return Ok(false) };
        // Each new scope is a copy of the outer one.
        self.growth.add(namespaces.bindings().len() * 8, tag.start)?;
        self.scope_count += 1;
        self.outer_scopes.push(std::mem::replace(&mut self.scope, Scope { namespaces, serial: self.scope_count }));
        Ok(true)
    }

    #[inline]
    fn collect_attributes(&mut self, text: &str, tag: Tag, element_type: Option<u32>) -> Scan<()> {
        let declared = self.dtd.element_type(element_type);
        let longest = self.growth.limits.name_length;
        let mut name_bits = NameBits::default();
        for attribute in &self.written {
            let written = &text[attribute.name.clone()];
            let offset = attribute.name.start;
            if tag.may_declare && is_declaration(written) {
                continue;
            }
            let index = self.attribute_names.find(written, offset, longest, || None)?;
            let name = &self.attribute_names.resolve(index, &self.scope, false, offset)?.name;
            name_bits.add(name);
            let kind = declared.map(|it| it.attribute(written)).unwrap_or_default();
            if attribute.is_plain && !kind.is_tokenized {
                self.attributes.push(name.clone(), &text[attribute.value.clone()], AttributeRole::Plain);
                continue;
            }
            self.value.clear();
            let to_closing_quote = &text[..attribute.value.end];
            self.dtd.entities.normalize(to_closing_quote, attribute.value.start, &mut self.growth, &mut self.value)?;
            if kind.is_tokenized {
                collapse_spaces(&mut self.value);
            }
            self.attributes.push(name.clone(), &self.value, kind.role);
        }
        if let Some(declared) = declared.filter(|_| self.options.default_attributes) {
            for (written, value) in declared.defaults.iter().filter(|(name, _)| !is_declaration(name)) {
                self.growth.add(value.len() + self.written.len(), tag.start)?;
                if self.written.iter().all(|attribute| text[attribute.name.clone()] != **written) {
                    let index = self.attribute_names.find(written, tag.start, longest, || None)?;
                    let name = &self.attribute_names.resolve(index, &self.scope, false, tag.start)?.name;
                    name_bits.add_default(name);
                    self.attributes.push(name.clone(), value, declared.attribute(written).role);
                }
            }
        }
        if self.attributes.len() > self.growth.limits.attributes {
            return Err(over_limit(tag.start, "the number of attributes of an element", self.growth.limits.attributes));
        }
        name_bits.check_distinct(&self.attributes, tag.start)
    }

    #[inline(never)]
    fn record_tag_position(&mut self, window: &Window, tag: Tag) {
        let written = self.written.iter().filter(|it| !is_declaration(&window.text[it.name.clone()]));
        let values = &mut self.position.attribute_values;
        values.clear();
        values.extend(written.map(|attribute| window.span(attribute.value.clone())));
        // An attribute that the DTD supplied has an empty range.
        let start = window.span(tag.start..tag.start).start;
        values.resize(self.attributes.len(), start..start);
        self.position.uri = window.uri.clone();
        self.position.span = window.span(tag.start..tag.end);
    }
}
