//! `xsl:copy` and `xsl:copy-of` (XSLT 3.0 §11.9).

use super::leaf_nodes::recover;
use super::parent_nodes::give_base;
use crate::core::output::Output;
use crate::core::{AnyClosure, Context, Each, Expr, LazyClosure, Located, Push};
use crate::services::copies::{copy_into, has_xml_base};
use xslc_format::tree::{CopyOptions, view};
use xslc_model::{Flow, Item, NodeKind, Result, Str, error};

pub(crate) fn shallow(expr: Expr, options: CopyOptions) -> Result<AnyClosure> {
    let view::Copy { attribute_sets, content } = expr.view()?;
    let attribute_sets = attribute_sets.present().map(Expr::compile::<Push>);
    let content = content.compile::<Push>();
    let place = expr.place();
    Ok(AnyClosure::push(move |cx, out| match cx.item {
        None => Err(error!("XTTE0945", "`xsl:copy` has no context item to copy")).at(cx, place),
        Some(Item::Node(node)) if matches!(node.kind(), NodeKind::Element | NodeKind::Document) => {
            out.open_copy(node, options).at(cx, place)?;
            if let Some(attribute_sets) = attribute_sets.as_ref().filter(|_| node.kind() == NodeKind::Element) {
                attribute_sets.write(cx, out)?;
            }
            content.write(cx, out)?;
            out.close().at(cx, place)
        }
        Some(Item::Node(node)) => copy_into(cx, node, options, out).at(cx, place),
        Some(other) => out.append(other).at(cx, place),
    }))
}

#[inline]
fn copy_item(cx: &Context, item: &Item, options: CopyOptions, base_uri: &Option<Str>, out: &mut Output) -> Result<()> {
    let Item::Node(node) = item else { return out.append(item) };
    if out.starts_tree() && has_xml_base(node) {
        give_base(out, base_uri)?;
    }
    copy_into(cx, node, options, out).or_else(|error| recover(cx, error))
}

pub(crate) fn deep(expr: Expr, options: CopyOptions) -> Result<AnyClosure> {
    let items = expr.items()?;
    // Content is copied anyway, so copies of a stream need not be built first.
    let makes_copies = options == CopyOptions::DEFAULT && items.consumes() && !items.is_streamed();
    let as_content = makes_copies.then(|| LazyClosure::<Push>::new(items));
    let items = items.compile::<Each>();
    let base_uri = expr.base_uri()?;
    let place = expr.place();
    Ok(AnyClosure::push(move |cx, out| {
        if let Some(content) = as_content.as_ref().filter(|_| !out.starts_tree()) {
            return content.call(cx, out).map(drop);
        }
        let copy = |item: &Item| copy_item(cx, item, options, &base_uri, out).map(|()| Flow::Continue);
        items.each(cx, copy).map(drop).at(cx, place)
    }))
}
