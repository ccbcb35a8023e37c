//! Function items whose bodies are in a package or in the library, and dynamic calls.

use crate::context::{Context, Frame};
use crate::invoke::with_slots;
use crate::package::wrong_kind;
use crate::run::{Origin, Run};
use crate::specialise::{Closure, Value};
use std::sync::Arc;
use xslc_format::sections::{Declaration, SymbolKind};
use xslc_format::tree::{self, ComponentId};
use xslc_functions::{BuiltinFunction, Call, Reads, Site};
use xslc_model::{
    AtomicType, Cardinality, Function, FunctionBody, FunctionType, Item, QName, Result, Sequence, SequenceType,
    StaticContext, bail, conversion, error,
};

pub(crate) struct InlineCode {
    pub details: Arc<tree::Closure>,
    pub body: Closure<Value>,
    pub slots: u32,
}

enum Target {
    Declared(ComponentId),
    Inline(Arc<InlineCode>, Vec<Sequence>),
    BuiltinFunction {
        builtin: &'static BuiltinFunction,
        scope: StaticContext,
        site: Site,
        focus: Option<(Item, usize, usize)>,
    },
}

struct Compiled {
    origin: Arc<Origin>,
    target: Target,
}

/// The signature of any function, map or array.
pub(crate) fn signature_of(function: &Item) -> Result<Arc<FunctionType>> {
    let taking = |key| {
        Arc::new(FunctionType {
            parameters: vec![SequenceType::atomic(key, Cardinality::ONE)],
            result: SequenceType::ANY,
        })
    };
    match function {
        Item::Function(function) => Ok(function.signature().clone()),
        Item::Map(_) => Ok(taking(AtomicType::AnyAtomic)),
        Item::Array(_) => Ok(taking(AtomicType::Integer)),
        other => bail!("XPTY0004", "only a function can be called, but this is {}", other.describe()),
    }
}

pub(crate) fn check_arity(function: &Item, signature: &FunctionType, count: usize) -> Result<()> {
    if signature.parameters.len() != count {
        bail!(
            "XPTY0004",
            "{} takes {} arguments, but it is given {count}",
            function.describe(),
            signature.parameters.len()
        );
    }
    Ok(())
}

