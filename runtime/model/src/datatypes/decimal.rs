//! Decimals of any size, as scaled integers (Functions 3.1 §4.2).

use super::floating::{self, POWERS_OF_TEN};
use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};
use std::cmp::Ordering;
use std::fmt::{self, Write};
use std::sync::Arc;

/// A quotient keeps at least this many decimal places, and at least this many significant digits.
const DIVISION_DIGITS: i64 = 18;
/// Two small values at one scale always fit in an `i128`.
const MAX_SMALL_SCALE: u32 = 18;

/// An integer divided by a power of ten. Each value has one representation: the one with the least scale.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Decimal(Repr);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Repr {
    /// The digits, and the scale.
    Small(i64, u32),
    Big(Arc<IBig>, u32),
}

/// The digits of two decimals at one scale.
struct Aligned<Digits> {
    left: Digits,
    right: Digits,
    scale: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    Floor,
    Ceiling,
    TowardZero,
    /// A tie goes toward positive infinity.
    HalfUp,
    HalfEven,
}

fn power_of_ten(exponent: u32) -> IBig {
    10_i128.checked_pow(exponent).map_or_else(|| IBig::from(10).pow(exponent as usize), IBig::from)
}

fn digit_count(value: &IBig) -> i64 {
    match i128::try_from(value) {
        Ok(small) => i64::from(small.unsigned_abs().checked_ilog10().unwrap_or(0)) + 1,
        Err(_) => value.ilog(&10_u8.into()) as i64 + 1,
    }
}

/// The divisor is not zero.
fn divide_rounding(dividend: IBig, divisor: &IBig, rounding: Rounding) -> IBig {
    let is_negative = (dividend < IBig::ZERO) != (*divisor < IBig::ZERO);
    let (quotient, remainder) = dividend.div_rem(divisor);
    let half = || (remainder.clone().unsigned_abs() << 1).cmp(&divisor.unsigned_abs());
    let away_from_zero = !remainder.is_zero()
        && match rounding {
            Rounding::Floor => is_negative,
            Rounding::Ceiling => !is_negative,
            Rounding::TowardZero => false,
            Rounding::HalfUp => half().is_gt() || half().is_eq() && !is_negative,
            Rounding::HalfEven => half().is_gt() || half().is_eq() && quotient.bit(0),
        };
    if away_from_zero { quotient + if is_negative { -1 } else { 1 } } else { quotient }
}

impl Decimal {
    /// `digits` divided by ten to the power of `scale`.
    pub fn new(mut digits: IBig, mut scale: u32) -> Decimal {
        if let Ok(small) = i128::try_from(&digits) {
            return Decimal::from_scaled(small, scale);
        }
        // Zeros go in halving steps, so that a long run of them does not take quadratic time.
        let mut step = digits.trailing_zeros().map_or(0, |zeros| zeros.min(scale as usize) as u32);
        while step > 0 {
            let (quotient, remainder) = (&digits).div_rem(power_of_ten(step));
            if remainder.is_zero() {
                digits = quotient;
                scale -= step;
                step = step.min(scale);
            } else {
                step /= 2;
            }
        }
        match i64::try_from(&digits) {
            Ok(small) if scale <= MAX_SMALL_SCALE => Decimal(Repr::Small(small, scale)),
            _ => Decimal(Repr::Big(Arc::new(digits), scale)),
        }
    }

    /// As [`Decimal::new`].
    #[inline]
    pub fn from_scaled(mut digits: i128, mut scale: u32) -> Decimal {
        while scale > 0 && i64::try_from(digits).is_err() && digits % 10 == 0 {
            digits /= 10;
            scale -= 1;
        }
        if let Ok(mut small) = i64::try_from(digits) {
            while scale > 0 && small % 10 == 0 {
                small /= 10;
                scale -= 1;
            }
            if scale <= MAX_SMALL_SCALE {
                return Decimal(Repr::Small(small, scale));
            }
            digits = small.into();
        }
        Decimal(Repr::Big(Arc::new(digits.into()), scale))
    }

    /// Reads the lexical form, without surrounding whitespace.
    pub fn parse(text: &str) -> Option<Decimal> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (integer, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let length = integer.len() + fraction.len();
        let digits = integer.bytes().chain(fraction.bytes());
        if length == 0 || !digits.clone().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let sign = if text.starts_with('-') { -1 } else { 1 };
        let scale = u32::try_from(fraction.len()).ok()?;
        if length <= 18 {
            let small = digits.fold(0, |sum, byte| sum * 10 + i64::from(byte - b'0'));
            return Some(Decimal::from_scaled((sign * small).into(), scale));
        }
        let big: IBig = [integer, fraction].concat().parse().ok()?;
        Some(Decimal::new(big * sign, scale))
    }

