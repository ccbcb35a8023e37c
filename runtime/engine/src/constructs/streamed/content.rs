//! Reading the children, text and copies of streamed nodes.

use crate::constructs::operands::TextOperand;
use crate::constructs::xpath::conversions::mismatch;
use crate::core::output::{Arrival, Output, through_gate};
use crate::core::{AnyClosure, Context, Each, Expr, Located, Push};
use crate::services::{copies, streams};
use std::sync::Arc;
use xslc_format::tree::{Extent, Op, Requirement, view};
use xslc_model::{Axis, Flow, Item, ItemType, Node, NodeKind, NodeTest, Result, conversion};

pub(crate) fn children(expr: Expr, test: &NodeTest) -> Result<AnyClosure> {
    let test = test.clone();
    let place = expr.place();
    Ok(AnyClosure::each(move |cx, sink| {
        let node = cx.node().at(cx, place)?;
        if node.has_streamed_content() {
            streams::each_child(cx, node, &test, sink).at(cx, place)
        } else {
            node.walk(Axis::Child, &test, sink)
        }
    }))
}

/// What reads only text can read it where it is. A subtree may be kept, and must not keep its window.
fn needs_copy(node: &Node, extent: Extent) -> bool {
    node.has_streamed_content() || (extent == Extent::Subtree && node.is_streamed() && node.kind() == NodeKind::Element)
}

pub(crate) fn absorb(expr: Expr, extent: Extent) -> Result<AnyClosure> {
    let items = expr.items()?.compile::<Each>();
    let place = expr.place();
    Ok(AnyClosure::each(move |cx, sink| {
        items.each(cx, |item| match item {
            Item::Node(node) if needs_copy(node, extent) => {
                sink(&copies::absorb(cx, node, extent).at(cx, place)?.into())
            }
            other => sink(other),
        })
    }))
}

/// `count` includes this arrival.
fn check_arrival(arrival: Arrival, count: usize, test: &NodeTest, to: &Requirement) -> Result<bool> {
    match arrival {
        _ if count > 1 && !to.required.cardinality.allows_many() => Err(mismatch(to, "several items")),
        Arrival::Item(item) if !conversion::item_matches(item, &to.required.item) => {
            Err(mismatch(to, &item.describe()))
        }
        Arrival::Node { kind, name, .. }
            if !test.kinds.contains(kind) || name.is_some_and(|name| !test.name.matches(name)) =>
        {
            Err(mismatch(to, &format!("another {} node", kind.keyword())))
        }
        _ => Ok(true),
    }
}

/// Checks the type of each node as it starts, so that a declared type does not cause the result to be held.
pub(crate) fn checked(expr: Expr, to: &Arc<Requirement>) -> Option<AnyClosure> {
    let test = match &to.required.item {
        ItemType::Item => NodeTest::ANY,
        ItemType::Node(test) if test.refinement.is_none() => NodeTest::clone(test),
        _ => return None,
    };
    let body = expr.items().ok()?.compile::<Push>();
    let to = to.clone();
    let place = expr.place();
    Some(AnyClosure::push(move |cx, out| {
        let mut count = 0;
        let check = |arrival: Arrival, _: &mut Output| {
            count += 1;
            check_arrival(arrival, count, &test, &to).at(cx, place)
        };
        through_gate(out, check, |out| body.write(cx, out))?;
        if !to.required.cardinality.allows(count) {
            return Err(mismatch(&to, &format!("{count} items"))).at(cx, place);
        }
        Ok(())
    }))
}

/// Writes items by the rules for simple content.
struct TextWriter<'s> {
    separator: &'s str,
    /// Whether the last item was a text node; `None` before the first.
    after_text: Option<bool>,
}

impl TextWriter<'_> {
    fn write(&mut self, cx: &Context, item: &Item, out: &mut Output) -> Result<()> {
        let text_node = item.as_node().filter(|node| node.kind() == NodeKind::Text);
        if text_node.is_some_and(|text| text.string_value().is_empty()) {
            return Ok(());
        }
        let is_text = text_node.is_some();
        if self.after_text.is_some_and(|after_text| !(after_text && is_text)) {
            out.add_text(self.separator)?;
        }
        self.after_text = Some(is_text);
        match item {
            Item::Node(node) if node.has_streamed_content() => {
                streams::each_piece_of_text(cx, node, |piece| out.add_text(piece))
            }
            other => out.add_text(&other.string_value()?),
        }
    }
}

/// `xsl:value-of` writes the text of streamed elements as it comes.
pub(crate) fn value_of(expr: Expr) -> Option<AnyClosure> {
    let view::Text { value } = expr.try_view()?;
    let view::SimpleContent { items, separator } = value.try_view()?;
    let nodes = items.under(&Op::Absorb(Extent::Text)).filter(|_| items.gives_nodes())?.compile::<Each>();
    let separator = TextOperand::new(separator);
    let whole = TextOperand::new(value);
    let place = expr.place();
    Some(AnyClosure::push(move |cx, out| {
        if out.is_top_level() {
            return out.add_text(&whole.get(cx)?);
        }
        let mut writer = TextWriter { separator: &separator.get(cx)?, after_text: None };
        out.add_text("")?;
        nodes.each(cx, |item| writer.write(cx, item, out).map(|()| Flow::Continue)).map(drop).at(cx, place)
    }))
}
