//! `xsl:where-populated`, `xsl:on-empty` and `xsl:on-non-empty` (XSLT 3.0 §8.4).

use crate::core::output::{Arrival, Output, through_gate};
use crate::core::{AnyClosure, Closure, Context, Expr, Located, Push};
use xslc_format::tree::{Op, view};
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

pub(crate) fn where_populated(expr: Expr) -> Result<AnyClosure> {
    let view::WherePopulated { content } = expr.view()?;
    let content = content.compile::<Push>();
    let place = expr.place();
    let is_populated = |arrival: Arrival, _: &mut Output| {
        Ok(match arrival {
            Arrival::Item(item) => !is_deemed_empty(item),
            Arrival::Node { is_empty, .. } => !is_empty,
        })
    };
    Ok(AnyClosure::push(move |cx, out| through_gate(out, is_populated, |out| content.write(cx, out)).at(cx, place)))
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

/// The item that an arrival stands for, if it does not count as content.
fn vacuous_item(arrival: Arrival) -> Result<Option<Item>> {
    Ok(match arrival {
        Arrival::Item(item) => is_vacuous(item).then(|| item.clone()),
        Arrival::Node { kind: NodeKind::Text, is_empty: true, .. } => {
            Some(TreeBuilder::leaf(NodeKind::Text, None, "", None)?.into())
        }
        Arrival::Node { kind: NodeKind::Document, is_empty: true, .. } => {
            Some(TreeBuilder::text_document(String::new(), None)?.into())
        }
        Arrival::Node { .. } => None,
    })
}

struct Progress<'a> {
    is_empty: bool,
    waiting: Vec<Waiting<'a>>,
}

impl Progress<'_> {
    fn admit(&mut self, cx: &Context, arrival: Arrival, out: &mut Output) -> Result<bool> {
        if !self.is_empty {
            return Ok(true);
        }
        if let Some(item) = vacuous_item(arrival)? {
            self.waiting.push(Waiting::Item(item));
            return Ok(false);
        }
        self.is_empty = false;
        for earlier in self.waiting.drain(..) {
            match earlier {
                Waiting::Item(item) => out.append(&item)?,
                Waiting::Instruction(instruction) => instruction.write(cx, out)?,
            }
        }
        Ok(true)
    }
}

struct Part {
    when: When,
    content: Closure<Push>,
}

impl Part {
    fn new(expr: Expr) -> Part {
        if let Some(content) = expr.under(&Op::OnEmpty) {
            Part { when: When::Empty, content: content.compile() }
        } else if let Some(content) = expr.under(&Op::OnNonEmpty) {
            Part { when: When::NonEmpty, content: content.compile() }
        } else {
            Part { when: When::Always, content: expr.compile() }
        }
    }
}

pub(crate) fn sequence(expr: Expr) -> Result<AnyClosure> {
    let parts: Vec<_> = expr.operands().map(Part::new).collect();
    let place = expr.place();
    Ok(AnyClosure::push(move |cx, out| {
        let mut progress = Progress { is_empty: true, waiting: Vec::new() };
        for Part { when, content } in &parts {
            match (when, progress.is_empty) {
                (When::Empty, true) => return content.write(cx, out),
                (When::Empty, false) => {}
                (_, false) => content.write(cx, out)?,
                (When::NonEmpty, true) => progress.waiting.push(Waiting::Instruction(content)),
                (When::Always, true) => {
                    through_gate(out, |arrival, out| progress.admit(cx, arrival, out), |out| content.write(cx, out))
                        .at(cx, place)?;
                }
            }
        }
        for earlier in &progress.waiting {
            if let Waiting::Item(item) = earlier {
                out.append(item)?;
            }
        }
        Ok(())
    }))
}
