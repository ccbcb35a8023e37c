//! EXSLT, as libxslt has it. This file converts the arguments.
//!
//! A function takes what XPath 1.0 would convert, so most parameters are `item()*`.

pub(crate) mod crypto;
pub(crate) mod dates;
pub(crate) mod dynamic;
pub(crate) mod functions;
pub(crate) mod math;
pub(crate) mod node_set;
pub(crate) mod sets;
pub(crate) mod strings;

use crate::declaration::argument::Argument;
use std::borrow::Cow;
use xslc_model::{Atomic, Item, Result, Sequence, lexical};

/// An argument as the `string` function of XPath 1.0 converts it; `None` if it was left out or is empty.
struct Text<'a>(Option<Cow<'a, str>>);

impl<'a> Argument<'a> for Text<'a> {
    fn view(value: &'a Sequence) -> Option<Self> {
        Some(Text(match value.get(0) {
            None => None,
            Some(Cow::Borrowed(item)) => Some(text_of(item).ok()?),
            Some(Cow::Owned(item)) => Some(text_of(&item).ok()?.into_owned().into()),
        }))
    }

    fn take(_call: &crate::Call, value: &'a Sequence) -> Result<Self> {
        Self::view(value).ok_or_else(|| xslc_model::error!("FOTY0014", "{} has no string value", value.describe()))
    }
}

impl Text<'_> {
    fn or<'a>(&'a self, default: &'a str) -> &'a str {
        self.0.as_deref().unwrap_or(default)
    }
}

/// XPath 1.0 writes a number with no exponent, and a zero with no sign (§4.2).
fn text_of(item: &Item) -> Result<Cow<'_, str>> {
    let Item::Atomic(Atomic::Double(number)) = item else { return item.string_value() };
    Ok(match *number {
        f64::INFINITY => "Infinity".into(),
        f64::NEG_INFINITY => "-Infinity".into(),
        0.0 => "0".into(),
        other => other.to_string().into(),
    })
}

/// An argument as the `number` function of XPath 1.0 converts it.
struct Number(f64);

impl Argument<'_> for Number {
    fn view(value: &Sequence) -> Option<Self> {
        Some(Number(value.get(0).map_or(f64::NAN, |item| number_of(&item))))
    }
}

/// Whether a text has a plus sign or `INF`, which make a number only since XPath 2.0.
/// An exponent is as new, but libxml2 reads it.
pub fn is_later_number_syntax(text: &str) -> bool {
    let text = lexical::trim(text);
    text.starts_with('+') || text.ends_with("INF")
}

/// The `number` function of XPath 1.0 (§4.4), on a string.
pub fn number_in_xpath_1(text: &str) -> f64 {
    if is_later_number_syntax(text) { f64::NAN } else { xslc_model::atomic::number(text) }
}

fn number_of(item: &Item) -> f64 {
    match item {
        Item::Node(node) => number_in_xpath_1(node.string_value()),
        Item::Atomic(value) => value.as_str().map_or_else(|| value.number(), |text| number_in_xpath_1(text)),
        _ => f64::NAN,
    }
}
