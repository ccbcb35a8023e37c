//! Motionless patterns (XSLT 3.0 §19.8.10), and the paths that have their form (§19.8.8.8).

use super::analyser::{Analyser, Assessment, Focus, mark};
use super::paths::{is_double_slash, step_type};
use super::refusal::Refusal;
use super::u_type::{StaticType, UType};
use xslc_format::tree::{Op, Posture, Sweep};
use xslc_model::{Axis, KindSet, ns};
use xslc_xpath::Expr;

/// A path that is no scanning expression may have a better reason to give than that its nodes may nest.
type Scanned = Result<Assessment, Option<Refusal>>;

/// A call or reference that makes a predicate positional. Nested predicates have positions of their own.
fn position_reader(expr: &Expr) -> Option<&Expr> {
    let is_reader = match &expr.op {
        Op::Position | Op::Last => true,
        Op::BuiltinReference(name, _) => {
            name.uri() == ns::FN && matches!(name.local(), "position" | "last" | "function-lookup")
        }
        _ => expr.is_call("fn:function-lookup"),
    };
    let searched = if expr.op == Op::Filter { &expr.operands[..1] } else { &expr.operands[..] };
    if is_reader { Some(expr) } else { searched.iter().find_map(position_reader) }
}

fn is_forward(axis: Axis) -> bool {
    matches!(
        axis,
        Axis::Child | Axis::Descendant | Axis::DescendantOrSelf | Axis::Attribute | Axis::Namespace | Axis::Itself
    )
}

/// Whether an expression is built as patterns are, whatever its predicates.
fn has_pattern_form(expr: &Expr) -> bool {
    match expr.op {
        Op::Step(axis, _) => is_forward(axis),
        Op::Filter => has_pattern_form(&expr.operands[0]),
        Op::Path | Op::Union | Op::Intersect | Op::Except => expr.operands.iter().all(has_pattern_form),
        Op::Sequence => matches!(&expr.operands[..], [only] if has_pattern_form(only)),
        _ => false,
    }
}

/// The type of what a pattern can match, predicates aside.
fn match_type(expr: &Expr, origin: &StaticType) -> StaticType {
    let of = |index: usize| match_type(&expr.operands[index], origin);
    match &expr.op {
        Op::Root => UType::DOCUMENT.into(),
        // `document-node()` is on the child axis, but matches documents.
        Op::Step(Axis::Child, test) if test.kinds == KindSet::of(xslc_model::NodeKind::Document) => {
            UType::DOCUMENT.into()
        }
        Op::Step(axis, test) => step_type(*axis, test, origin),
        Op::Path => match_type(&expr.operands[1], &of(0)),
        Op::Union => of(0).items.or(of(1).items).into(),
        Op::Intersect => of(0).items.and(of(1).items).into(),
        Op::Filter | Op::Except | Op::Sequence | Op::Among if !expr.operands.is_empty() => of(0),
        Op::Let(..) => of(1),
        _ => UType::ANY.into(),
    }
}

