//! Trigonometric and exponential functions (Functions 3.1 §4.8).

use xslc_macros::{builtin, builtins};
use xslc_model::Atomic;
use xslc_model::atomic::IBig;

builtins![pi, exp, exp10, log, log10, pow, sqrt, sin, cos, tan, asin, acos, atan, atan2];

#[builtin("math:pi() as xs:double")]
fn pi() -> f64 {
    std::f64::consts::PI
}

macro_rules! unary {
    ($($signature:tt $name:ident = $operation:expr;)*) => {$(
        #[builtin($signature)]
        fn $name(value: Option<f64>) -> Option<f64> {
            value.map($operation)
        }
    )*};
}

unary! {
    "math:exp($value as xs:double?) as xs:double?" exp = f64::exp;
    "math:exp10($value as xs:double?) as xs:double?" exp10 = |value| 10_f64.powf(value);
    "math:log($value as xs:double?) as xs:double?" log = f64::ln;
    "math:log10($value as xs:double?) as xs:double?" log10 = f64::log10;
    "math:sqrt($value as xs:double?) as xs:double?" sqrt = f64::sqrt;
    "math:sin($radians as xs:double?) as xs:double?" sin = f64::sin;
    "math:cos($radians as xs:double?) as xs:double?" cos = f64::cos;
    "math:tan($radians as xs:double?) as xs:double?" tan = f64::tan;
    "math:asin($value as xs:double?) as xs:double?" asin = f64::asin;
    "math:acos($value as xs:double?) as xs:double?" acos = f64::acos;
    "math:atan($value as xs:double?) as xs:double?" atan = f64::atan;
}

#[builtin("math:pow($base as xs:double?, $exponent as xs:numeric) as xs:double?")]
fn pow(base: Option<f64>, exponent: &Atomic) -> Option<f64> {
    // As a double, a long odd integer would be even.
    let is_odd = exponent.is_integer() && exponent.to_decimal()?.digits() % IBig::from(2) != IBig::ZERO;
    let power = base?.powf(exponent.number());
    Some(if is_odd { power.copysign(base?) } else { power })
}

#[builtin("math:atan2($y as xs:double, $x as xs:double) as xs:double")]
fn atan2(y: f64, x: f64) -> f64 {
    y.atan2(x)
}
