//! Motionless patterns (XSLT 3.0 §19.8.10), and the paths that have their form (§19.8.8.8).

use super::analyser::{Analyser, Assessment, Focus, mark};
use super::paths::{is_double_slash, step_type};
use super::refusal::Refusal;
use super::u_type::{StaticType, UType};
use xslc_format::tree::{Op, Posture, Sweep, operand, view};
use xslc_functions::Builtin;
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
        _ => expr.calls(Builtin::FunctionLookup),
    };
    let searched =
        if expr.op == Op::Filter { &expr.operands[..operand::Filter::predicate] } else { &expr.operands[..] };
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
        Op::Filter => has_pattern_form(expr.input()),
        Op::Path | Op::Union | Op::Intersect | Op::Except => expr.operands.iter().all(has_pattern_form),
        Op::Sequence => expr.only_part().is_some_and(has_pattern_form),
        _ => false,
    }
}

/// The type of what a pattern can match, predicates aside.
fn match_type(expr: &Expr, origin: &StaticType) -> StaticType {
    let of = |part: &Expr| match_type(part, origin);
    match &expr.op {
        Op::Root => UType::DOCUMENT.into(),
        // `document-node()` is on the child axis, but matches documents.
        Op::Step(Axis::Child, test) if test.kinds == KindSet::of(xslc_model::NodeKind::Document) => {
            UType::DOCUMENT.into()
        }
        Op::Step(axis, test) => step_type(*axis, test, origin),
        Op::Path => {
            let view::Path { origin, step } = expr.view();
            match_type(step, &of(origin))
        }
        Op::Union => {
            let view::Union { left, right } = expr.view();
            of(left).items.or(of(right).items).into()
        }
        Op::Intersect => {
            let view::Intersect { left, right } = expr.view();
            of(left).items.and(of(right).items).into()
        }
        Op::Filter | Op::Except | Op::Sequence | Op::Among if !expr.operands.is_empty() => of(expr.input()),
        Op::Let(..) => of(expr.view::<view::Let<_>>().body),
        _ => UType::ANY.into(),
    }
}

impl Analyser<'_> {
    /// Checks that a pattern is motionless, and gives its match type.
    pub(super) fn pattern(&mut self, pattern: &mut Expr, focus: &Focus) -> Result<StaticType, Refusal> {
        self.forbid_streamed_variables(pattern)?;
        let matched = match_type(pattern, &UType::ANY.into());
        let mut parts = if pattern.op == Op::Among { pattern.input_mut() } else { &mut *pattern };
        if let Op::Let(slot, _) = parts.op {
            self.bind(slot, Assessment::motionless(Posture::Climbing, matched.clone()), focus.order);
            parts = parts.view_mut::<view::Let<_>>().body;
        }
        let checked = self.pattern_parts(parts, &UType::ANY.into(), focus);
        // A pattern never reads a stream, so later passes may treat it like any other.
        if checked.is_ok() {
            pattern.for_each_mut(&mut |part| {
                part.posture = Posture::Grounded;
                part.sweep = Sweep::Motionless;
            });
        }
        mark(pattern, checked.map(|()| Assessment::grounded(UType::NON_NUMERIC)))?;
        Ok(matched)
    }

    /// Checks a part of a pattern, and marks it.
    fn pattern_parts(&mut self, expr: &mut Expr, origin: &StaticType, focus: &Focus) -> Result<(), Refusal> {
        let checked = self.check_part(expr, origin, focus);
        mark(expr, checked.map(|()| Assessment::grounded(UType::ANY)))?;
        Ok(())
    }

    fn check_part(&mut self, expr: &mut Expr, origin: &StaticType, focus: &Focus) -> Result<(), Refusal> {
        match expr.op {
            Op::Root | Op::ContextItem | Op::Step(..) => Ok(()),
            Op::Path => {
                let view::Path { origin: start, step } = expr.view_mut();
                self.pattern_parts(start, origin, focus)?;
                self.pattern_parts(step, &match_type(start, origin), focus)
            }
            Op::Union | Op::Intersect | Op::Except | Op::Sequence => {
                expr.operands.iter_mut().try_for_each(|operand| self.pattern_parts(operand, origin, focus))
            }
            Op::Filter => {
                let view::Filter { items, predicate } = expr.view_mut();
                self.pattern_parts(items, origin, focus)?;
                let base = Assessment::motionless(Posture::Striding, match_type(items, origin));
                self.non_positional(predicate, &base, focus)
            }
            _ => Err(Refusal::RootedPattern(expr.span)),
        }
    }

    fn non_positional(&mut self, predicate: &mut Expr, base: &Assessment, focus: &Focus) -> Result<(), Refusal> {
        if let Some(reader) = position_reader(predicate) {
            return Err(Refusal::PositionalPattern(reader.span));
        }
        if self.predicate(predicate, base, focus)?.overlaps(UType::NUMBER) {
            return Err(Refusal::PositionalPattern(predicate.span));
        }
        Ok(())
    }

    /// Assesses a path as a scan of one subtree.
    pub(super) fn scanning(&mut self, path: &mut Expr, focus: &Focus) -> Scanned {
        let scanned = self.scanned_steps(path, focus, 0)?;
        let posture = if scanned.ty.items.overlaps(UType::ELEMENT) { Posture::Crawling } else { Posture::Striding };
        Ok(Assessment { posture, sweep: Sweep::Consuming, ty: scanned.ty })
    }

    /// `later` counts the steps that follow `expr` in the whole path.
    fn scanned_steps(&mut self, expr: &mut Expr, focus: &Focus, later: usize) -> Scanned {
        if expr.op == Op::Root {
            return self.scan_origin(expr, focus).ok_or(None);
        }
        let Some(view::Path { origin, step }) = expr.try_view_mut() else {
            return self.scanned_step(expr, &focus.item(), focus);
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
    step.posture = scanned.posture;
    step.sweep = scanned.sweep;
    if let Some(view::Filter { items, .. }) = step.try_view_mut() {
        return mark_scanned(items, scanned);
    }
    for operand in &mut step.operands {
        mark_scanned(operand, scanned);
    }
}