impl Analyser<'_> {
    /// Checks that a pattern is motionless, and gives its match type.
    pub(super) fn pattern(&mut self, pattern: &mut Expr, focus: &Focus) -> Result<StaticType, Refusal> {
        self.forbid_streamed_variables(pattern)?;
        let matched = match_type(pattern, &UType::ANY.into());
        let mut parts = if pattern.op == Op::Among { &mut pattern.operands[0] } else { &mut *pattern };
        if let Op::Let(slot, _) = parts.op {
            self.bind(slot, Assessment::motionless(Posture::Climbing, matched.clone()), focus.order);
            parts = &mut parts.operands[1];
        }
        let checked = self.pattern_parts(parts, &UType::ANY.into(), focus);
        // A pattern never reads a stream, so later passes may treat it like any other.
        if checked.is_ok() {
            pattern.for_each_mut(&mut |part| (part.posture, part.sweep) = Default::default());
        }
        mark(pattern, checked.map(|()| Assessment::grounded(UType::NON_NUMERIC))).map(|_| matched)
    }

    fn pattern_parts(&mut self, expr: &mut Expr, origin: &StaticType, focus: &Focus) -> Result<(), Refusal> {
        let checked = match expr.op {
            Op::Root | Op::ContextItem | Op::Step(..) => Ok(()),
            Op::Path => {
                let reached = match_type(&expr.operands[0], origin);
                self.pattern_parts(&mut expr.operands[0], origin, focus)
                    .and_then(|()| self.pattern_parts(&mut expr.operands[1], &reached, focus))
            }
            Op::Union | Op::Intersect | Op::Except | Op::Sequence => {
                expr.operands.iter_mut().try_for_each(|operand| self.pattern_parts(operand, origin, focus))
            }
            Op::Filter => self.pattern_parts(&mut expr.operands[0], origin, focus).and_then(|()| {
                let base = Assessment::motionless(Posture::Striding, match_type(&expr.operands[0], origin));
                self.non_positional(&mut expr.operands[1], &base, focus)
            }),
            _ => Err(Refusal::RootedPattern(expr.span)),
        };
        mark(expr, checked.map(|()| Assessment::grounded(UType::ANY))).map(drop)
    }

    fn non_positional(&mut self, predicate: &mut Expr, base: &Assessment, focus: &Focus) -> Result<(), Refusal> {
        if let Some(reader) = position_reader(predicate) {
            return Err(Refusal::PositionalPattern(reader.span));
        }
        match self.predicate(predicate, base, focus)?.overlaps(UType::NUMBER) {
            true => Err(Refusal::PositionalPattern(predicate.span)),
            false => Ok(()),
        }
    }

    /// Assesses a path as a scan of one subtree.
    pub(super) fn scanning(&mut self, path: &mut Expr, focus: &Focus) -> Scanned {
        let scanned = self.scanned_steps(path, focus, 0)?;
        let posture = if scanned.ty.items.overlaps(UType::ELEMENT) { Posture::Crawling } else { Posture::Striding };
        Ok(Assessment { posture, sweep: Sweep::Consuming, ty: scanned.ty })
    }

    /// `later` counts the steps that follow `expr` in the whole path.
    fn scanned_steps(&mut self, expr: &mut Expr, focus: &Focus, later: usize) -> Scanned {
        let (origin, step) = match (&expr.op, &mut expr.operands[..]) {
            (Op::Path, [origin, step]) => (origin, step),
            (Op::Root, _) => return self.scan_origin(expr, focus).ok_or(None),
            _ => return self.scanned_step(expr, &focus.item(), focus),
        };
        let origin = match self.scanned_steps(origin, focus, later + 1) {
            Ok(scanned) => scanned,
            Err(refusal) => match self.scan_origin(origin, focus) {
                // The standard's own examples take `E//name` for `E/descendant::name`, whatever E is.
                Some(origin) if self.extended || (later == 1 && is_double_slash(step)) => origin,
                Some(_) => return Err(Some(Refusal::ScanOrigin(origin.span))),
                None => return Err(refusal),
            },
        };
        let scanned = self.scanned_step(step, &origin, focus)?;
        mark(expr, Ok(scanned)).map_err(Some)
    }

    fn scan_origin(&mut self, origin: &mut Expr, focus: &Focus) -> Option<Assessment> {
        self.assess(origin, focus).ok().filter(|origin| origin.posture == Posture::Striding)
    }

    fn scanned_step(&mut self, step: &mut Expr, origin: &Assessment, focus: &Focus) -> Scanned {
        let can_descend = origin.posture == Posture::Striding
            || origin.consumes()
            || (self.extended && origin.posture == Posture::Crawling);
        if !can_descend || !has_pattern_form(step) {
            return Err(None);
        }
        self.pattern_parts(step, &origin.ty, focus).map_err(|refusal| match refusal {
            Refusal::PositionalPattern(span) => Some(Refusal::PositionalScan(span)),
            other => Some(other),
        })?;
        let scanned =
            Assessment { posture: Posture::Crawling, sweep: Sweep::Consuming, ty: match_type(step, &origin.ty) };
        mark_scanned(step, &scanned);
        Ok(scanned)
    }
}

fn mark_scanned(step: &mut Expr, scanned: &Assessment) {
    (step.posture, step.sweep) = (scanned.posture, scanned.sweep);
    let count = if step.op == Op::Filter { 1 } else { step.operands.len() };
    step.operands[..count].iter_mut().for_each(|operand| mark_scanned(operand, scanned));
}
