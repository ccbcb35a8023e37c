//! Rewrites that keep text as strings rather than nodes.

use super::{Optimiser, when};
use crate::Expr;
use xslc_format::tree::{CastTarget, Op, Slot, Traits};
use xslc_model::{AtomicType, ItemType};

/// Simple content of one item → its string; of text nodes only → their concatenation.
pub(super) fn simple_content_to_string(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let is_text = |it: &Expr| matches!(it.op, Op::Text(_));
    when(expr.operands[1].is_literal())?;
    let items = &mut expr.operands[0];
    if is_text(items) {
        *expr = items.operands.remove(0);
    } else if items.op == Op::Sequence && items.operands.iter().all(is_text) {
        items.operands.iter_mut().for_each(|text| text.reduce_to(0));
        expr.reduce_to(0);
        expr.op = Op::Concat;
    } else {
        when(items.is_single() && matches!(items.ty.item, ItemType::Atomic(_) | ItemType::Node(_)))?;
        when(!optimiser.speaks_late(items))?;
        expr.operands.truncate(1);
        expr.op = Op::FirstString;
    }
    Some(())
}

/// The string of a string → itself; of a literal → a string literal; of atomized nodes → that of the nodes.
pub(super) fn drop_string_conversion(_: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let operand = &mut expr.operands[0];
    if operand.is_literal() || operand.is_empty_sequence() {
        *expr =
            Expr::string(operand.as_literal().map(|value| value.lexical().into_owned()).unwrap_or_default(), expr.span);
    } else if operand.op == Op::Atomize && operand.operands[0].gives_nodes() {
        operand.reduce_to(0);
    } else {
        when(matches!(operand.op, Op::Concat | Op::FirstString | Op::SimpleContent))?;
        expr.reduce_to(0);
    }
    Some(())
}

/// `concat('a', 'b', concat(E, ''))` → `concat('ab', E)`.
pub(super) fn join_literals(_: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let parts = &mut expr.operands;
    if let Some(nested) = parts.iter().position(|part| part.op == Op::Concat) {
        let inner = parts.remove(nested).operands;
        parts.splice(nested..nested, inner);
    } else if let Some(first) = parts.windows(2).position(|pair| pair.iter().all(Expr::is_literal)) {
        let text = [parts[first].as_literal()?.lexical(), parts[first + 1].as_literal()?.lexical()].concat();
        parts.remove(first + 1);
        parts[first] = Expr::string(text, parts[first].span);
        parts[first].ty = xslc_model::SequenceType::atomic(AtomicType::String, xslc_model::Cardinality::ONE);
    } else if parts.is_empty() {
        *expr = Expr::string("", expr.span);
    } else {
        when(parts.len() == 1)?;
        expr.op = Op::FirstString;
    }
    Some(())
}

/// Whether every use of the variable under `expr` takes only its string value.
fn only_atomized(expr: &Expr, slot: Slot) -> bool {
    let atomizes = match expr.op {
        Op::Atomize | Op::FirstString | Op::FirstNumber | Op::Concat | Op::SimpleContent => true,
        // A node and a string differ only when they are compared with a boolean.
        Op::CompatibleCompare(_) => expr
            .operands
            .iter()
            .all(|it| it.gives_nodes() || it.as_string().is_some() || it.is_one(AtomicType::Numeric)),
        _ => false,
    };
    let mut uses = expr.operands.iter().filter(|operand| operand.traits.any(Traits::LOCALS));
    uses.all(|operand| if operand.op == Op::Local(slot) { atomizes } else { only_atomized(operand, slot) })
}

/// A temporary tree that is only ever atomized → its text, as an untyped value.
pub(super) fn tree_to_string(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let slot = expr.op.bound_slot()?;
    let [value, body] = &mut expr.operands[..] else { return None };
    when(value.op == Op::Document && body.op != Op::Local(slot) && only_atomized(body, slot))?;
    when(!matches!(expr.op, Op::Let(_, xslc_format::tree::Binding::Iterated)))?;
    optimiser.typer.wrap(value, Op::FirstString);
    optimiser
        .typer
        .wrap(value, Op::Cast(CastTarget { atomic_type: AtomicType::Untyped, allows_empty: false, list: false }));
    body.for_each_mut(&mut |node| {
        if node.op == Op::Local(slot) {
            node.ty = value.ty.clone();
        }
    });
    Some(())
}
