//! Which functions a stylesheet can call (XSLT 3.0 §24.1), and what the compiler asks of XSLT's own.

pub use crate::stylesheet::availability::{constructor_target, is_builtin_type, is_instruction, property};
pub use crate::stylesheet::no_run::NoRun;

use crate::stylesheet::{availability, context, documents};
use crate::{Builtin, BuiltinFunction, Call};
use xslc_macros::{builtin, builtins};
use xslc_model::{Result, ns};

builtins![function_available];

fn is_among(builtin: &BuiltinFunction, table: &[&[BuiltinFunction]]) -> bool {
    table.iter().copied().flatten().any(|listed| listed.id() == builtin.id())
}

/// Whether XSLT defines the function, so that plain XPath does not have it.
pub fn is_xslt_only(builtin: &BuiltinFunction) -> bool {
    if matches!(builtin.id(), Builtin::Position | Builtin::Last | Builtin::Transform) {
        return false;
    }
    is_static(builtin) || is_among(builtin, context::BUILTINS) || is_among(builtin, documents::BUILTINS)
}

/// Whether this function of XSLT may be called in a static expression.
pub fn is_static(builtin: &BuiltinFunction) -> bool {
    builtin.id() == Builtin::FunctionAvailable || is_among(builtin, availability::BUILTINS)
}

#[builtin("fn:function-available($name as xs:string, $arity as xs:integer := ()) as xs:boolean", reads = NAMESPACES | RUN)]
fn function_available(call: &Call, name: &str, arity: Option<i64>) -> Result<bool> {
    let name = call.resolve_name(name, ns::FN, "XTDE1400")?;
    if let Some(is_known) = crate::libxslt::has_function(&name).filter(|_| call.context.has_libxslt_habits()) {
        return Ok(is_known);
    }
    let arity = arity.map(|arity| usize::try_from(arity).unwrap_or(usize::MAX));
    // No built-in function needs more arguments than this.
    let mut arities = arity.map_or(0..=5, |arity| arity..=arity);
    let is_builtin =
        arities.any(|arity| crate::find(&name, arity).is_some() || (arity == 1 && constructor_target(&name).is_some()));
    Ok(is_builtin || (name.uri() != ns::FN && call.context.xslt()?.has_function(&name, arity, call.scope)?))
}
