//! The rules for calls and function items (XSLT 3.0 §19.8.5, §19.8.8.11 to §19.8.8.16, §19.8.9).

use super::analyser::{Analyser, Assessed, Assessment, Descent, Focus};
use super::expressions::transmitted_type;
use super::general::{Operand, forbid_sorting_branches};
use super::refusal::Refusal;
use super::u_type::{StaticType, UType};
use super::usage::{argument_usage, receiving_parameter, streaming_usage, type_determined_usage};
use crate::program::FunctionCategory;
use std::sync::Arc;
use xslc_format::tree::{ComponentId, Op, Posture, Sweep, Usage, view};
use xslc_functions::{Builtin, BuiltinFunction, Reads};
use xslc_model::{AtomicType, Cardinality, FunctionType, ItemType, SequenceType};
use xslc_xpath::Expr;
use xslc_xpath::builtins::declared;

fn named_builtin(expr: &Expr) -> Option<&'static BuiltinFunction> {
    match &expr.op {
        Op::Call(name) => declared(name, expr.operands.len()).map(|it| it.builtin),
        Op::BuiltinReference(name, arity) => xslc_functions::find(name, *arity as usize),
        _ => None,
    }
}

/// Whether this calls or names a function that reads the focus.
pub(super) fn is_focus_dependent(expr: &Expr) -> bool {
    named_builtin(expr).is_some_and(|it| it.reads.intersects(Reads::CONTEXT_ARGUMENT | Reads::FOCUS))
}

/// Gives the arguments the usages that a signature determines.
fn use_as_declared(arguments: &mut [Operand], signature: Option<&FunctionType>) {
    for (index, argument) in arguments.iter_mut().enumerate() {
        let required = signature.and_then(|it| it.parameters.get(index));
        argument.usage = required.map_or(Usage::Navigation, |it| type_determined_usage(&it.item));
    }
}

