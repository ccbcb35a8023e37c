//! The rules for steps, paths, filters and simple maps (XSLT 3.0 §19.8.8.7 to §19.8.8.10).

use super::analyser::{Analyser, Assessed, Assessment, Focus};
use super::calls::is_focus_dependent;
use super::general::reader_in;
use super::refusal::Refusal;
use super::u_type::{StaticType, UType};
use std::sync::Arc;
use xslc_format::tree::{Focus as FocusRole, Op, Posture, Sweep, view};
use xslc_model::{Axis, ItemType, NameTest, NodeTest};
use xslc_xpath::typing::filter_base;
use xslc_xpath::{Expr, Span, Written};

pub(super) fn step_type(axis: Axis, test: &Arc<NodeTest>, origin: &StaticType) -> StaticType {
    StaticType { items: origin.items.along(axis).and(UType::nodes(test.kinds)), detail: ItemType::Node(test.clone()) }
}

/// Rule 3 of §19.8.8.9: the static type of the step is empty, or it asks for a namespace node in a namespace.
fn is_always_empty(axis: Axis, test: &NodeTest, origin: UType) -> bool {
    let needs_namespace = match &test.name {
        NameTest::Name(name) => name.has_uri(),
        other => matches!(other, NameTest::Namespace(uri) if !uri.is_empty()),
    };
    !origin.along(axis).overlaps(UType::nodes(test.kinds)) || (axis == Axis::Namespace && needs_namespace)
}

/// The step that `//` stands for.
pub(crate) fn is_double_slash(expr: &Expr) -> bool {
    matches!(expr.op, Op::Step(Axis::DescendantOrSelf, _)) && expr.written == Written::Abbreviated
}

fn reads_focus(expr: &Expr) -> bool {
    let own = match &expr.op {
        Op::ContextItem | Op::Position | Op::Last | Op::Root | Op::Step(..) => true,
        _ => is_focus_dependent(expr),
    };
    own || expr
        .operands
        .iter()
        .enumerate()
        .any(|(index, operand)| expr.role(index).focus == FocusRole::Same && reads_focus(operand))
}

