//! What `dyn:map` makes of the values of its expression, which the engine evaluates.

use super::text_of;
use crate::nodes::in_document_order;
use crate::{Call, libxslt};
use xslc_macros::{builtin, builtins};
use xslc_model::{
    Atomic, Attributes, Item, Namespaces, Node, QName, Receiver, Result, Sequence, StartTag, TreeBuilder,
};

builtins![mapped];

const COMMON: &str = "http://exslt.org/common";

fn add_element(call: &Call, value: &Atomic, builder: &mut TreeBuilder) -> Result<()> {
    let local = match value {
        Atomic::Boolean(_) => "boolean",
        _ if value.is_numeric() => "number",
        _ => "string",
    };
    let text = match value {
        Atomic::Boolean(false) => String::new(),
        _ if call.context.has_libxslt_habits() => libxslt::numbers::text_of(value).into(),
        _ => text_of(&value.clone().into())?.into_owned(),
    };
    let namespaces = Namespaces::from_iter([("exsl", COMMON)]);
    builder.start_element(&StartTag::new(&QName::new("exsl", COMMON, local), &namespaces, &Attributes::new()))?;
    if !text.is_empty() {
        builder.text(&text)?;
    }
    builder.end_element()
}

/// The nodes among the values, and an element for each other value.
#[builtin("xslc:mapped($values as item()*) as node()*", usage = "N", reads = CREATES_NODES | RUN)]
fn mapped(call: &Call, values: &Sequence) -> Result<Vec<Node>> {
    let values = values.items()?;
    let mut builder = TreeBuilder::new(None);
    builder.start_document()?;
    for value in values.iter().filter_map(Item::as_atomic) {
        add_element(call, value, &mut builder)?;
    }
    builder.end_document()?;
    let elements: Vec<Node> = builder.build()?.children().collect();
    let nodes = values.iter().filter_map(Item::as_node).chain(&elements).collect();
    Ok(in_document_order(nodes).into_iter().cloned().collect())
}
