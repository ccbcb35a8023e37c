//! The rules for XPath expressions (XSLT 3.0 §19.8.8), paths and calls aside.

use super::analyser::{Analyser, Assessed, Assessment, BoundValue, Focus};
use super::general::{Operand, forbid_sorting_branches, reader_in};
use super::refusal::Refusal;
use super::u_type::{StaticType, UType};
use super::usage::{converting_usage, tests_document_element};
use xslc_format::tree::{Op, Posture, Slot, Usage, operand, view};
use xslc_functions::Builtin;
use xslc_model::{AtomicType, ItemType, SequenceType};
use xslc_xpath::{Expr, Written};

/// The union of the types of the operands that are passed on.
pub(super) fn transmitted_type(operands: &[Operand]) -> StaticType {
    let transmitted = operands.iter().filter(|operand| operand.usage == Usage::Transmission);
    let types: Vec<_> = transmitted.map(|operand| &operand.assessment.ty).collect();
    match types[..] {
        [only] => only.clone(),
        _ => types.iter().fold(UType::NONE, |all, ty| all.or(ty.items)).into(),
    }
}

impl Analyser<'_> {
    pub(super) fn expression(&mut self, expr: &mut Expr, focus: &Focus) -> Assessed {
        let ty: StaticType = match expr.op.clone() {
            Op::ContextItem if focus.posture == Posture::Roaming => return Err(Refusal::NoFocus(expr.span)),
            Op::ContextItem => return Ok(focus.item()),
            Op::Last if !matches!(focus.posture, Posture::Grounded | Posture::Climbing) => {
                return Err(Refusal::Last(expr.span));
            }
            Op::Local(slot) => return self.reference(expr, slot, focus),
            Op::Root => return self.root(expr.span, &focus.item()),
            Op::Step(axis, test) => return self.step(expr.span, axis, &test, focus),
            Op::Path => return self.path(expr, focus).and_then(|path| forbid_sorting_branches(expr, path)),
            Op::Map => return self.path_or_map(expr, focus),
            Op::Filter => return self.filter(expr, focus),
            Op::Reverse => return self.assess(expr.input_mut(), focus),
            Op::Union | Op::Intersect | Op::Except => return self.set_operation(expr, focus),
            Op::Call(name) => return self.builtin_call(expr, &name, focus),
            Op::CallFunction(id, _) => return self.function_call(expr, id, focus),
            Op::CallDynamic => return self.dynamic_call(expr, focus),
            Op::BuiltinReference(..) | Op::FunctionReference(_) | Op::InlineFunction(_) => {
                return self.function_item(expr, focus);
            }
            Op::Let(slot, _) if expr.view::<view::Let<_>>().value.calls(Builtin::Current) => {
                return self.with_current(expr, slot, focus);
            }
            Op::Let(slot, _) | Op::For(slot) | Op::Some(slot) | Op::Every(slot) => {
                return self.binding(expr, slot, focus);
            }
            Op::Convert(to) => return self.conversion(expr, &to.required, focus),
            Op::MapConstructor => return self.map_constructor(expr, focus),
            Op::Sequence | Op::If => {
                let operands = self.operands(expr, focus)?;
                return self.general(expr, &operands, transmitted_type(&operands), focus);
            }
            Op::Lookup => return self.lookup(expr, focus),
            Op::InstanceOf(required) if tests_document_element(&required) => {
                let operand = self.operand(expr.input_mut(), Usage::Absorption, focus)?;
                return self.general(expr, &[operand], UType::NON_NUMERIC, focus);
            }
            Op::Treat(to) if tests_document_element(&to.required) => return Err(Refusal::DocumentTest(expr.span)),
            Op::Treat(to) => (&to.required).into(),
            Op::Global(id) => (&self.component(id).value_type).into(),
            Op::Absent | Op::Fail(_) => UType::NONE.into(),
            Op::Integer(_) | Op::Double(_) | Op::Position | Op::Last | Op::Range | Op::Sign(_) | Op::FirstNumber => {
                UType::NUMBER.into()
            }
            Op::Typed(typed) => {
                let (atomic_type, _) = *typed;
                UType::atomic(atomic_type).into()
            }
            Op::Cast(target) if !target.list => UType::atomic(target.atomic_type).into(),
            Op::Cast(_) | Op::Arithmetic(_) | Op::Atomize => UType::atomic(AtomicType::AnyAtomic).into(),
            Op::String(_) | Op::Boolean(_) | Op::QName(_) | Op::Concat | Op::FirstString | Op::And | Op::Or => {
                UType::NON_NUMERIC.into()
            }
            Op::ValueCompare(_) | Op::GeneralCompare(_) | Op::CompatibleCompare(_) | Op::NodeCompare(_) => {
                UType::NON_NUMERIC.into()
            }
            Op::InstanceOf(_) | Op::Castable(_) => UType::NON_NUMERIC.into(),
            Op::SquareArray | Op::CurlyArray => (&ItemType::Array(None)).into(),
            _ => UType::ANY.into(),
        };
        self.by_roles(expr, ty, focus)
    }

    fn reference(&self, expr: &Expr, slot: Slot, focus: &Focus) -> Assessed {
        let Some(BoundValue { value, order }) = self.variable(slot) else {
            return Ok(Assessment::grounded(UType::ANY));
        };
        if !value.is_streamed() || *order == focus.order {
            return Ok(value.clone());
        }
        if value.consumes() {
            return Err(Refusal::RepeatedParameter(expr.span));
        }
        // By the time that this is evaluated again the stream has moved on, as it has from an ancestor.
        Ok(Assessment::motionless(Posture::Climbing, value.ty.clone()))
    }

    fn lookup(&mut self, expr: &mut Expr, focus: &Focus) -> Assessed {
        let operands = self.operands(expr, focus)?;
        let containers = &operands[operand::Lookup::containers].assessment.ty;
        let known = containers.signature().filter(|_| !matches!(containers.detail, ItemType::Function(_)));
        let ty = known.map_or(UType::ANY.into(), |it| StaticType::from(&it.result));
        self.general(expr, &operands, ty, focus)
    }

    /// The variable that stands for `fn:current` (§19.8.9.3).
    fn with_current(&mut self, expr: &mut Expr, slot: Slot, focus: &Focus) -> Assessed {
        if focus.posture == Posture::Roaming {
            return Err(Refusal::NoFocus(expr.span));
        }
        let view::Let { value, body } = expr.view_mut();
        value.posture = focus.posture;
        self.bind(slot, focus.item(), focus.order);
        self.assess(body, focus)
    }

    fn binding(&mut self, expr: &mut Expr, slot: Slot, focus: &Focus) -> Assessed {
        let role = expr.role(operand::Let::body);
        let view::Binder { value, body } = expr.view_mut();
        let value = self.operand(value, Usage::Navigation, focus)?;
        self.bind(slot, Assessment::grounded(value.assessment.ty.clone()), focus.order);
        let body = if role.repeated {
            self.operand(body, role.usage, &focus.repeated())?.higher_order()
        } else {
            self.operand(body, role.usage, focus)?
        };
        let ty = if role.usage == Usage::Transmission { body.assessment.ty.clone() } else { UType::NON_NUMERIC.into() };
        self.general(expr, &[value, body], ty, focus)
    }

    fn conversion(&mut self, expr: &mut Expr, required: &SequenceType, focus: &Focus) -> Assessed {
        let usage = converting_usage(required);
        let operand = self.operand(expr.input_mut(), usage, focus)?;
        let mut ty = StaticType::from(required);
        if usage == Usage::Transmission {
            ty.items = ty.items.and(operand.assessment.ty.items);
        }
        self.general(expr, &[operand], ty, focus)
    }

    /// Each entry is a branch of a fork (§19.8.4.23).
    fn map_constructor(&mut self, expr: &mut Expr, focus: &Focus) -> Assessed {
        let mut map = Assessment::grounded(&ItemType::Map(None));
        for entry in self.operands(expr, focus)?.chunks(2) {
            map = map.after(&self.general(expr, entry, UType::FUNCTION, focus)?);
        }
        Ok(map)
    }

    /// §19.8.8.4
    fn set_operation(&mut self, expr: &mut Expr, focus: &Focus) -> Assessed {
        let sides: view::Binary<_> = expr.view_mut();
        let left = self.assess(sides.left, focus)?;
        let right = self.assess(sides.right, focus)?;
        let ty = match expr.op {
            Op::Union => left.ty.items.or(right.ty.items).into(),
            Op::Intersect => left.ty.items.and(right.ty.items).into(),
            _ => left.ty.clone(),
        };
        let posture = match (left.posture, right.posture) {
            _ if left.is_grounded_and_motionless() => right.posture,
            _ if right.is_grounded_and_motionless() => left.posture,
            (Posture::Climbing, Posture::Climbing) => Posture::Climbing,
            (Posture::Striding | Posture::Crawling, Posture::Striding | Posture::Crawling) => Posture::Crawling,
            _ => {
                let view::Binary { left, right } = expr.view();
                return Err(Refusal::MixedPostures(reader_in(left), reader_in(right)));
            }
        };
        forbid_sorting_branches(expr, Assessment { posture, sweep: left.sweep.max(right.sweep), ty })
    }

    /// Refuses a construct that would keep or repeat a streamed variable.
    pub(super) fn forbid_streamed_variables(&self, expr: &Expr) -> Result<(), Refusal> {
        let streams = |slot| self.variable(slot).is_some_and(|variable| !variable.value.is_grounded_and_motionless());
        match expr.find(&|it| matches!(it.op, Op::Local(slot) if streams(slot) && it.written != Written::Implicitly)) {
            Some(reference) => Err(Refusal::RepeatedParameter(reference.span)),
            None => Ok(()),
        }
    }
}
