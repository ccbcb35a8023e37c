//! EXSLT, as libxslt has it. This file is the common module.
//!
//! A function takes what XPath 1.0 would convert, so most parameters are `item()*`.

pub(crate) mod dates;
pub(crate) mod math;
pub(crate) mod sets;
pub(crate) mod strings;

use crate::argument::Argument;
use std::borrow::Cow;
use xslc_macros::{builtin, builtins};
use xslc_model::{Atomic, Item, NodeKind, Result, Sequence, TreeBuilder};

builtins![node_set, object_type];

/// An argument as the `string` function of XPath 1.0 converts it; `None` if it was left out or is empty.
struct Text<'a>(Option<Cow<'a, str>>);

impl<'a> Argument<'a> for Text<'a> {
    fn view(value: &'a Sequence) -> Option<Self> {
        Some(Text(match value.get(0) {
            None => None,
            Some(Cow::Borrowed(item)) => Some(item.string_value().ok()?),
            Some(Cow::Owned(item)) => Some(item.string_value().ok()?.into_owned().into()),
        }))
    }

    fn take(_call: &crate::Call, value: &'a Sequence) -> Result<Self> {
        Self::view(value).ok_or_else(|| xslc_model::error!("FOTY0014", "{} has no string value", value.describe()))
    }
}

impl Text<'_> {
    fn or<'a>(&'a self, default: &'a str) -> &'a str {
        self.0.as_deref().unwrap_or(default)
    }
}

/// An argument as the `number` function of XPath 1.0 converts it.
struct Number(f64);

impl Argument<'_> for Number {
    fn view(value: &Sequence) -> Option<Self> {
        Some(Number(value.get(0).map_or(f64::NAN, |item| number_of(&item))))
    }
}

fn number_of(item: &Item) -> f64 {
    match item {
        Item::Node(node) => xslc_model::atomic::number(node.string_value()),
        _ => item.as_atomic().map_or(f64::NAN, Atomic::number),
    }
}

#[builtin("exsl:node-set($object as item()*) as node()*", usage = "T", reads = CREATES_NODES)]
fn node_set(object: &Sequence) -> Result<Sequence> {
    if object.iter().all(|item| item.as_node().is_some()) {
        return Ok(object.clone());
    }
    let as_node = |item: &Item| match item {
        Item::Node(node) => Ok(node.clone()),
        _ => TreeBuilder::leaf(NodeKind::Text, None, &item.string_value()?, None),
    };
    object.items()?.iter().map(as_node).collect()
}

#[builtin("exsl:object-type($object as item()*) as xs:string", usage = "I")]
fn object_type(object: &Sequence) -> &'static str {
    match object.as_one() {
        Some(Item::Atomic(Atomic::Boolean(_))) => "boolean",
        Some(Item::Atomic(value)) if value.is_numeric() => "number",
        Some(Item::Atomic(_)) => "string",
        // What XSLT 1.0 calls a result tree fragment is a document that came from no URI.
        Some(Item::Node(node)) if node.kind() == NodeKind::Document && node.document_uri().is_none() => "RTF",
        _ if object.iter().all(|item| item.as_node().is_some()) => "node-set",
        _ => "external",
    }
}
