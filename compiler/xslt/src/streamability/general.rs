//! The general streamability rules (XSLT 3.0 §19.8.1).

use super::analyser::{Analyser, Assessed, Assessment, Focus};
use super::refusal::Refusal;
use super::u_type::{StaticType, UType};
use xslc_format::tree::{Focus as FocusRole, Op, Posture, Sweep, Usage};
use xslc_xpath::{Expr, Span, Written};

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

fn combined_posture(a: Posture, b: Posture) -> Option<Posture> {
    match (a, b) {
        (Posture::Grounded, other) | (other, Posture::Grounded) => Some(other),
        (Posture::Striding, Posture::Crawling) | (Posture::Crawling, Posture::Striding) => Some(Posture::Crawling),
        _ => (a == b).then_some(a),
    }
}

/// Whether a construct always evaluates all its operands, so that they can read the stream side by side.
pub(crate) fn can_fork(op: &Op) -> bool {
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
    let has_content =
        matches!(result.posture, Posture::Striding | Posture::Crawling) && result.ty.items.overlaps(UType::PARENTS);
    if has_content
        && let Some(sequence) = sorted.find(&|part| streamed_branches(part).is_some())
        && let Some((first, second)) = streamed_branches(sequence)
    {
        return Err(Refusal::MixedPostures(first, second));
    }
    Ok(result)
}

/// The first two parts of a consuming sequence that give streamed nodes.
fn streamed_branches(expr: &Expr) -> Option<(Span, Span)> {
    if expr.op != Op::Sequence || expr.sweep != Sweep::Consuming {
        return None;
    }
    let mut streamed = expr.operands.iter().filter(|part| part.posture != Posture::Grounded);
    Some((streamed.next()?.span, streamed.next()?.span))
}

/// A potentially consuming operand, with its adjusted sweep.
struct Consumer<'o> {
    operand: &'o Operand,
    sweep: Sweep,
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
        let mut consumers = Vec::new();
        for operand in operands {
            let sweep = operand.adjusted_sweep(construct)?;
            if sweep == Sweep::Consuming || operand.transmits_nodes() {
                consumers.push(Consumer { operand, sweep });
            }
        }
        let posture = match &consumers[..] {
            [] => Posture::Grounded,
            [only] if only.operand.higher_order => {
                return Err(Refusal::Repeated { reader: only.operand.span, construct: construct.span });
            }
            [only] if only.operand.usage == Usage::Transmission => only.operand.assessment.posture,
            [_] => Posture::Grounded,
            [first, second, ..] => match self.posture_of_several(construct, first.operand, &consumers)? {
                Some(posture) => posture,
                None => {
                    let mixed = Refusal::MixedPostures(first.operand.span, second.operand.span);
                    return Err(read_twice(construct, &consumers, focus).unwrap_or(mixed));
                }
            },
        };
        let sweep = consumers.iter().map(|consumer| consumer.sweep).max().unwrap_or(Sweep::Motionless);
        Ok(Assessment { posture, sweep, ty: ty.into() })
    }

    /// `None` if no rule allows these operands together.
    fn posture_of_several(
        &self,
        construct: &Expr,
        first: &Operand,
        consumers: &[Consumer],
    ) -> Result<Option<Posture>, Refusal> {
        let operands = || consumers.iter().map(|consumer| consumer.operand);
        if operands().all(|operand| operand.choice) {
            let mut posture = Posture::Grounded;
            for operand in operands() {
                posture = combined_posture(posture, operand.assessment.posture)
                    .ok_or(Refusal::MixedPostures(first.span, operand.span))?;
            }
            return Ok(Some(posture));
        }
        let is_motionless = consumers.iter().all(|consumer| consumer.sweep == Sweep::Motionless);
        if is_motionless && operands().all(|operand| operand.assessment.posture == first.assessment.posture) {
            return Ok(Some(first.assessment.posture));
        }
        let is_forked = |operand: &Operand| {
            !operand.higher_order
                && operand.assessment.posture != Posture::Climbing
                && (construct.op == Op::Sequence || !operand.transmits_nodes())
        };
        // A branch that steers a loop would change its parameters under the other branches.
        let steers =
            |part: &Expr| part.sweep == Sweep::Consuming && matches!(part.op, Op::NextIteration(_) | Op::Break);
        if self.extended && can_fork(&construct.op) && operands().all(is_forked) && construct.find(&steers).is_none() {
            return Ok(Some(if operands().any(Operand::transmits_nodes) {
                Posture::Crawling
            } else {
                Posture::Grounded
            }));
        }
        Ok(None)
    }
}

/// The refusal of a construct, if two of its operands read the stream.
fn read_twice(construct: &Expr, consumers: &[Consumer], focus: &Focus) -> Option<Refusal> {
    let mut readers = consumers.iter().filter(|consumer| consumer.sweep == Sweep::Consuming);
    Some(Refusal::ReadTwice {
        first: readers.next()?.operand.span,
        second: readers.next()?.operand.span,
        construct: construct.span,
        node: focus.ty.describe(),
        in_xpath: construct.written != Written::AsInstruction && !matches!(construct.op, Op::Let(..)),
    })
}
