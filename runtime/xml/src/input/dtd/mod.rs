//! The document type definition: what a parser that does not validate must take from it (XML 1.0 §5.1).

mod attribute_lists;
mod elements;
mod entity_declarations;
mod scanner;
mod subset;

pub(super) use subset::read;

use super::entities::{Entities, ExternalId};
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use std::ops::Range;
use xslc_model::Str;
use xslc_model::receiver::AttributeRole;

#[derive(Clone, Copy, Default)]
pub(super) struct AttributeType {
    /// Any type but CDATA.
    pub is_tokenized: bool,
    pub role: AttributeRole,
}

struct AttributeDefinition {
    name: Str,
    kind: AttributeType,
    default: Option<Str>,
}

/// The declarations of one element and its attributes.
#[derive(Default)]
pub(super) struct ElementType {
    /// Whether its content model has elements only, if it has one.
    element_only: Option<bool>,
    /// The parts of `Dtd::definitions` that are not yet in the two fields below. Most elements are never used.
    unprepared: Vec<Range<usize>>,
    attributes: HashMap<Str, AttributeType>,
    /// Names and normalized values.
    pub defaults: Vec<(Str, Str)>,
}

impl ElementType {
    pub fn is_element_only(&self) -> bool {
        self.element_only == Some(true)
    }

    pub fn attribute(&self, name: &str) -> AttributeType {
        self.attributes.get(name).copied().unwrap_or_default()
    }
}

#[derive(Default)]
pub(super) struct Dtd {
    pub entities: Entities,
    pub unparsed: Vec<(Str, ExternalId)>,
    definitions: Vec<AttributeDefinition>,
    element_types: Vec<ElementType>,
    element_index: HashMap<Str, u32>,
}

impl Dtd {
    pub fn has_element_types(&self) -> bool {
        !self.element_types.is_empty()
    }

    /// The index of an element's declarations, which are now ready for use.
    pub fn prepare(&mut self, element: &str) -> Option<u32> {
        let index = *self.element_index.get(element)?;
        let ElementType { unprepared, attributes, defaults, .. } = &mut self.element_types[index as usize];
        for definition in unprepared.drain(..).flat_map(|range| &self.definitions[range]) {
            // The first declaration of an attribute binds.
            if let Entry::Vacant(entry) = attributes.entry(definition.name.clone()) {
                if let Some(value) = &definition.default {
                    defaults.push((definition.name.clone(), value.clone()));
                }
                entry.insert(definition.kind);
            }
        }
        Some(index)
    }

    #[inline]
    pub fn element_type(&self, index: Option<u32>) -> Option<&ElementType> {
        self.element_types.get(index? as usize)
    }

    /// The index of an element's declarations, which start empty.
    fn declare(&mut self, element: Str) -> usize {
        let next = self.element_types.len();
        let index = *self.element_index.entry(element).or_insert(next as u32) as usize;
        if index == next {
            self.element_types.push(ElementType::default());
        }
        index
    }
}
