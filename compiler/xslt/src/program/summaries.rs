//! What one component may know of the others while a pass works on it.

use super::definition::Definition;
use super::numbers::index_of;
use hashbrown::HashMap;
use std::sync::Arc;
use xslc_format::tree::{ComponentId, Traits};
use xslc_model::{FunctionType, SequenceType};
use xslc_xpath::Expr;
use xslc_xpath::typing::Components;

/// What each component shows of itself to the others during one pass.
#[derive(Default)]
pub(crate) struct Summaries {
    pub value_types: Vec<SequenceType>,
    signatures: Vec<Option<Arc<FunctionType>>>,
    /// Empty until effects have been traced. The last is for any template rule.
    pub traits: Vec<Traits>,
    /// The values of constants, and the bodies of small functions.
    pub inlined: HashMap<ComponentId, Expr>,
}

impl Summaries {
    pub fn new(definitions: &[Definition]) -> Summaries {
        Summaries {
            value_types: definitions.iter().map(|definition| definition.value_type.clone()).collect(),
            signatures: definitions.iter().map(|definition| definition.signature().cloned()).collect(),
            ..Summaries::default()
        }
    }
}

impl Components for Summaries {
    fn value_type(&self, id: ComponentId) -> SequenceType {
        self.value_types.get(index_of(id)).cloned().unwrap_or(SequenceType::ANY)
    }

    fn signature(&self, function: ComponentId) -> Option<Arc<FunctionType>> {
        self.signatures.get(index_of(function))?.clone()
    }

    fn traits(&self, id: Option<ComponentId>) -> Traits {
        id.map_or(self.traits.last(), |id| self.traits.get(index_of(id))).copied().unwrap_or_default()
    }

    fn constant(&self, global: ComponentId) -> Option<Expr> {
        self.inlined.get(&global).cloned()
    }

    fn inline_body(&self, function: ComponentId) -> Option<&Expr> {
        self.inlined.get(&function)
    }
}