    /// The exact value of a finite double.
    pub fn exactly(value: f64) -> Option<Decimal> {
        if let Some(whole) = floating::whole(value) {
            return Some(whole.into());
        }
        if !value.is_finite() {
            return None;
        }
        // The fields of an IEEE 754 double.
        let biased = (value.to_bits() >> 52 & 0x7ff) as i32;
        let fraction = (value.to_bits() & ((1 << 52) - 1)) as i64;
        let mantissa = if biased == 0 { fraction << 1 } else { fraction | 1 << 52 };
        let zeros = mantissa.trailing_zeros();
        let digits = IBig::from((mantissa >> zeros) * if value < 0.0 { -1 } else { 1 });
        Some(match biased - 1075 + zeros as i32 {
            exponent @ 0.. => Decimal::new(digits << exponent as usize, 0),
            exponent => Decimal::new(digits * IBig::from(5).pow(-exponent as usize), -exponent as u32),
        })
    }

    /// The decimal with the fewest digits that converts back to this finite double or float.
    pub fn shortest(value: impl zmij::Float) -> Option<Decimal> {
        let mut buffer = zmij::Buffer::new();
        let text = buffer.format(value);
        match text.split_once('e') {
            Some((mantissa, exponent)) => Some(Decimal::parse(mantissa)?.shift(exponent.parse().ok()?)),
            None => Decimal::parse(text),
        }
    }

    /// The number of decimal places.
    pub fn scale(&self) -> u32 {
        let (Repr::Small(_, scale) | Repr::Big(_, scale)) = self.0;
        scale
    }

    /// The value without its decimal point.
    pub fn digits(&self) -> IBig {
        match &self.0 {
            Repr::Small(digits, _) => (*digits).into(),
            Repr::Big(digits, _) => IBig::clone(digits),
        }
    }

    /// The `n` for which the absolute value is below 10ⁿ but not below 10ⁿ⁻¹; 1 for zero.
    pub fn magnitude(&self) -> i64 {
        digit_count(&self.digits()) - i64::from(self.scale())
    }

    /// Roughly the number of bits that it takes to write the value out.
    pub(crate) fn size(&self) -> usize {
        match &self.0 {
            Repr::Small(..) => 64,
            Repr::Big(digits, scale) => digits.bit_len().max(*scale as usize * 3),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small(digits, _) => *digits < 0,
            Repr::Big(digits, _) => **digits < IBig::ZERO,
        }
    }

    pub fn to_i64(&self) -> Option<i64> {
        if let Repr::Small(digits, 0) = self.0 { Some(digits) } else { None }
    }

    pub fn to_double(&self) -> f64 {
        match self.0 {
            Repr::Small(digits, scale) if digits.unsigned_abs() < 1 << 53 => {
                digits as f64 / POWERS_OF_TEN[scale as usize]
            }
            _ => self.to_string().parse().unwrap_or(f64::NAN),
        }
    }

    pub fn to_float(&self) -> f32 {
        self.to_string().parse().unwrap_or(f32::NAN)
    }

    pub fn to_integer(&self, rounding: Rounding) -> IBig {
        divide_rounding(self.digits(), &power_of_ten(self.scale()), rounding)
    }

    /// Rounds to a number of decimal places. Only the two half-way modes may have a negative number.
    pub fn round(&self, places: i64, rounding: Rounding) -> Decimal {
        let dropped = i64::from(self.scale()).saturating_sub(places);
        if dropped <= 0 {
            return self.clone();
        }
        if places < 0 && dropped > digit_count(&self.digits()) {
            return 0.into();
        }
        let digits = divide_rounding(self.digits(), &power_of_ten(dropped as u32), rounding);
        Decimal::with_signed_scale(digits, places)
    }

    /// The value times ten to this power.
    pub fn shift(&self, exponent: i32) -> Decimal {
        Decimal::with_signed_scale(self.digits(), i64::from(self.scale()) - i64::from(exponent))
    }

    fn with_signed_scale(digits: IBig, scale: i64) -> Decimal {
        if scale < 0 {
            Decimal::new(digits * power_of_ten(-scale as u32), 0)
        } else {
            Decimal::new(digits, scale as u32)
        }
    }

    pub fn negated(&self) -> Decimal {
        Decimal::new(-self.digits(), self.scale())
    }

    pub fn abs(&self) -> Decimal {
        if self.is_negative() { self.negated() } else { self.clone() }
    }

