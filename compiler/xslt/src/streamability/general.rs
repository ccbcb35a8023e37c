//! The general streamability rules (XSLT 3.0 §19.8.1).

use super::analyser::{Analyser, Assessed, Assessment, Focus};
use super::refusal::Refusal;
use super::u_type::{StaticType, UType};
use xslc_format::tree::{Focus as FocusRole, Op, Posture, Sweep, Usage};
use xslc_model::ItemType;
use xslc_xpath::{Expr, Span};

/// An operand that has been assessed, in its role.
#[derive(Clone)]
pub(super) struct Operand {
    pub assessment: Assessment,
    pub usage: Usage,
    pub higher_order: bool,
    pub choice: bool,
    /// The part of it that reads the stream, or else all of it.
    pub span: Span,
}

impl Operand {
    pub fn new(assessment: Assessment, usage: Usage, span: Span) -> Operand {
        Operand { assessment, usage, higher_order: false, choice: false, span }
    }

    pub fn of(expr: &Expr, assessment: Assessment, usage: Usage) -> Operand {
        Operand::new(assessment, usage, reader_in(expr))
    }

    pub fn higher_order(self) -> Operand {
        Operand { higher_order: true, ..self }
    }

    fn transmits_nodes(&self) -> bool {
        self.usage == Usage::Transmission && self.assessment.is_streamed()
    }

    fn adjusted_sweep(&self, construct: &Expr) -> Result<Sweep, Refusal> {
        let Assessment { posture, sweep, ty } = &self.assessment;
        match (posture, self.usage) {
            (Posture::Grounded, _) | (_, Usage::Inspection | Usage::Transmission) => Ok(*sweep),
            (_, Usage::Absorption) if !ty.items.overlaps(UType::PARENTS) => Ok(*sweep),
            (Posture::Climbing, Usage::Absorption) => Err(Refusal::AncestorContent(self.span)),
            (_, Usage::Absorption) => Ok(Sweep::Consuming),
            _ => Err(Refusal::navigation(construct, self.span)),
        }
    }
}

/// The innermost construct that makes `expr` consuming, taking a path as a whole.
pub(super) fn reader_in(expr: &Expr) -> Span {
    let is_selection = matches!(expr.op, Op::Path | Op::Filter | Op::Union | Op::Intersect | Op::Except);
    match expr.operands.iter().find(|operand| operand.sweep == Sweep::Consuming) {
        Some(operand) if !is_selection => reader_in(operand),
        _ => expr.span,
    }
}

/// The usage of an operand that is converted to a required type.
pub(super) fn type_determined_usage(required: &ItemType) -> Usage {
    match required {
        ItemType::Atomic(_) => Usage::Absorption,
        ItemType::Item | ItemType::Node(_) => Usage::Navigation,
        _ => Usage::Inspection,
    }
}

fn combined_posture(a: Posture, b: Posture) -> Option<Posture> {
    match (a, b) {
        (Posture::Grounded, other) | (other, Posture::Grounded) => Some(other),
        (Posture::Striding, Posture::Crawling) | (Posture::Crawling, Posture::Striding) => Some(Posture::Crawling),
        _ => (a == b).then_some(a),
    }
}

/// Whether a construct always evaluates all its operands, so that they can read the stream side by side.
pub(super) fn can_fork(op: &Op) -> bool {
    matches!(
        op,
        Op::Sequence
            | Op::Range
            | Op::Arithmetic(_)
            | Op::ValueCompare(_)
            | Op::GeneralCompare(_)
            | Op::CompatibleCompare(_)
            | Op::And
            | Op::Or
            | Op::Concat
            | Op::SimpleContent
            | Op::Call(_)
            | Op::SquareArray
            | Op::MapConstructor
    )
}

/// Nodes from several branches cannot be put in document order, except by holding all that they contain.
pub(super) fn forbid_sorting_branches(sorted: &Expr, result: Assessment) -> Assessed {
    let streamed = |sequence: &Expr| {
        sequence
            .operands
            .iter()
            .filter(|part| part.posture != Posture::Grounded)
            .map(|part| part.span)
            .collect::<Vec<_>>()
    };
    let is_forked = |part: &Expr| part.op == Op::Sequence && part.sweep == Sweep::Consuming && streamed(part).len() > 1;
    let has_content =
        matches!(result.posture, Posture::Striding | Posture::Crawling) && result.ty.items.overlaps(UType::PARENTS);
    match has_content.then(|| sorted.find(&is_forked)).flatten().map(streamed) {
        Some(parts) => Err(Refusal::MixedPostures(parts[0], parts[1])),
        None => Ok(result),
    }
}

