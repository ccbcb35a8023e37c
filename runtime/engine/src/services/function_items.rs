//! Function items whose bodies are in a package or in the library, and dynamic calls (XPath 3.1 §3.1.5).

use super::casts::cast;
use super::functions::call_function;
use super::library::{LibraryCall, LibraryContext};
use crate::core::package::wrong_kind;
use crate::core::{Closure, Context, Frame, PrimedStylesheet, Run, Value, Worker, with_slots};
use std::sync::Arc;
use xslc_format::sections::{Declaration, SymbolKind};
use xslc_format::tree::{self, CastTarget, ComponentId};
use xslc_functions::{Builtin, Reads};
use xslc_model::host::extension_function;
use xslc_model::{
    Atomic, AtomicType, Cardinality, Function, FunctionBody, FunctionType, Item, QName, Result, Sequence, SequenceType,
    StaticContext, bail, conversion,
};

pub(crate) struct InlineCode {
    pub details: Arc<tree::Closure>,
    pub body: Closure<Value>,
    pub frame_size: u32,
}

struct CapturedFocus {
    item: Item,
    position: usize,
    size: usize,
}

enum Target {
    Declared(ComponentId),
    Inline { code: Arc<InlineCode>, captured: Vec<Sequence> },
    Builtin { call: LibraryCall, focus: Option<CapturedFocus> },
}

struct CompiledBody {
    /// The run that calls it may be of another stylesheet.
    stylesheet: Arc<PrimedStylesheet>,
    target: Target,
}

/// The signature of any function, map or array.
pub(crate) fn signature_of(function: &Item) -> Result<Arc<FunctionType>> {
    let key_type = match function {
        Item::Function(function) => return Ok(function.signature().clone()),
        Item::Map(_) => AtomicType::AnyAtomic,
        Item::Array(_) => AtomicType::Integer,
        other => bail!("XPTY0004", "only a function can be called, but this is {}", other.describe()),
    };
    let parameters = vec![SequenceType::atomic(key_type, Cardinality::ONE)];
    Ok(Arc::new(FunctionType { parameters, result: SequenceType::ANY }))
}

pub(crate) fn check_arity(function: &Item, signature: &FunctionType, count: usize) -> Result<()> {
    let arity = signature.parameters.len();
    if arity != count {
        bail!("XPTY0004", "{} takes {arity} arguments, but it is given {count}", function.describe());
    }
    Ok(())
}

fn compiled(cx: &Context, name: Option<QName>, signature: Arc<FunctionType>, target: Target) -> Function {
    let body = CompiledBody { stylesheet: cx.run().stylesheet.clone(), target };
    Function::new(name, signature, FunctionBody::Compiled(Box::new(body)))
}

pub(crate) fn declared(cx: &Context, id: ComponentId) -> Result<Function> {
    let Declaration::Function { name, signature, .. } = &cx.package().component(id)?.declaration else {
        return Err(wrong_kind("a function"));
    };
    Ok(compiled(cx, Some(name.clone()), signature.clone(), Target::Declared(id)))
}

pub(crate) fn inline(cx: &Context, code: &Arc<InlineCode>) -> Result<Function> {
    let details = &code.details;
    let mut captured = Vec::with_capacity(details.captures.len());
    for slot in &details.captures {
        captured.push(cx.local(*slot)?.clone());
    }
    Ok(compiled(cx, details.name.clone(), details.signature.clone(), Target::Inline { code: code.clone(), captured }))
}

fn constructor(name: &QName, target: CastTarget, scope: StaticContext) -> Function {
    let cardinality = if target.list { Cardinality::ANY } else { Cardinality::OPTIONAL };
    let signature = FunctionType {
        parameters: vec![SequenceType::atomic(AtomicType::AnyAtomic, Cardinality::OPTIONAL)],
        result: SequenceType::atomic(target.atomic_type, cardinality),
    };
    Function::native(Some(name.with_prefix("xs")), Arc::new(signature), move |_, arguments| {
        let value = arguments.first().and_then(Sequence::as_one).and_then(Item::as_atomic);
        cast(value, target, Some(&scope))
    })
}

