//! Ends a selection at the last position that its predicate can accept (XPath 3.1 §3.2.1).

use super::marks::consumes;
use xslc_format::tree::{CastTarget, Op, Posture, Traits, view};
use xslc_functions::Builtin;
use xslc_model::{AtomicType, Comparison};
use xslc_xpath::Expr;

/// The greatest of some integers that are known before the selection starts.
fn greatest(integers: &Expr) -> Option<&Expr> {
    match integers.op {
        Op::Range => greatest(integers.view::<view::Range<_>>().to),
        Op::Integer(_) | Op::Local(_) | Op::Global(_) if integers.is_one(AtomicType::Integer) => Some(integers),
        _ => None,
    }
}

/// A position after which a predicate is never true.
fn bound(predicate: &Expr) -> Option<&Expr> {
    use Comparison::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual};
    match (&predicate.op, &predicate.operands[..]) {
        (Op::And, operands) => operands.iter().find_map(bound),
        (Op::ValueCompare(comparison) | Op::GeneralCompare(comparison), [left, right]) => match comparison {
            Less | LessOrEqual | Equal if left.op == Op::Position => greatest(right),
            Greater | GreaterOrEqual | Equal if right.op == Op::Position => greatest(left),
            _ => None,
        },
        _ => None,
    }
}

/// `(//a)[$n]` → `head((//a)[$n])`, which ends the scan before the node is read;
/// `a[position() le $n]` → `subsequence(a, 1, $n)[position() le $n]`.
pub(super) fn stop_early(filter: &mut Expr) {
    let posture = filter.posture;
    let view::Filter { items, predicate } = filter.view_mut();
    if let Some(bound) = bound(predicate).filter(|_| consumes(items) && !predicate.traits.any(Traits::SIZE)) {
        let double = CastTarget { atomic_type: AtomicType::Double, allows_empty: false, list: false };
        items.wrap(Builtin::Subsequence.call());
        items.operands.extend([
            Expr::leaf(Op::Double(1.0), bound.span),
            Expr::new(Op::Cast(double), [bound.clone()], bound.span),
        ]);
    } else if posture == Posture::Striding && items.posture == Posture::Crawling {
        filter.wrap(Builtin::Head.call());
    }
}
