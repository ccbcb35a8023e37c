//! Constant folding, and the removal of what static types make needless.
//!
//! Folding calls the same functions that the runtime does. What fails is left to fail at run time.

use super::optimiser::{Optimiser, when};
use crate::Expr;
use crate::builtins::declared;
use xslc_format::tree::{Op, Traits, view};
use xslc_functions::{Builtin, Call, Site, is_later_number_syntax};
use xslc_model::{Atomic, AtomicType, Collation, Item, ItemType, Sequence, atomic, conversion};

/// A literal that means the same in every time zone.
fn timeless(expr: &Expr) -> Option<Atomic> {
    expr.as_literal()
        .filter(|value| value.as_str().is_some() || value.is_numeric() || value.atomic_type() == AtomicType::Boolean)
}

fn replace(expr: &mut Expr, value: &Sequence) -> Option<()> {
    *expr = match value.as_slice()? {
        [] => Expr::empty(expr.span),
        // A literal is read back by a cast, which would collapse the whitespace in a computed URI.
        [Item::Atomic(Atomic::AnyUri(text))] if text.contains(xslc_model::lexical::is_space) => return None,
        [Item::Atomic(value)] => Expr::literal(value, expr.span),
        _ => return None,
    };
    Some(())
}

/// `(a, (), (b, c))` → `(a, b, c)`, and `(a)` → `a`.
pub(super) fn flatten_sequence(_: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    if expr.only_part().is_some() {
        expr.reduce_to_input();
        return Some(());
    }
    when(expr.operands.iter().any(|part| part.op == Op::Sequence))?;
    for part in std::mem::take(&mut expr.operands) {
        match part.op {
            Op::Sequence => expr.operands.extend(part.operands),
            _ => expr.operands.push(part),
        }
    }
    Some(())
}

/// `upper-case('a')` → `'A'`.
pub(super) fn fold_call(_: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let Op::Call(name) = &expr.op else { return None };
    let is_pure = expr.traits.without(Traits::RESULT) == Traits::NONE;
    when(is_pure || expr.calls(Builtin::SystemProperty) || has_literal_text(expr))?;
    let argument =
        |it: &Expr| if it.is_empty_sequence() { Some(Sequence::EMPTY) } else { timeless(it).map(Sequence::one) };
    let arguments: Vec<Sequence> = expr.operands.iter().map(argument).collect::<Option<_>>()?;
    let scope = expr.scope.clone().unwrap_or_default();
    let call = Call { context: &xslc_functions::xslt::NoRun::default(), scope: &scope, site: &Site::default() };
    let value = (declared(name, arguments.len())?.builtin.call)(&call, &arguments).ok()?;
    replace(expr, &value)
}

/// Substring functions read the base URI only to find a collation.
fn has_literal_text(expr: &Expr) -> bool {
    let has_no_collation = expr.operands.len() == 2 && expr.compares_codepoints();
    has_no_collation && matches!(expr.builtin(), Some(Builtin::Contains | Builtin::StartsWith | Builtin::EndsWith))
}

/// `1 + 2` → `3`, and the same for signs, casts and conversions.
pub(super) fn fold_operator(_: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    if expr.op == Op::FirstNumber && expr.input().is_one(AtomicType::Double) {
        expr.reduce_to_input();
        return Some(());
    }
    let first = timeless(expr.input())?;
    let value = match &expr.op {
        Op::Arithmetic(op) if !expr.is_compatible() => {
            let view::Arithmetic { right, .. } = expr.view();
            atomic::arithmetic(*op, &first, &timeless(right)?, &|| 0).ok()?
        }
        Op::Sign(true) if first.is_numeric() => first.negate().ok()?,
        // Whether this is a number depends on the habits of the run.
        Op::FirstNumber if first.as_str().is_some_and(|text| is_later_number_syntax(text)) => return None,
        Op::FirstNumber => first.number().into(),
        Op::Cast(to) if !to.list => first.cast(to.atomic_type, expr.scope.as_deref()).ok()?,
        Op::Convert(to) => return replace(expr, &conversion::convert(Sequence::one(first), &to.required).ok()?),
        _ => return None,
    };
    replace(expr, &Sequence::one(value))
}

/// `'a' = 'b'` → `false()`.
pub(super) fn fold_comparison(_: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let view::Binary { left, right } = expr.view();
    let left = timeless(left)?;
    let right = timeless(right)?;
    when(expr.compares_codepoints())?;
    let collation = &Collation::Codepoint;
    let timezone = &|| 0;
    let holds = match expr.op {
        Op::ValueCompare(op) => atomic::compare(op, &left, &right, collation, timezone),
        Op::GeneralCompare(op) => atomic::compare_general(op, &left, &right, collation, timezone, None),
        Op::CompatibleCompare(op) if op.is_equality() && left.atomic_type() == right.atomic_type() => {
            atomic::compare(op, &left, &right, collation, timezone)
        }
        _ => return None,
    };
    replace(expr, &Sequence::one(holds.ok()?))
}

/// A conversion or check of a value that is now known to need none → that value.
pub(super) fn drop_conversion(optimiser: &mut Optimiser, expr: &mut Expr) -> Option<()> {
    let operand = expr.input();
    when(match &expr.op {
        Op::Convert(to) if matches!(to.required.item, ItemType::Function(Some(_))) => false,
        Op::Convert(to) | Op::Treat(to) => operand.ty.is_subtype_of(&to.required),
        Op::RequireNodes(_) => operand.gives_nodes(),
        _ => operand.atomic_type().is_some(),
    })?;
    when(!optimiser.emits_late(operand))?;
    expr.reduce_to_input();
    Some(())
}
