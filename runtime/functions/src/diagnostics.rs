//! Errors and diagnostics (Functions 3.1 §3).

use crate::Call;
use xslc_macros::{builtin, builtins};
use xslc_model::{Error, Item, QName, Result, Sequence};

builtins![error, trace];

/// A trace shows no more items than this.
const TRACED_ITEMS: usize = 1000;

#[builtin(
    "fn:error($code as xs:QName? := (), $description as xs:string := (), $value as item()* := ()) as item()*",
    reads = EFFECTS
)]
fn error(code: Option<&QName>, description: Option<&str>, value: &Sequence) -> Result<Sequence> {
    let message = description.unwrap_or("fn:error was called");
    let mut error = code.map_or_else(|| Error::new("FOER0000", message), |code| Error::named(code.clone(), message));
    error.value = value.clone();
    Err(error)
}

#[builtin("fn:trace($value as item()*, $label as xs:string := ()) as item()*", usage = "T", reads = EFFECTS)]
fn trace(call: &Call, value: &Sequence, label: &str) -> Sequence {
    let show = |item: &Item| item.as_atomic().map_or_else(|| item.describe(), |value| value.lexical().into_owned());
    let mut shown: Vec<String> = value.iter().take(TRACED_ITEMS).map(|item| show(&item)).collect();
    if value.len() > TRACED_ITEMS {
        shown.push(format!("and {} more", value.len() - TRACED_ITEMS));
    }
    let shown = if shown.is_empty() { "()".into() } else { shown.join(", ") };
    call.context.host().trace(&if label.is_empty() { shown } else { format!("{label}: {shown}") });
    value.clone()
}
