//! What the passes over one component know of the others.

use crate::Expr;
use std::sync::Arc;
use xslc_format::tree::{ComponentId, Traits};
use xslc_model::{FunctionType, SequenceType};

/// What is known of the other components of a stylesheet.
pub trait Components {
    /// The type of a global variable, or of the result of a template.
    fn value_type(&self, id: ComponentId) -> SequenceType;

    fn signature(&self, function: ComponentId) -> Option<Arc<FunctionType>>;

    /// What a call reads and does. `None` stands for any template rule.
    fn traits(&self, id: Option<ComponentId>) -> Traits;

    /// The value of a global variable, if it is always this literal.
    fn constant(&self, _global: ComponentId) -> Option<Expr> {
        None
    }

    /// The body of a function that is small enough to inline.
    fn inline_body(&self, _function: ComponentId) -> Option<&Expr> {
        None
    }
}

/// The traits of a call whose target has not been analysed.
pub const UNKNOWN_TRAITS: Traits = Traits::FOCUS.or(Traits::EFFECTS).or(Traits::CREATES_NODES).or(Traits::STATE);
