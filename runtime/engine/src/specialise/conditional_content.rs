//! `xsl:where-populated`, `xsl:on-empty` and `xsl:on-non-empty` (XSLT 3.0 §8.4).

use super::{Closure, Expr, Native, Push};
use crate::context::Located;
use crate::gate::{Arrival, through_gate};
use crate::output::Output;
use xslc_format::tree::Op;
use xslc_model::{Item, NodeKind, Result, TreeBuilder};

fn all_members(array: &xslc_model::Array, test: fn(&Item) -> bool) -> bool {
    xslc_model::with_stack(|| array.iter().flat_map(|member| member.iter()).all(|item| test(&item)))
}

fn is_deemed_empty(item: &Item) -> bool {
    match item {
        Item::Node(node) if matches!(node.kind(), NodeKind::Document | NodeKind::Element) => {
            node.children().next().is_none()
        }
        Item::Map(map) => map.is_empty(),
        Item::Array(array) => all_members(array, is_deemed_empty),
        other => other.string_value().is_ok_and(|text| text.is_empty()),
    }
}

fn is_vacuous(item: &Item) -> bool {
    match item {
        Item::Node(node) => matches!(node.kind(), NodeKind::Document | NodeKind::Text) && is_deemed_empty(item),
        Item::Array(array) => all_members(array, is_vacuous),
        other => matches!(other, Item::Atomic(_)) && is_deemed_empty(other),
    }
}

pub(super) fn where_populated(expr: Expr) -> Result<Native> {
    let (content, place) = (expr.operand(0).compile::<Push>(), expr.place());
    let is_populated = |arrival: Arrival, _: &mut Output| {
        Ok(match arrival {
            Arrival::Item(item) => !is_deemed_empty(item),
            Arrival::Node { is_empty, .. } => !is_empty,
        })
    };
    Ok(Native::push(move |cx, out| {
        through_gate(out, is_populated, |out| content.call(cx, out)).map(drop).at(cx, place)
    }))
}

#[derive(Clone, Copy, PartialEq)]
enum When {
    Always,
    Empty,
    NonEmpty,
}

/// What waits to learn whether the result is empty.
enum Waiting<'a> {
    Item(Item),
    Instruction(&'a Closure<Push>),
}

pub(super) fn sequence(expr: Expr) -> Result<Native> {
    let part = |part: Expr| match part.op() {
        Op::OnEmpty => (When::Empty, part.operand(0).compile::<Push>()),
        Op::OnNonEmpty => (When::NonEmpty, part.operand(0).compile()),
        _ => (When::Always, part.compile()),
    };
    let (parts, place): (Vec<_>, _) = (expr.operands().map(part).collect(), expr.place());
    Ok(Native::push(move |cx, out| {
        let (mut waiting, mut is_empty) = (Vec::new(), true);
        for (when, part) in &parts {
            match (when, is_empty) {
                (When::Empty, true) => return part.call(cx, out).map(drop),
                (When::Empty, false) => {}
                (_, false) => drop(part.call(cx, out)?),
                (When::NonEmpty, true) => waiting.push(Waiting::Instruction(part)),
                (When::Always, true) => {
                    let admit = |arrival: Arrival, out: &mut Output| {
                        let vacuous = match arrival {
                            _ if !is_empty => return Ok(true),
                            Arrival::Item(item) => is_vacuous(item).then(|| item.clone()),
                            Arrival::Node { kind: NodeKind::Text, is_empty: true, .. } => {
                                Some(TreeBuilder::leaf(NodeKind::Text, None, "", None)?.into())
                            }
                            Arrival::Node { kind: NodeKind::Document, is_empty: true, .. } => {
                                Some(TreeBuilder::text_document(String::new(), None)?.into())
                            }
                            Arrival::Node { .. } => None,
                        };
                        is_empty = vacuous.is_some();
                        waiting.extend(vacuous.map(Waiting::Item));
                        if !is_empty {
                            waiting.drain(..).try_for_each(|earlier| match earlier {
                                Waiting::Item(item) => out.append(&item),
                                Waiting::Instruction(instruction) => instruction.call(cx, out).map(drop),
                            })?;
                        }
                        Ok(!is_empty)
                    };
                    through_gate(out, admit, |out| part.call(cx, out)).at(cx, place)?;
                }
            }
        }
        waiting.iter().try_for_each(|earlier| if let Waiting::Item(item) = earlier { out.append(item) } else { Ok(()) })
    }))
}