impl Analyser<'_> {
    pub(super) fn builtin_call(&mut self, expr: &mut Expr, name: &str, focus: &Focus) -> Assessed {
        let mut arguments = self.operands(expr, focus)?;
        let Some(function) = declared(name, arguments.len()) else {
            return self.general(expr, &arguments, UType::ANY, focus);
        };
        let id = function.builtin.id();
        let callback = arguments.last().and_then(|last| last.assessment.ty.signature());
        for (index, argument) in arguments.iter_mut().enumerate() {
            let receiver = receiving_parameter(id, index).and_then(|index| callback.as_ref()?.parameters.get(index));
            argument.usage =
                receiver.map_or(argument_usage(function.builtin, index), |it| type_determined_usage(&it.item));
        }
        let result = &function.signature().result;
        let mut ty = StaticType::from(result);
        match (id, &arguments[..]) {
            (Builtin::CurrentGroup, _) => return self.current_group(expr, focus),
            (Builtin::AccumulatorBefore | Builtin::AccumulatorAfter, [name]) => {
                return self.accumulator(expr, name, focus);
            }
            (Builtin::Root, [node]) => {
                return Ok(Assessment { ty: root_type(node), ..self.root(expr.span, &node.assessment)? });
            }
            // Without their last argument, these search the tree of the context node.
            (Builtin::Key, [_, _]) | (Builtin::Id | Builtin::Idref | Builtin::ElementWithId, [_]) => {
                arguments.push(Operand::new(self.root(expr.span, &focus.item())?, Usage::Navigation, expr.span));
            }
            _ if arguments.iter().any(|argument| argument.usage == Usage::Transmission) => {
                let passed = transmitted_type(&arguments);
                ty = StaticType { items: ty.items.and(passed.items), ..passed };
            }
            _ => {}
        }
        let call = self.general(expr, &arguments, ty, focus)?;
        let has_no_nesting = id == Builtin::Outermost || !result.cardinality.allows_many();
        let call = if call.posture == Posture::Crawling && has_no_nesting {
            Assessment { posture: Posture::Striding, ..call }
        } else {
            call
        };
        if id == Builtin::Outermost { forbid_sorting_branches(expr, call) } else { Ok(call) }
    }

    /// §19.8.9.4. A grounded population has been read before any group is processed.
    fn current_group(&self, expr: &Expr, focus: &Focus) -> Assessed {
        match &focus.group {
            Some(population) if !population.value.is_streamed() => Ok(Assessment::grounded(UType::ANY)),
            Some(population) if population.order == focus.order => Ok(population.value.clone()),
            _ => Err(Refusal::DistantGroup(expr.span)),
        }
    }

    /// §19.8.9.1 and §19.8.9.2
    fn accumulator(&self, expr: &Expr, name: &Operand, focus: &Focus) -> Assessed {
        let mut value = self.general(expr, std::slice::from_ref(name), UType::ANY, focus)?;
        if name.assessment.consumes() {
            return Err(Refusal::NotMotionless {
                reader: name.span,
                what: "the name of an accumulator",
                rule: "19.8.9.1",
            });
        }
        let has_content = focus.posture != Posture::Grounded && focus.ty.items.overlaps(UType::PARENTS);
        match focus.descent {
            _ if !has_content || expr.calls(Builtin::AccumulatorBefore) => {}
            _ if focus.posture == Posture::Climbing => return Err(Refusal::EarlyAccumulator(expr.span)),
            Descent::Ahead => value.sweep = Sweep::Consuming,
            Descent::Done => {}
            Descent::Forbidden => return Err(Refusal::EarlyAccumulator(expr.span)),
        }
        Ok(value)
    }

    pub(super) fn function_call(&mut self, expr: &mut Expr, id: ComponentId, focus: &Focus) -> Assessed {
        let function = self.component(id);
        let mut arguments = self.operands(expr, focus)?;
        use_as_declared(&mut arguments, function.signature.as_deref());
        let ty = function.signature.as_ref().map_or(UType::ANY.into(), |it| StaticType::from(&it.result));
        let Some(category) = function.category else { return self.general(expr, &arguments, ty, focus) };
        let Some(first) = arguments.first_mut().filter(|first| first.usage != Usage::Absorption) else {
            return self.general(expr, &arguments, ty, focus);
        };
        let input = first.assessment.clone();
        let span = first.span;
        let descends = matches!(
            category,
            FunctionCategory::Absorbing | FunctionCategory::ShallowDescent | FunctionCategory::DeepDescent
        );
        match input.posture {
            Posture::Crawling if descends && !self.extended => {
                return Err(Refusal::NestedNodes { selection: Some(span), reader: expr.span });
            }
            Posture::Climbing if descends && category != FunctionCategory::Absorbing => {
                return Err(Refusal::AncestorContent(span));
            }
            _ => {}
        }
        first.usage = streaming_usage(category);
        let call = self.general(expr, &arguments, ty, focus)?;
        let posture = match category {
            _ if !input.is_streamed() => call.posture,
            FunctionCategory::ShallowDescent => input.posture,
            FunctionCategory::DeepDescent => Posture::Crawling,
            FunctionCategory::Ascent if call.consumes() && !self.extended => {
                return Err(Refusal::NotMotionless {
                    reader: span,
                    what: "the argument of an ascent function",
                    rule: "19.8.5.7",
                });
            }
            FunctionCategory::Ascent => Posture::Climbing,
            _ => call.posture,
        };
        Ok(Assessment { posture, ..call })
    }

    pub(super) fn dynamic_call(&mut self, expr: &mut Expr, focus: &Focus) -> Assessed {
        let mut operands = self.operands(expr, focus)?;
        let [function, arguments @ ..] = &mut operands[..] else { return Ok(Assessment::grounded(UType::ANY)) };
        let signature = function.assessment.ty.signature();
        use_as_declared(arguments, signature.as_ref());
        let ty = match signature {
            Some(mut signature) if expr.operands.iter().any(Expr::is_absent) => {
                let view::CallDynamic { arguments, .. } = expr.view();
                let left_open =
                    signature.parameters.into_iter().zip(arguments).filter(|(_, argument)| argument.is_absent());
                signature.parameters = left_open.map(|(parameter, _)| parameter).collect();
                (&ItemType::Function(Some(Arc::new(signature)))).into()
            }
            Some(signature) => StaticType::from(&signature.result),
            None => UType::ANY.into(),
        };
        self.general(expr, &operands, ty, focus)
    }

    pub(super) fn function_item(&mut self, expr: &mut Expr, focus: &Focus) -> Assessed {
        let signature = match &expr.op {
            Op::FunctionReference(id) => self.component(*id).signature.clone(),
            Op::InlineFunction(closure) => {
                self.forbid_streamed_variables(expr)?;
                Some(closure.signature.clone())
            }
            _ if is_focus_dependent(expr) && focus.posture != Posture::Grounded => {
                return Err(Refusal::CapturedFocus(expr.span));
            }
            Op::BuiltinReference(_, arity) => {
                Some(Arc::new(named_builtin(expr).map_or_else(constructor, |it| it.signature(*arity as usize))))
            }
            _ => None,
        };
        Ok(Assessment::grounded(&ItemType::Function(signature)))
    }
}

fn root_type(argument: &Operand) -> StaticType {
    let own = argument.assessment.ty.items;
    if own == UType::DOCUMENT { own.into() } else { own.along(xslc_model::Axis::AncestorOrSelf).into() }
}

/// The signature of a constructor function.
fn constructor() -> FunctionType {
    let atomic = SequenceType::atomic(AtomicType::AnyAtomic, Cardinality::OPTIONAL);
    FunctionType { parameters: vec![atomic.clone()], result: atomic }
}
