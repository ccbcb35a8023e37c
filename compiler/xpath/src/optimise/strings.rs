//! Rewrites that keep text as strings rather than nodes (XSLT 3.0 §5.7.2).

use super::optimiser::{Optimiser, when};
use crate::Expr;
use xslc_format::tree::{Binding, CastTarget, Op, Slot, Traits, operand, view};
use xslc_model::{AtomicType, Cardinality, ItemType, SequenceType};

/// Simple content of one item → its string; of text nodes only → their concatenation.
pub(super) fn simple_content_to_string(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let is_text = |it: &Expr| matches!(it.op, Op::Text(_));
    let view::SimpleContent { items, separator } = expr.view_mut();
    when(separator.is_literal())?;
    if let Some(view::Text { value }) = items.try_view_mut() {
        *expr = value.take();
    } else if items.op == Op::Sequence && items.operands.iter().all(is_text) {
        for text in &mut items.operands {
            text.reduce_to(operand::Text::value);
        }
        expr.reduce_to(operand::SimpleContent::items);
        expr.op = Op::Concat;
    } else {
        when(items.is_single() && matches!(items.ty.item, ItemType::Atomic(_) | ItemType::Node(_)))?;
        when(!optimiser.emits_late(items))?;
        expr.operands.remove(operand::SimpleContent::separator);
        expr.op = Op::FirstString;
    }
    Some(())
}

/// The string of a string → itself; of a literal → a string literal; of atomized nodes → that of the nodes.
pub(super) fn drop_string_conversion(_: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let view::FirstString { items: operand } = expr.view_mut();
    if operand.is_literal() || operand.is_empty_sequence() {
        let text = operand.as_literal().map(|value| value.lexical().into_owned()).unwrap_or_default();
        *expr = Expr::string(text, expr.span);
    } else if operand.op == Op::Atomize && operand.input().gives_nodes() {
        operand.reduce_to_input();
    } else {
        when(matches!(operand.op, Op::Concat | Op::FirstString | Op::SimpleContent))?;
        expr.reduce_to_input();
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
        parts[first].ty = SequenceType::atomic(AtomicType::String, Cardinality::ONE);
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
    let Op::Let(slot, binding) = expr.op else { return None };
    let view::Let { value, body } = expr.view_mut();
    when(binding != Binding::Iterated && value.op == Op::Document)?;
    when(body.op != Op::Local(slot) && only_atomized(body, slot))?;
    let untyped = CastTarget { atomic_type: AtomicType::Untyped, allows_empty: false, list: false };
    optimiser.typer.wrap(value, Op::FirstString);
    optimiser.typer.wrap(value, Op::Cast(untyped));
    body.for_each_mut(&mut |node| {
        if node.op == Op::Local(slot) {
            node.ty = value.ty.clone();
        }
    });
    Some(())
}
