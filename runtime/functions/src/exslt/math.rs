//! EXSLT math.

use super::{Number, Text, number_of};
use crate::Call;
use std::cell::Cell;
use std::f64::consts;
use std::hash::{BuildHasher, RandomState};
use xslc_macros::{builtin, builtins};
use xslc_model::{Item, Result, Sequence};

builtins![
    min, max, lowest, highest, constant, random, power, atan2, abs, sqrt, log, exp, sin, cos, tan, asin, acos, atan
];

/// NaN if there are no items, or one is not a number.
fn extreme(items: &[Item], pick: fn(f64, f64) -> f64) -> f64 {
    let pick = |a: f64, b: f64| if a.is_nan() || b.is_nan() { f64::NAN } else { pick(a, b) };
    items.iter().map(number_of).reduce(pick).unwrap_or(f64::NAN)
}

fn with_extreme(items: &[Item], pick: fn(f64, f64) -> f64) -> Sequence {
    let wanted = extreme(items, pick);
    items.iter().filter(|item| number_of(item) == wanted).cloned().collect()
}

#[builtin("exmath:min($nodes as item()*) as xs:double", usage = "A")]
fn min(nodes: &Sequence) -> Result<f64> {
    Ok(extreme(&nodes.items()?, f64::min))
}

#[builtin("exmath:max($nodes as item()*) as xs:double", usage = "A")]
fn max(nodes: &Sequence) -> Result<f64> {
    Ok(extreme(&nodes.items()?, f64::max))
}

#[builtin("exmath:lowest($nodes as node()*) as node()*")]
fn lowest(nodes: &Sequence) -> Result<Sequence> {
    Ok(with_extreme(&nodes.items()?, f64::min))
}

#[builtin("exmath:highest($nodes as node()*) as node()*")]
fn highest(nodes: &Sequence) -> Result<Sequence> {
    Ok(with_extreme(&nodes.items()?, f64::max))
}

/// The precision counts characters, the decimal point among them.
#[builtin("exmath:constant($name as item()*, $precision as item()*) as xs:double", usage = "AA")]
fn constant(name: Text, precision: Number) -> f64 {
    let digits = match name.or("") {
        "PI" => consts::PI,
        "E" => consts::E,
        "SQRRT2" => consts::SQRT_2,
        "LN2" => consts::LN_2,
        "LN10" => consts::LN_10,
        "LOG2E" => consts::LOG2_E,
        "SQRT1_2" => consts::FRAC_1_SQRT_2,
        _ => return f64::NAN,
    }
    .to_string();
    xslc_model::atomic::number(&digits[..digits.len().min(precision.0 as usize)])
}

#[derive(Default)]
struct Draws {
    hasher: RandomState,
    count: Cell<u64>,
}

#[builtin("exmath:random() as xs:double", reads = RUN | EFFECTS)]
fn random(call: &Call) -> f64 {
    let draws = call.context.cache().get::<Draws>();
    let count = draws.count.get();
    draws.count.set(count + 1);
    let bits = match call.context.random_seed() {
        Some(seed) => foldhash::quality::FixedState::with_seed(seed).hash_one(count),
        None => draws.hasher.hash_one(count),
    };
    (bits >> 11) as f64 / (1_u64 << 53) as f64
}

#[builtin("exmath:power($base as item()*, $exponent as item()*) as xs:double", usage = "AA")]
fn power(base: Number, exponent: Number) -> f64 {
    if base.0.is_nan() || exponent.0.is_nan() { f64::NAN } else { base.0.powf(exponent.0) }
}

#[builtin("exmath:atan2($y as item()*, $x as item()*) as xs:double", usage = "AA")]
fn atan2(y: Number, x: Number) -> f64 {
    y.0.atan2(x.0)
}

macro_rules! of_one_number {
    ($($name:ident: $signature:literal => $method:ident,)*) => {$(
        #[builtin($signature, usage = "A")]
        fn $name(value: Number) -> f64 {
            value.0.$method()
        }
    )*};
}

of_one_number! {
    abs: "exmath:abs($value as item()*) as xs:double" => abs,
    sqrt: "exmath:sqrt($value as item()*) as xs:double" => sqrt,
    log: "exmath:log($value as item()*) as xs:double" => ln,
    exp: "exmath:exp($value as item()*) as xs:double" => exp,
    sin: "exmath:sin($value as item()*) as xs:double" => sin,
    cos: "exmath:cos($value as item()*) as xs:double" => cos,
    tan: "exmath:tan($value as item()*) as xs:double" => tan,
    asin: "exmath:asin($value as item()*) as xs:double" => asin,
    acos: "exmath:acos($value as item()*) as xs:double" => acos,
    atan: "exmath:atan($value as item()*) as xs:double" => atan,
}
