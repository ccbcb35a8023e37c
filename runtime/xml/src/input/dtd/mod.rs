//! The document type definition: what a parser that does not validate must take from it.

mod elements;
mod entity_declarations;
mod scanner;
mod subset;

pub(crate) use entity_declarations::is_public_id_char;
pub(super) use subset::read;

use super::entities::{Entities, ExternalId};
use hashbrown::HashMap;
use xslc_model::Str;
use xslc_model::receiver::AttributeRole;

#[derive(Clone, Copy, Default)]
pub(super) struct AttributeType {
    /// Any type but CDATA.
    pub is_tokenized: bool,
    pub role: AttributeRole,
}

/// The declarations of one element and its attributes.
#[derive(Default)]
pub(super) struct ElementType {
    /// Whether its content model has elements only, if it has one.
    element_only: Option<bool>,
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
    element_types: Vec<ElementType>,
    element_index: HashMap<Str, u32>,
}

impl Dtd {
    pub fn find(&self, element: &str) -> Option<u32> {
        self.element_index.get(element).copied()
    }

    #[inline]
    pub fn element_type(&self, index: Option<u32>) -> Option<&ElementType> {
        self.element_types.get(index? as usize)
    }

    fn declare(&mut self, element: Str) -> usize {
        *self.element_index.entry(element).or_insert_with(|| {
            self.element_types.push(ElementType::default());
            self.element_types.len() as u32 - 1
        }) as usize
    }
}
