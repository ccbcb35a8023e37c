//! Reads the content of streamed nodes for the constructs that expect it in memory (XSLT 3.0 §19.3, absorption).

use super::marks::{consumes, has_content_ahead, is_streamed};
use crate::streamability::{argument_usage, receiving_parameter, tests_document_element};
use xslc_format::tree::{Extent, Op, Posture, Sweep, Usage, operand};
use xslc_functions::Builtin;
use xslc_model::ItemType;
use xslc_xpath::Expr;
use xslc_xpath::builtins::declared;

fn usage(parent: &Expr, index: usize) -> Usage {
    match &parent.op {
        // The analysis accepted these only because the function item atomizes them.
        Op::Call(name) if receiving_parameter(Builtin::named(name), index).is_some() => Usage::Absorption,
        Op::Call(name) => {
            declared(name, parent.operands.len()).map_or(Usage::Navigation, |it| argument_usage(it.builtin, index))
        }
        Op::CallDynamic if index != operand::CallDynamic::function => Usage::Absorption,
        Op::InstanceOf(required) if tests_document_element(required) => Usage::Absorption,
        Op::Convert(to) if matches!(to.required.item, ItemType::Atomic(_)) => Usage::Absorption,
        Op::Convert(_) => Usage::Transmission,
        _ => parent.role(index).usage,
    }
}

/// Whether the content of the nodes of an operand may be read, given whether that of the parent's may.
pub(crate) fn reads_operand(parent: &Expr, index: usize, parent_is_read: bool) -> bool {
    let is_input = index == Expr::INPUT;
    let has_later_consumer = || parent.operands[index + 1..].iter().any(consumes);
    match (usage(parent, index), &parent.op) {
        (Usage::Transmission, Op::Path | Op::Map) if is_input => {
            (parent_is_read && has_content_ahead(parent)) || has_later_consumer()
        }
        (Usage::Transmission, Op::ForEach | Op::Iterate | Op::ForEachGroup(_)) if is_input => {
            parent_is_read || has_later_consumer()
        }
        (Usage::Transmission, _) => parent_is_read,
        (Usage::Declared, Op::CallFunction(..)) => consumes(parent) || parent_is_read,
        (usage, _) => usage == Usage::Absorption,
    }
}

/// How much of an operand's nodes must be in memory. Output and copies take them as events instead.
fn extent_needed(parent: &Expr, index: usize, parent_is_read: bool) -> Option<Extent> {
    let is_content = matches!(parent.role(index).name, "content" | "attribute_sets");
    match &parent.op {
        // What `xsl:try` returns is held until it has succeeded.
        Op::Try(_) | Op::Catch(_) if index == operand::Try::body && parent_is_read => Some(Extent::Subtree),
        Op::Absorb(_) | Op::CopyOf(_) | Op::ApplyTemplates(..) => None,
        _ if usage(parent, index) != Usage::Absorption || is_content => None,
        Op::Call(name) => match Builtin::named(name) {
            Builtin::CopyOf | Builtin::Snapshot => None,
            Builtin::String | Builtin::Number | Builtin::Document => Some(Extent::Text),
            _ if receiving_parameter(Builtin::named(name), index).is_some() => Some(Extent::Text),
            _ => Some(Extent::Subtree),
        },
        Op::InstanceOf(_) => Some(Extent::Subtree),
        _ => Some(Extent::Text),
    }
}

pub(super) fn absorb_operands(expr: &mut Expr, is_read: bool) {
    for index in 0..expr.operands.len() {
        if let Some(extent) = extent_needed(expr, index, is_read).filter(|_| has_content_ahead(&expr.operands[index])) {
            absorb(&mut expr.operands[index], extent);
            expr.sweep = Sweep::Consuming;
        }
    }
    // The type checker gave its wrappers the marks of what they wrap.
    if matches!(expr.op, Op::Atomize | Op::FirstString | Op::FirstNumber | Op::Convert(_)) && expr.streams() {
        expr.sweep = expr.input().sweep;
        if expr.atomic_type().is_some() || !is_streamed(expr.input()) {
            expr.posture = Posture::Grounded;
        }
    }
}

/// `E` → `Absorb(E)`. A check of the number of items goes outside, since it may look past the first of them.
pub(super) fn absorb(expr: &mut Expr, extent: Extent) {
    if matches!(expr.op, Op::Convert(_) | Op::Treat(_))
        || expr.calls(Builtin::ExactlyOne)
        || expr.calls(Builtin::ZeroOrOne)
    {
        absorb(expr.input_mut(), extent);
    } else {
        let ty = expr.ty.clone();
        expr.wrap(Op::Absorb(extent));
        expr.ty = ty;
    }
    expr.posture = Posture::Grounded;
    expr.sweep = Sweep::Consuming;
}