impl Analyser<'_> {
    pub(super) fn step(&self, span: Span, axis: Axis, test: &Arc<NodeTest>, focus: &Focus) -> Assessed {
        use Posture::{Climbing, Crawling, Grounded, Roaming, Striding};
        let ty = step_type(axis, test, &focus.ty);
        let nested = if ty.items.overlaps(UType::ELEMENT) { Crawling } else { Striding };
        // The table of §19.8.8.9.
        let (posture, sweep) = match (focus.posture, axis) {
            (Roaming, _) => return Err(Refusal::NoFocus(span)),
            (context, _) if context == Grounded || is_always_empty(axis, test, focus.ty.items) => {
                (Grounded, Sweep::Motionless)
            }
            (_, Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf) | (Climbing, Axis::Itself) => {
                (Climbing, Sweep::Motionless)
            }
            (_, Axis::Attribute | Axis::Namespace) | (Striding, Axis::Itself) => (Striding, Sweep::Motionless),
            (_, Axis::Itself) => (nested, Sweep::Motionless),
            (Striding, Axis::Child) => (Striding, Sweep::Consuming),
            (Striding, Axis::Descendant | Axis::DescendantOrSelf) => (nested, Sweep::Consuming),
            (Climbing, Axis::Child | Axis::Descendant | Axis::DescendantOrSelf) => {
                return Err(Refusal::DownFromAncestor(span));
            }
            (_, Axis::Child | Axis::Descendant | Axis::DescendantOrSelf) => {
                return Err(Refusal::NestedNodes { selection: None, reader: span });
            }
            _ => return Err(Refusal::Sideways(axis, span)),
        };
        Ok(Assessment { posture, sweep, ty })
    }

    /// `/` and `fn:root` (§19.8.9.18).
    pub(super) fn root(&self, span: Span, of: &Assessment) -> Assessed {
        let posture = match of.posture {
            Posture::Roaming => return Err(Refusal::NoFocus(span)),
            Posture::Striding if of.ty.items == UType::DOCUMENT => Posture::Striding,
            Posture::Grounded => Posture::Grounded,
            _ => Posture::Climbing,
        };
        Ok(Assessment { posture, sweep: of.sweep, ty: UType::DOCUMENT.into() })
    }

    pub(super) fn path(&mut self, expr: &mut Expr, focus: &Focus) -> Assessed {
        let refusal = match self.path_or_map(expr, focus) {
            Err(refusal @ Refusal::NestedNodes { .. }) => refusal,
            assessed => return assessed,
        };
        // A failed attempt must leave the marks that explain the refusal.
        let mut scan = expr.clone();
        let scanned = self.scanning(&mut scan, focus).map_err(|better| better.unwrap_or(refusal))?;
        *expr = scan;
        Ok(scanned)
    }

    /// The posture and sweep of `!`, which are the provisional ones of `/`.
    pub(super) fn path_or_map(&mut self, expr: &mut Expr, focus: &Focus) -> Assessed {
        let may_give_nodes = expr.op == Op::Map;
        let view::Loop { items, body } = expr.view_mut();
        let origin = self.assess(items, focus)?;
        let refusal = match self.assess(body, &focus.within_expression(&origin)) {
            Ok(step) => return Ok(step.after(&origin)),
            Err(refusal) => refusal.selected_by(items.span),
        };
        self.over_nested(body, &origin, focus, may_give_nodes).ok_or(refusal)
    }

    /// Beyond the standard: nested matches are buffered, so that each can be read as if it were alone.
    fn over_nested(
        &mut self,
        body: &mut Expr,
        items: &Assessment,
        focus: &Focus,
        may_give_nodes: bool,
    ) -> Option<Assessment> {
        if !self.extended || items.posture != Posture::Crawling {
            return None;
        }
        let mut attempt = body.clone();
        let inner = Focus { posture: Posture::Striding, ..focus.within_expression(items) };
        let result = self.assess(&mut attempt, &inner).ok().filter(|result| may_give_nodes || !result.is_streamed())?;
        *body = attempt;
        Some(Assessment { posture: over_nested_posture(result.posture), ..result.after(items) })
    }

    pub(super) fn filter(&mut self, expr: &mut Expr, focus: &Focus) -> Assessed {
        let view::Filter { items, predicate } = expr.view_mut();
        let base = self.assess(items, focus)?;
        let test = self.predicate(predicate, &base, focus)?;
        // In a step, only a predicate on a descendant axis is known to pick one node.
        let may_pick = !matches!(filter_base(items).op, Op::Step(Axis::Itself, _));
        let picks_one = may_pick && test.is_subtype_of(UType::NUMBER) && !reads_focus(predicate);
        Ok(if picks_one && base.posture == Posture::Crawling {
            Assessment { posture: Posture::Striding, ..base }
        } else {
            base
        })
    }

    /// Checks that a predicate is motionless, and gives its type.
    pub(super) fn predicate(
        &mut self,
        predicate: &mut Expr,
        base: &Assessment,
        focus: &Focus,
    ) -> Result<UType, Refusal> {
        let whole = predicate.span;
        let reads_content = |reader| Refusal::Predicate { reader, predicate: whole, node: base.ty.describe() };
        match self.assess(predicate, &focus.within_expression(base)) {
            Ok(test) if test.consumes() => Err(reads_content(reader_in(predicate))),
            Err(Refusal::NestedNodes { reader, .. }) => Err(reads_content(reader)),
            Ok(_) if matches!(predicate.op, Op::Arithmetic(_)) => Ok(UType::NUMBER),
            assessed => assessed.map(|test| test.ty.items),
        }
    }
}

/// What a body selects in each of some nested nodes may itself be nested.
pub(super) fn over_nested_posture(body: Posture) -> Posture {
    if body == Posture::Striding { Posture::Crawling } else { body }
}