    #[inline]
    fn align_small(&self, other: &Decimal) -> Option<Aligned<i128>> {
        let Repr::Small(left, left_scale) = self.0 else { return None };
        let Repr::Small(right, right_scale) = other.0 else { return None };
        let scale = left_scale.max(right_scale);
        let widen = |digits: i64, from: u32| i128::from(digits) * i128::from(10_i64.pow(scale - from));
        Some(Aligned { left: widen(left, left_scale), right: widen(right, right_scale), scale })
    }

    fn align(&self, other: &Decimal) -> Aligned<IBig> {
        let scale = self.scale().max(other.scale());
        let widen = |value: &Decimal| value.digits() * power_of_ten(scale - value.scale());
        Aligned { left: widen(self), right: widen(other), scale }
    }

    /// `None` if the divisor is zero.
    fn align_with_divisor(&self, divisor: &Decimal) -> Option<Aligned<IBig>> {
        if divisor.is_zero() { None } else { Some(self.align(divisor)) }
    }

    pub fn plus(&self, other: &Decimal) -> Decimal {
        if let Some(Aligned { left, right, scale }) = self.align_small(other) {
            return Decimal::from_scaled(left + right, scale);
        }
        let Aligned { left, right, scale } = self.align(other);
        Decimal::new(left + right, scale)
    }

    pub fn minus(&self, other: &Decimal) -> Decimal {
        match self.align_small(other) {
            Some(Aligned { left, right, scale }) => Decimal::from_scaled(left - right, scale),
            None => self.plus(&other.negated()),
        }
    }

    pub fn times(&self, other: &Decimal) -> Decimal {
        let scale = self.scale() + other.scale();
        match (&self.0, &other.0) {
            (Repr::Small(a, _), Repr::Small(b, _)) => Decimal::from_scaled(i128::from(*a) * i128::from(*b), scale),
            _ => Decimal::new(self.digits() * other.digits(), scale),
        }
    }

    /// The quotient, rounded half to even; `None` if `other` is zero.
    pub fn divided_by(&self, other: &Decimal) -> Option<Decimal> {
        let Aligned { left: dividend, right: divisor, .. } = self.align_with_divisor(other)?;
        // The zeros between the decimal point and the first digit of the quotient.
        let mut zeros = digit_count(&divisor) - digit_count(&dividend);
        if zeros > 0 && (&dividend * power_of_ten(zeros as u32)).unsigned_abs() >= (&divisor).unsigned_abs() {
            zeros -= 1;
        }
        let places = ((DIVISION_DIGITS + zeros.max(0)) as u32).max(self.scale());
        let digits = divide_rounding(dividend * power_of_ten(places), &divisor, Rounding::HalfEven);
        Some(Decimal::new(digits, places))
    }

    /// The quotient rounded to a whole number; `None` if `other` is zero.
    pub fn whole_quotient(&self, other: &Decimal, rounding: Rounding) -> Option<IBig> {
        let Aligned { left, right, .. } = self.align_with_divisor(other)?;
        Some(divide_rounding(left, &right, rounding))
    }

    /// What division toward zero leaves; `None` if `other` is zero.
    pub fn remainder(&self, other: &Decimal) -> Option<Decimal> {
        let Aligned { left, right, scale } = self.align_with_divisor(other)?;
        Some(Decimal::new(left % right, scale))
    }

    pub(super) fn write(&self, out: &mut impl Write) -> fmt::Result {
        match &self.0 {
            Repr::Small(digits, scale) => write_scaled(itoa::Buffer::new().format(*digits), *scale as usize, out),
            Repr::Big(digits, scale) => write_scaled(&digits.to_string(), *scale as usize, out),
        }
    }
}

/// Writes the digits of an integer with a decimal point before the last `scale` of them.
fn write_scaled(signed: &str, scale: usize, out: &mut impl Write) -> fmt::Result {
    let digits = signed.trim_start_matches('-');
    let sign = &signed[..signed.len() - digits.len()];
    let (integer, fraction) = digits.split_at(digits.len().saturating_sub(scale));
    out.write_str(sign)?;
    out.write_str(if integer.is_empty() { "0" } else { integer })?;
    if scale > 0 {
        out.write_char('.')?;
        for _ in fraction.len()..scale {
            out.write_char('0')?;
        }
    }
    out.write_str(fraction)
}

impl From<i64> for Decimal {
    #[inline]
    fn from(value: i64) -> Decimal {
        Decimal(Repr::Small(value, 0))
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Decimal) -> Ordering {
        if let Some(Aligned { left, right, .. }) = self.align_small(other) {
            return left.cmp(&right);
        }
        let Aligned { left, right, .. } = self.align(other);
        left.cmp(&right)
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Decimal) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.write(f)
    }
}