impl Analyser<'_> {
    /// Assesses an operand that has the focus of its parent.
    pub(super) fn operand(&mut self, expr: &mut Expr, usage: Usage, focus: &Focus) -> Result<Operand, Refusal> {
        let assessment = self.assess(expr, focus)?;
        Ok(Operand::of(expr, assessment, usage))
    }

    /// Assesses all the operands in the roles that their node kind declares. One with a focus of its own gets a
    /// grounded one, and one whose usage is left to a required type has been converted to that type already.
    pub(super) fn operands(&mut self, expr: &mut Expr, focus: &Focus) -> Result<Vec<Operand>, Refusal> {
        let mut operands = Vec::with_capacity(expr.operands.len());
        for index in 0..expr.operands.len() {
            let role = expr.role(index);
            let usage = if role.usage == Usage::Declared { Usage::Navigation } else { role.usage };
            let operand = match role.focus {
                FocusRole::Same => self.operand(&mut expr.operands[index], usage, focus)?,
                _ => self.operand(&mut expr.operands[index], usage, &focus.on_grounded())?.higher_order(),
            };
            operands.push(Operand { choice: role.choice, ..operand });
        }
        Ok(operands)
    }

    pub(super) fn by_roles(&mut self, expr: &mut Expr, ty: impl Into<StaticType>, focus: &Focus) -> Assessed {
        let operands = self.operands(expr, focus)?;
        self.general(expr, &operands, ty, focus)
    }

    pub(super) fn general(
        &self,
        construct: &Expr,
        operands: &[Operand],
        ty: impl Into<StaticType>,
        focus: &Focus,
    ) -> Assessed {
        let mut consuming = Vec::new();
        for operand in operands {
            let sweep = operand.adjusted_sweep(construct)?;
            if sweep == Sweep::Consuming || operand.transmits_nodes() {
                consuming.push((operand, sweep));
            }
        }
        let (posture, sweep) = match consuming[..] {
            [] => (Posture::Grounded, Sweep::Motionless),
            [(only, _)] if only.higher_order => {
                return Err(Refusal::Repeated { reader: only.span, construct: construct.span });
            }
            [(only, sweep)] if only.usage == Usage::Transmission => (only.assessment.posture, sweep),
            [_] => (Posture::Grounded, Sweep::Consuming),
            _ => self.several_consuming(construct, &consuming, focus)?,
        };
        Ok(Assessment { posture, sweep, ty: ty.into() })
    }

    fn several_consuming(
        &self,
        construct: &Expr,
        operands: &[(&Operand, Sweep)],
        focus: &Focus,
    ) -> Result<(Posture, Sweep), Refusal> {
        let (first, sweep) = (operands[0].0, operands.iter().map(|(_, sweep)| *sweep).max().unwrap_or_default());
        let all = |test: &dyn Fn(&Operand) -> bool| operands.iter().all(|(operand, _)| test(operand));
        if all(&|operand| operand.choice) {
            let posture = operands.iter().try_fold(Posture::Grounded, |so_far, (operand, _)| {
                combined_posture(so_far, operand.assessment.posture)
                    .ok_or(Refusal::MixedPostures(first.span, operand.span))
            })?;
            return Ok((posture, sweep));
        }
        if sweep == Sweep::Motionless && all(&|operand| operand.assessment.posture == first.assessment.posture) {
            return Ok((first.assessment.posture, sweep));
        }
        let is_forked = |operand: &Operand| {
            !operand.higher_order
                && operand.assessment.posture != Posture::Climbing
                && (construct.op == Op::Sequence || !operand.transmits_nodes())
        };
        // A branch that steers a loop would change its parameters under the other branches.
        let steers =
            |part: &Expr| part.sweep == Sweep::Consuming && matches!(part.op, Op::NextIteration(_) | Op::Break);
        if self.extended && can_fork(&construct.op) && all(&is_forked) && construct.find(&steers).is_none() {
            return Ok((
                if all(&|operand| !operand.transmits_nodes()) { Posture::Grounded } else { Posture::Crawling },
                sweep,
            ));
        }
        let readers: Vec<_> =
            operands.iter().filter(|(_, sweep)| *sweep == Sweep::Consuming).map(|(operand, _)| operand.span).collect();
        Err(match readers[..] {
            [first, second, ..] => Refusal::ReadTwice {
                first,
                second,
                construct: construct.span,
                node: focus.ty.describe(),
                in_xpath: construct.written != xslc_xpath::Written::AsInstruction
                    && !matches!(construct.op, Op::Let(..)),
            },
            _ => Refusal::MixedPostures(first.span, operands[1].0.span),
        })
    }
}
