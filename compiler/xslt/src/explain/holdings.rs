//! What each construct keeps in memory of a stream.

use xslc_format::tree::{Escaping, Extent, Grouping, Op, Posture, Sweep, view};
use xslc_functions::Builtin;
use xslc_xpath::Expr;

fn consumes(expr: &Expr) -> bool {
    expr.sweep == Sweep::Consuming
}

pub(super) fn of(expr: &Expr, is_read: bool) -> Option<&'static str> {
    let reads_first = expr.operands.first().is_some_and(consumes);
    Some(match &expr.op {
        _ if !consumes(expr) => return None,
        Op::Absorb(Extent::Text) => "the text of each node",
        Op::Absorb(Extent::Subtree) => "a copy of each node",
        Op::Call(name) => match Builtin::named(name) {
            Builtin::CopyOf | Builtin::Snapshot => "each copy, unless it goes straight to the output",
            Builtin::Reverse | Builtin::Sort | Builtin::FoldRight | Builtin::DistinctValues | Builtin::StringJoin
                if reads_first =>
            {
                "all its items"
            }
            Builtin::ForEachPair | Builtin::Innermost => "all its items",
            _ => return None,
        },
        Op::Try(true) => "its result, until it has succeeded",
        Op::ForEachGroup(Grouping::By | Grouping::CompositeBy) if reads_first => "all the groups",
        Op::ForEachGroup(_) if reads_first && expr.view::<view::ForEachGroup<_>>().sort_keys.len() > 0 => {
            "all the groups"
        }
        Op::ForEachGroup(_) if reads_first && expr.input().posture == Posture::Grounded => "one group at a time",
        Op::MapConstructor | Op::SquareArray | Op::CurlyArray => "the value of each entry",
        Op::Let(..) if reads_first => "its value",
        Op::Sort => "all its items",
        Op::DocumentOrder | Op::Union | Op::Intersect | Op::Except if expr.posture == Posture::Roaming => {
            "all that it reads"
        }
        Op::DocumentOrder => "the nodes, to sort them",
        Op::Union | Op::Intersect | Op::Except if expr.posture == Posture::Climbing => "the nodes, to sort them",
        Op::Step(..) | Op::Watch(_) | Op::Union | Op::Intersect | Op::Except
            if expr.posture == Posture::Crawling && is_read =>
        {
            "nested matches"
        }
        _ => return None,
    })
}

/// What an operand holds in its place in `parent`, given what it would hold anywhere.
pub(super) fn of_operand(parent: &Expr, index: usize, own: Option<&'static str>) -> Option<&'static str> {
    let is_later_branch = consumes(&parent.operands[index]) && parent.operands[..index].iter().any(consumes);
    match parent.op {
        Op::Fork if is_later_branch => Some("its result, until the earlier branches have finished"),
        _ => own,
    }
}

/// Whether this is an `xsl:value-of` that writes the text of streamed nodes as it comes.
pub(super) fn writes_text_in_passing(expr: &Expr) -> bool {
    if expr.op != Op::Text(Escaping::Enabled) {
        return false;
    }
    let view::Text { value } = expr.view();
    let Some(view::SimpleContent { items, .. }) = value.try_view() else { return false };
    items.op == Op::Absorb(Extent::Text) && items.gives_nodes()
}
