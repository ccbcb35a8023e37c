//! The expression tree: one set of node kinds for XPath and XSLT, stored as a flat vector.

mod declaration;
mod details;
mod kinds;
mod roles;
pub mod view;

pub use details::*;
pub use kinds::{Op, operand};
pub use roles::{Focus, Role, Shape, Traits, Usage};
pub use view::View;

use crate::{AtomicType, Cardinality, ItemType, StaticContext};
use serde::{Deserialize, Serialize};

/// The number of a component's section.
pub type ComponentId = u32;
/// The place of a local variable in its frame.
pub type Slot = u32;

/// How deeply the nodes of one body may nest. Each local variable nests what follows it.
pub const MAX_DEPTH: usize = 5_000;

/// How the nodes that a construct returns relate to a streamed input (XSLT 3.0 §19.4).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Posture {
    #[default]
    Grounded,
    Climbing,
    Striding,
    Crawling,
    Roaming,
}

/// How far a construct moves a streamed input (XSLT 3.0 §19.6).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Sweep {
    #[default]
    Motionless,
    Consuming,
    FreeRanging,
}

/// A static item type, as coarse as the runtime needs it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Category {
    Item,
    Node,
    Function,
    Atomic(AtomicType),
}

impl From<&ItemType> for Category {
    fn from(item: &ItemType) -> Category {
        match item {
            ItemType::Item => Category::Item,
            ItemType::Node(_) => Category::Node,
            ItemType::Atomic(atomic) => Category::Atomic(*atomic),
            _ => Category::Function,
        }
    }
}

/// Where a node was written. The module also gives its static base URI and its XSLT package.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    pub module: u32,
    pub line: u32,
    pub column: u32,
}

/// One node with its decorations.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Node {
    pub op: Op,
    /// The index of the first operand. The operands are consecutive, and come after the node.
    pub first_operand: u32,
    pub operand_count: u32,
    pub category: Category,
    pub cardinality: Cardinality,
    pub traits: Traits,
    pub posture: Posture,
    pub sweep: Sweep,
    /// 0, or one more than an index in [`Body::scopes`].
    pub scope: u32,
    pub place: Place,
}

/// The code of one component, in breadth-first order. The first `roots` nodes are its expressions.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Body {
    pub roots: u32,
    /// The size of the frame.
    pub slots: u32,
    pub scopes: Vec<StaticContext>,
    pub nodes: Vec<Node>,
}
