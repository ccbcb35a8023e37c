//! What a mode needs to know of a pattern: its alternatives, their priorities, and the kinds and names that they can
//! match (XSLT 3.0 §6.4, §6.5).

use xslc_format::sections::Rule;
use xslc_format::tree::{Op, view};
use xslc_model::{Axis, ItemType, KindSet, NameTest, NodeKind, NodeTest, Refinement};
use xslc_xpath::typing::filter_base;
use xslc_xpath::{Expr, Written};

/// The branches of a union, as written.
pub(crate) fn alternatives(pattern: &Expr) -> Vec<Expr> {
    match pattern.op {
        Op::Let(..) => {
            let view::Let { value, body } = pattern.view();
            let rebind =
                |body| Expr::new(pattern.op.clone(), [value.clone(), body], pattern.span).written(pattern.written);
            alternatives(body).into_iter().map(rebind).collect()
        }
        Op::Union | Op::Sequence if !pattern.operands.is_empty() => {
            pattern.operands.iter().flat_map(alternatives).collect()
        }
        _ => vec![pattern.clone()],
    }
}

/// XSLT 3.0 §6.5.
pub(crate) fn default_priority(pattern: &Expr) -> f64 {
    let of_name = |name: &NameTest, is_typed: bool| match (name, is_typed) {
        (NameTest::Name(_), true) => 0.25,
        (NameTest::Name(_), _) | (_, true) => 0.0,
        (NameTest::Any, _) => -0.5,
        _ => -0.25,
    };
    match &pattern.op {
        Op::Let(..) => default_priority(pattern.view::<view::Let<_>>().body),
        Op::Intersect | Op::Except => default_priority(pattern.view::<view::Binary<_>>().left),
        Op::ContextItem => -1.0,
        Op::Filter if filter_base(pattern).op == Op::ContextItem => 1.0,
        Op::Root => -0.5,
        Op::Step(_, test) => match test.refinement.as_deref() {
            Some(Refinement::DocumentElement { name, type_name }) => of_name(name, type_name.is_some()),
            refinement => of_name(&test.name, refinement.is_some()),
        },
        _ => 0.5,
    }
}

/// The kinds of node that a step of a pattern can match.
pub(super) fn step_kinds(axis: Axis, test: &NodeTest, written: Written) -> KindSet {
    let document = KindSet::of(NodeKind::Document);
    match axis {
        Axis::Child if test.kinds == document && written == Written::Abbreviated => document,
        Axis::DescendantOrSelf => test.kinds.and(KindSet::CHILDREN.or(document)),
        _ => axis.reaches(KindSet::ALL).and(test.kinds),
    }
}

/// A test that all that matches a pattern passes. Its kinds may include [`Rule::OTHER_ITEMS`].
pub(crate) fn outline(pattern: &Expr) -> NodeTest {
    match &pattern.op {
        Op::Step(axis, test) => {
            NodeTest { kinds: step_kinds(*axis, test, pattern.written), name: test.name.clone(), refinement: None }
        }
        Op::Root => NodeTest::of_kind(NodeKind::Document),
        Op::ContextItem => NodeTest::of_kinds(KindSet::ALL.or(Rule::OTHER_ITEMS)),
        Op::Let(..) => outline(pattern.view::<view::Let<_>>().body),
        Op::Path => outline(pattern.view::<view::Path<_>>().step),
        Op::Filter | Op::Intersect | Op::Except | Op::Sequence if !pattern.operands.is_empty() => {
            outline(pattern.input())
        }
        Op::Union => {
            let view::Union { left, right } = pattern.view();
            let left = outline(left);
            let right = outline(right);
            NodeTest {
                name: if left.name == right.name { left.name } else { NameTest::Any },
                ..NodeTest::of_kinds(left.kinds.or(right.kinds))
            }
        }
        _ => NodeTest::ANY,
    }
}

/// The type of all that a pattern matches.
pub(crate) fn item_type(pattern: &Expr) -> ItemType {
    let test = outline(pattern);
    let matches_only_nodes = test.kinds.is_subset_of(KindSet::ALL) && !test.kinds.is_empty();
    if matches_only_nodes { ItemType::node(test) } else { ItemType::Item }
}

/// Whether the kind and the whole name in a rule are all that the pattern asks.
pub(crate) fn is_outlined(pattern: &Expr) -> bool {
    match &pattern.op {
        Op::Step(axis, test) => {
            let is_plain = matches!(test.name, NameTest::Any)
                || matches!(test.name, NameTest::Name(_)) && *axis != Axis::Namespace;
            *axis != Axis::Descendant && test.refinement.is_none() && is_plain
        }
        op => matches!(op, Op::Root | Op::ContextItem),
    }
}
