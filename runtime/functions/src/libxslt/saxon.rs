//! The functions of Saxon 6 that libexslt has.

use crate::Call;
use xslc_macros::{builtin, builtins};
use xslc_model::{Array, Item, Node, Result, Sequence, Str, bail};

builtins![system_id, line_number, expression, expression_text, eval, evaluate];

/// Where the context node's document was read from.
#[builtin("xslc:system-id() as xs:string", reads = FOCUS | RUN)]
fn system_id(call: &Call) -> Result<String> {
    let root = call.context.item()?.as_node().map(Node::root);
    let uri = root.as_ref().and_then(Node::document_uri);
    Ok(uri.map(|uri| call.context.host().as_given(uri)).unwrap_or_default())
}

/// The line on which the markup of the first node ends, or -1 if that is not known.
#[builtin("xslc:line-number($nodes as node()* := .) as xs:integer", usage = "N")]
fn line_number(nodes: Vec<&Node>) -> i64 {
    nodes.into_iter().min().and_then(Node::line_number).map_or(-1, i64::from)
}

/// A stored expression is its text in an array, which is none of the types of XPath 1.0.
#[builtin("xslc:expression($xpath as xs:string) as item()")]
fn expression(xpath: &Str) -> Item {
    Item::Array(Array::from(vec![Sequence::one(xpath.clone())]))
}

#[builtin("xslc:expression-text($stored as item()*) as item()*", usage = "N")]
fn expression_text(stored: &Sequence) -> Result<Sequence> {
    match stored.as_one() {
        Some(Item::Array(holder)) => Ok(holder.iter().next().cloned().unwrap_or_default()),
        _ => bail!("XPTY0004", "`saxon:eval` needs what `saxon:expression` gives, not {}", stored.describe()),
    }
}

// The compiler turns static calls of these two into nodes of their own, which see the local variables.
#[builtin("xslc:eval($stored as item()*) as item()*", reads = RUN)]
fn eval(_stored: &Sequence) -> Result<Sequence> {
    bail!("XTDE1425", "`saxon:eval` cannot be called as a function item")
}

#[builtin("xslc:evaluate($xpath as xs:string) as item()*", reads = RUN)]
fn evaluate(_xpath: &str) -> Result<Sequence> {
    bail!("XTDE1425", "`saxon:evaluate` cannot be called as a function item")
}