impl Context<'_> {
    fn function_item(&self, name: Option<QName>, signature: Arc<FunctionType>, target: Target) -> Function {
        Function::new(
            name,
            signature,
            FunctionBody::Compiled(Box::new(Compiled { origin: self.run.origin.clone(), target })),
        )
    }

    pub fn declared_function(&self, id: ComponentId) -> Result<Function> {
        let Declaration::Function { name, signature, .. } = &self.run.package.unit(id)?.declaration else {
            return Err(wrong_kind("a function"));
        };
        Ok(self.function_item(Some(name.clone()), signature.clone(), Target::Declared(id)))
    }

    pub fn inline_function(&self, code: &Arc<InlineCode>) -> Result<Function> {
        let captured = code
            .details
            .captures
            .iter()
            .map(|slot| self.local(*slot).map(|value| value.clone()))
            .collect::<Result<_>>()?;
        Ok(self.function_item(
            code.details.name.clone(),
            code.details.signature.clone(),
            Target::Inline(code.clone(), captured),
        ))
    }

    /// A built-in, constructor or extension function, bound to this focus.
    pub fn builtin_function(&self, name: &QName, arity: usize, scope: &StaticContext) -> Option<Function> {
        if let Some(target) = xslc_functions::xslt::constructor_target(name).filter(|_| arity == 1) {
            let result = SequenceType::atomic(
                target.atomic_type,
                if target.list { Cardinality::ANY } else { Cardinality::OPTIONAL },
            );
            let parameters = vec![SequenceType::atomic(AtomicType::AnyAtomic, Cardinality::OPTIONAL)];
            let scope = scope.clone();
            return Some(Function::native(
                Some(name.with_prefix("xs")),
                Arc::new(FunctionType { parameters, result }),
                move |_, arguments| {
                    crate::specialise::cast(arguments[0].as_one().and_then(Item::as_atomic), target, Some(&scope))
                },
            ));
        }
        let Some(builtin) = xslc_functions::find(name, arity) else {
            return xslc_model::host::extension_function(&**self.run.host, name, Some(arity)).cloned();
        };
        let reads_focus = builtin.reads.intersects(Reads::FOCUS) || builtin.reads.intersects(Reads::CONTEXT_ARGUMENT);
        let focus = self
            .item
            .filter(|_| reads_focus && builtin.name != "fn:current")
            .map(|item| (item.clone(), self.position, self.size));
        let target = Target::BuiltinFunction { builtin, scope: scope.clone(), site: Site::default(), focus };
        Some(self.function_item(Some(builtin.qname()), Arc::new(builtin.signature(arity)), target))
    }

    pub fn find_function(&self, name: &QName, arity: usize, scope: &StaticContext) -> Result<Option<Function>> {
        let declared = u32::try_from(arity)
            .ok()
            .map(|arity| self.run.package.symbol(SymbolKind::Function(arity), name, scope.package));
        match declared.transpose()?.flatten() {
            Some(symbol) => self.declared_function(symbol.component).map(Some),
            None => Ok(self.builtin_function(name, arity, scope)),
        }
    }

    pub fn call_dynamic(&self, callee: &Item, arguments: &mut [Sequence]) -> Result<Sequence> {
        let function = match (callee, &*arguments) {
            (Item::Function(function), _) => function,
            (Item::Map(map), [key]) => {
                return Ok(map.get(&single_key(key, AtomicType::AnyAtomic)?).cloned().unwrap_or_default());
            }
            (Item::Array(array), [position]) => return array.get(&single_key(position, AtomicType::Integer)?).cloned(),
            _ => return check_arity(callee, &*signature_of(callee)?, arguments.len()).map(|()| Sequence::EMPTY),
        };
        check_arity(callee, function.signature(), arguments.len())?;
        for (argument, required) in arguments.iter_mut().zip(&function.signature().parameters) {
            if !required.is_any() {
                *argument = conversion::convert(std::mem::take(argument), required)?;
            }
        }
        let compiled = match function.body() {
            FunctionBody::Native(body) => return self.run.deeper(|| body(self, arguments)),
            FunctionBody::Compiled(body) => body.downcast_ref::<Compiled>().ok_or_else(|| wrong_kind("a function"))?,
        };
        if Arc::ptr_eq(&compiled.origin, self.run.origin) {
            return self.call_target(&compiled.target, arguments);
        }
        let home = Run::new(&compiled.origin, self.run.settings, self.run.results).within(self.run);
        home.with_context(None, |cx| cx.call_target(&compiled.target, arguments))
    }

    fn call_target(&self, target: &Target, arguments: &mut [Sequence]) -> Result<Sequence> {
        match target {
            Target::Declared(id) => self.call_function(*id, arguments),
            Target::Inline(code, captured) => self.run.deeper(|| {
                with_slots(code.slots, |slots| {
                    let cx = Context { frame: &Frame::new(slots, &[]), deferred: None, ..*self };
                    let parameters = code.details.parameters.iter().zip(arguments.iter_mut().map(std::mem::take));
                    let captures = code.details.captures.iter().zip(captured.iter().cloned());
                    parameters.chain(captures).try_for_each(|(slot, value)| cx.set(*slot, Some(value)))?;
                    cx.in_function(|cx| code.body.get(cx))
                })
            }),
            Target::BuiltinFunction { builtin, scope, site, focus } => self.in_function(|cx| {
                let cx = focus.as_ref().map_or(*cx, |(item, position, size)| cx.with_focus(item, *position, *size));
                self.run.deeper(|| (builtin.call)(&Call { context: &cx, scope, site }, arguments))
            }),
        }
    }
}

fn single_key(key: &Sequence, required: AtomicType) -> Result<xslc_model::Atomic> {
    match conversion::convert(key.clone(), &SequenceType::atomic(required, Cardinality::ONE))?.into_first() {
        Some(Item::Atomic(key)) => Ok(key),
        _ => Err(error!("XPTY0004", "a key must be one atomic value, but it is {}", key.describe())),
    }
}