/// A built-in, constructor or extension function, bound to this focus.
pub(crate) fn builtin(cx: &Context, name: &QName, arity: usize, scope: &StaticContext) -> Option<Function> {
    if arity == 1
        && let Some(target) = xslc_functions::xslt::constructor_target(name)
    {
        return Some(constructor(name, target, scope.clone()));
    }
    let Some(function) = xslc_functions::find(name, arity) else {
        return extension_function(cx.host(), name, Some(arity)).cloned();
    };
    let reads_focus = function.reads.intersects(Reads::FOCUS | Reads::CONTEXT_ARGUMENT)
        && Builtin::named(function.name) != Builtin::Current;
    let focus = match cx.item {
        Some(item) if reads_focus => Some(CapturedFocus { item: item.clone(), position: cx.position, size: cx.size }),
        _ => None,
    };
    let target = Target::Builtin { call: LibraryCall::new(function, scope.clone()), focus };
    Some(compiled(cx, Some(function.qname()), Arc::new(function.signature(arity)), target))
}

/// `fn:function-lookup`.
pub(super) fn look_up(cx: &Context, name: &QName, arity: usize, scope: &StaticContext) -> Result<Option<Function>> {
    if let Ok(arity) = u32::try_from(arity)
        && let Some(symbol) = cx.package().symbol(SymbolKind::Function(arity), name, scope.package)?
    {
        return declared(cx, symbol.component).map(Some);
    }
    Ok(builtin(cx, name, arity, scope))
}

fn single_key(key: &Sequence, required: AtomicType) -> Result<Atomic> {
    match conversion::convert(key.clone(), &SequenceType::atomic(required, Cardinality::ONE))?.into_first() {
        Some(Item::Atomic(key)) => Ok(key),
        _ => bail!("XPTY0004", "a key must be one atomic value, but it is {}", key.describe()),
    }
}

pub(crate) fn call_dynamic(cx: &Context, callee: &Item, arguments: &mut [Sequence]) -> Result<Sequence> {
    let function = match (callee, &*arguments) {
        (Item::Function(function), _) => function,
        (Item::Map(map), [key]) => {
            return Ok(map.get(&single_key(key, AtomicType::AnyAtomic)?).cloned().unwrap_or_default());
        }
        (Item::Array(array), [position]) => return array.get(&single_key(position, AtomicType::Integer)?).cloned(),
        // It is no function, or it has the wrong arity, so one of these two fails.
        _ => return check_arity(callee, &*signature_of(callee)?, arguments.len()).map(|()| Sequence::EMPTY),
    };
    check_arity(callee, function.signature(), arguments.len())?;
    for (argument, required) in arguments.iter_mut().zip(&function.signature().parameters) {
        if !required.is_any() {
            *argument = conversion::convert(std::mem::take(argument), required)?;
        }
    }
    match function.body() {
        FunctionBody::Native(body) => cx.worker.deeper(|| body(&LibraryContext(cx), arguments)),
        FunctionBody::Compiled(body) => {
            let body = body.downcast_ref::<CompiledBody>().ok_or_else(|| wrong_kind("a function"))?;
            if Arc::ptr_eq(&body.stylesheet, cx.run().stylesheet) {
                call_target(cx, &body.target, arguments)
            } else {
                call_in_own_run(cx, body, arguments)
            }
        }
    }
}

#[cold]
fn call_in_own_run(cx: &Context, body: &CompiledBody, arguments: &mut [Sequence]) -> Result<Sequence> {
    let mut run = Run::new(&body.stylesheet, cx.settings(), cx.run().results);
    run.share_time_with(cx.run());
    Worker::inside(cx.worker, &run).with_context(None, |cx| call_target(cx, &body.target, arguments))
}

fn call_target(cx: &Context, target: &Target, arguments: &mut [Sequence]) -> Result<Sequence> {
    match target {
        Target::Declared(id) => call_function(cx, *id, arguments),
        Target::Inline { code, captured } => cx.worker.deeper(|| call_inline(cx, code, captured, arguments)),
        Target::Builtin { call, focus } => cx.in_function(|cx| {
            let cx = match focus {
                Some(CapturedFocus { item, position, size }) => cx.with_focus(item, *position, *size),
                None => *cx,
            };
            cx.worker.deeper(|| call.apply(&cx, arguments))
        }),
    }
}

fn call_inline(cx: &Context, code: &InlineCode, captured: &[Sequence], arguments: &mut [Sequence]) -> Result<Sequence> {
    with_slots(code.frame_size, |slots| {
        let frame = Frame::new(slots, &[]);
        let cx = cx.with_frame(&frame);
        for (slot, argument) in code.details.parameters.iter().zip(&mut *arguments) {
            cx.set(*slot, std::mem::take(argument))?;
        }
        for (slot, value) in code.details.captures.iter().zip(captured) {
            cx.set(*slot, value.clone())?;
        }
        cx.in_function(|cx| code.body.get(cx))
    })
}
