//! Functions on node identifiers (Functions 3.1 §14.5).

use crate::Call;
use crate::nodes::in_document_order;
use xslc_macros::{builtin, builtins};
use xslc_model::receiver::AttributeRole;
use xslc_model::{Node, NodeKind, Result, Str, bail, lexical};

builtins![id, idref, generate_id];

fn document_of(node: &Node) -> Result<Node> {
    let root = node.root();
    if root.kind() != NodeKind::Document {
        bail!("FODC0001", "IDs can be looked up only in a tree whose root is a document node");
    }
    Ok(root)
}

// The two differ only for elements that a schema types as IDs.
#[builtin(
    "fn:id($values as xs:string*, $node as node() := .) as element()*",
    "fn:element-with-id($values as xs:string*, $node as node() := .) as element()*"
)]
fn id(values: Vec<&str>, node: &Node) -> Result<Vec<Node>> {
    let document = document_of(node)?;
    let ids = values.into_iter().flat_map(lexical::tokens).filter(|id| lexical::is_ncname(id));
    Ok(in_document_order(ids.filter_map(|id| document.element_with_id(id)).collect()))
}

#[builtin("fn:idref($values as xs:string*, $node as node() := .) as node()*")]
fn idref(values: Vec<&str>, node: &Node) -> Result<Vec<Node>> {
    let document = document_of(node)?;
    let ids: foldhash::HashSet<&str> =
        values.into_iter().map(lexical::trim).filter(|id| lexical::is_ncname(id)).collect();
    let refers = |node: &Node| {
        node.role() == AttributeRole::IdRef && lexical::tokens(node.string_value()).any(|id| ids.contains(id))
    };
    Ok((0..document.tree().size()).map(|index| document.at(index)).filter(refers).collect())
}

#[builtin("fn:generate-id($node as node()? := .) as xs:string", usage = "I", reads = RUN)]
fn generate_id(call: &Call, node: Option<&Node>) -> Str {
    node.map_or_else(Str::new, |node| call.context.generate_id(node))
}
