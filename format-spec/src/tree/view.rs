//! The operands of a node by their names.
//!
//! A view is made from any iterator over the operands, so it lends them, lends them for changing, or takes them:
//!
//! ```text
//! let view::Filter { items, predicate } = expr.view();
//! ```

use super::Op;
use super::declaration::view;
pub use super::kinds::views::*;

pub trait View<I>: Sized {
    /// Whether this is a view of that kind.
    fn fits(op: &Op) -> bool;

    /// `None` if there are too few.
    fn from_operands(operands: I) -> Option<Self>;
}

view! {
    /// An operator with two operands.
    Binary: Union | Intersect | Except | Arithmetic | ValueCompare | GeneralCompare | CompatibleCompare | NodeCompare
    [left, right]
}

view! {
    /// A node that evaluates its `body` for each of its `items`.
    Loop: Path | Map | Filter | For | ForEach | Some | Every [items, body]
}

view! {
    /// A node that binds a variable to its `value`, or to each item of that, for its `body`.
    Binder: Let | For | Some | Every [value, body]
}

view! {
    /// A node whose one operand gives the items that it converts, orders, checks or remembers.
    Unary: LastItem | Reverse | DocumentOrder | StreamOrder | Atomize | Convert | Treat | RequireNodes | FirstString
        | FirstNumber | InstanceOf | Cast | Castable | Sign | CopyOf | Absorb | PerDocument | PerNode | DeferErrors
    [items]
}

view! {
    /// A node whose one operand is its body or its content.
    Wrapper: RequireFocus | Temporary | Catch | Break | WherePopulated | OnEmpty | OnNonEmpty | Document | Element
    [body]
}

view! {
    /// An instruction that passes parameters to a template.
    Invocation: CallTemplate | NextMatch | ApplyImports [] repeat parameters
}

/// One branch of a conditional.
pub struct Branch<T> {
    pub test: T,
    pub then: T,
}

/// One entry of a map constructor.
pub struct Entry<T> {
    pub key: T,
    pub value: T,
}

/// Pairs the `tests_and_branches` of an [`If`].
pub fn branches<I: Iterator>(mut operands: I) -> impl Iterator<Item = Branch<I::Item>> {
    std::iter::from_fn(move || Option::Some(Branch { test: operands.next()?, then: operands.next()? }))
}

/// Pairs the `keys_and_values` of a [`MapConstructor`].
pub fn entries<I: Iterator>(mut operands: I) -> impl Iterator<Item = Entry<I::Item>> {
    std::iter::from_fn(move || Option::Some(Entry { key: operands.next()?, value: operands.next()? }))
}
