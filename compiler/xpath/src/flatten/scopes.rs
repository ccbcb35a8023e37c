//! The parts of the static context (XPath 3.1 §2.1.1) that a node keeps for run time.

use crate::Expr;
use crate::builtins::declared;
use xslc_format::tree::{Op, view};
use xslc_functions::{Builtin, Reads};
use xslc_model::{AtomicType, StaticContext};

/// Which parts of the static context a node reads when it runs.
#[derive(Default)]
struct Needs {
    namespaces: bool,
    collation: bool,
    compatibility: bool,
}

/// Whether a general comparison may cast an untyped value to `xs:QName`.
fn may_cast_to_name(comparison: &Expr) -> bool {
    let view::Binary { left, right } = comparison.view();
    let types = [left.atomic_type(), right.atomic_type()];
    if types.contains(&Some(AtomicType::QName)) {
        return true;
    }
    let may_be_untyped = |ty: &Option<AtomicType>| matches!(ty, Some(AtomicType::AnyAtomic | AtomicType::Untyped));
    matches!(comparison.op, Op::GeneralCompare(_))
        && types.iter().all(may_be_untyped)
        && types.contains(&Some(AtomicType::AnyAtomic))
}

fn is_key_without_prefix(call: &Expr) -> bool {
    call.argument_of(Builtin::Key).and_then(Expr::as_string).is_some_and(|name| !name.contains(':'))
}

fn needs(expr: &Expr) -> Option<Needs> {
    let mut needs = Needs::default();
    match &expr.op {
        Op::Call(name) => {
            let reads = declared(name, expr.operands.len())?.builtin.reads;
            needs.namespaces = reads.contains(Reads::NAMESPACES) && !is_key_without_prefix(expr);
            needs.collation = reads.contains(Reads::COLLATION);
        }
        Op::Cast(to) | Op::Castable(to) => needs.namespaces = to.atomic_type == AtomicType::QName,
        Op::GeneralCompare(_) | Op::CompatibleCompare(_) => {
            needs.namespaces = may_cast_to_name(expr);
            needs.collation = true;
        }
        Op::ValueCompare(_) | Op::ForEachGroup(_) => needs.collation = true,
        Op::SortKey => {
            needs.collation = true;
            needs.compatibility = true;
        }
        Op::Arithmetic(_) | Op::FormatNumbers => needs.compatibility = true,
        Op::ComputedElement(_) => needs.namespaces = expr.view::<view::ComputedElement<_>>().namespace.is_absent(),
        Op::ComputedAttribute => needs.namespaces = expr.view::<view::ComputedAttribute<_>>().namespace.is_absent(),
        Op::Message => needs.namespaces = !expr.view::<view::Message<_>>().error_code.is_absent(),
        Op::Assert => needs.namespaces = !expr.view::<view::Assert<_>>().error_code.is_absent(),
        Op::BuiltinReference(..) | Op::Evaluate(_) | Op::ResultDocument(_) => {
            needs = Needs { namespaces: true, collation: true, compatibility: true };
        }
        _ => return None,
    }
    Some(needs)
}

/// What a node needs of its static context, if that is not the default. The base URI and the package come from the
/// node's module.
pub(super) fn kept_scope(expr: &Expr) -> Option<StaticContext> {
    let scope = expr.scope.as_deref()?;
    let needs = needs(expr)?;
    let mut kept = StaticContext::default();
    if needs.namespaces {
        kept.namespaces = scope.namespaces.clone();
        kept.default_element_namespace = scope.default_element_namespace.clone();
    }
    if needs.collation {
        kept.default_collation = scope.default_collation.clone();
    }
    kept.backwards_compatible = needs.compatibility && scope.backwards_compatible;
    (kept != StaticContext::default()).then_some(kept)
}
