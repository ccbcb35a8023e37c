//! Ends a selection at the last position that its predicate can accept.

use super::consumes;
use xslc_format::tree::{CastTarget, Op, Posture, Traits};
use xslc_model::{AtomicType, Comparison};
use xslc_xpath::Expr;

/// The greatest of some integers that are known before the selection starts.
fn greatest(integers: &Expr) -> Option<&Expr> {
    match integers.op {
        Op::Range => greatest(&integers.operands[1]),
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
    let [items, predicate] = &mut filter.operands[..] else { return };
    if let Some(bound) = bound(predicate).filter(|_| consumes(items) && !predicate.traits.any(Traits::SIZE)) {
        let double = CastTarget { atomic_type: AtomicType::Double, allows_empty: false, list: false };
        items.wrap(Op::Call("fn:subsequence".into()));
        items.operands.extend([
            Expr::leaf(Op::Double(1.0), bound.span),
            Expr::new(Op::Cast(double), [bound.clone()], bound.span),
        ]);
    } else if filter.posture == Posture::Striding && items.posture == Posture::Crawling {
        filter.wrap(Op::Call("fn:head".into()));
    }
}
