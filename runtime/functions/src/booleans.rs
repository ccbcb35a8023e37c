//! Functions on Boolean values (Functions 3.1 §7).

use xslc_macros::{builtin, builtins};
use xslc_model::{Result, Sequence};

builtins![truth, falsehood, boolean, not];

#[builtin("fn:true() as xs:boolean")]
fn truth() -> bool {
    true
}

#[builtin("fn:false() as xs:boolean")]
fn falsehood() -> bool {
    false
}

#[builtin("fn:boolean($input as item()*) as xs:boolean", usage = "I")]
fn boolean(input: &Sequence) -> Result<bool> {
    input.effective_boolean()
}

#[builtin("fn:not($input as item()*) as xs:boolean", usage = "I")]
fn not(input: &Sequence) -> Result<bool> {
    Ok(!input.effective_boolean()?)
}
