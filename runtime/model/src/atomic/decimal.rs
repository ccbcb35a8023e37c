//! Decimals of any size, as scaled integers.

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
    Small(i64, u32),
    Big(Arc<IBig>, u32),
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
                (digits, scale) = (quotient, scale - step);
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
            (digits, scale) = (digits / 10, scale - 1);
        }
        if let Ok(mut small) = i64::try_from(digits) {
            while scale > 0 && small % 10 == 0 {
                (small, scale) = (small / 10, scale - 1);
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
        let (length, digits) = (integer.len() + fraction.len(), integer.bytes().chain(fraction.bytes()));
        if length == 0 || !digits.clone().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let (sign, scale) = (if text.starts_with('-') { -1 } else { 1 }, u32::try_from(fraction.len()).ok()?);
        Some(if length <= 18 {
            Decimal::from_scaled((sign * digits.fold(0, |sum, byte| sum * 10 + i64::from(byte - b'0'))).into(), scale)
        } else {
            Decimal::new([integer, fraction].concat().parse::<IBig>().ok()? * sign, scale)
        })
    }

    /// The exact value of a finite double.
    pub fn exactly(value: f64) -> Option<Decimal> {
        if let Some(whole) = floating::whole(value) {
            return Some(whole.into());
        }
        let (biased, fraction) = ((value.to_bits() >> 52 & 0x7ff) as i32, (value.to_bits() & ((1 << 52) - 1)) as i64);
        let mantissa = if biased == 0 { fraction << 1 } else { fraction | 1 << 52 };
        let zeros = mantissa.trailing_zeros();
        let digits = IBig::from((mantissa >> zeros) * if value < 0.0 { -1 } else { 1 });
        value.is_finite().then(|| match biased - 1075 + zeros as i32 {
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
    pub(super) fn size(&self) -> usize {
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
    fn align_small(&self, other: &Decimal) -> Option<(i128, i128, u32)> {
        let (Repr::Small(a, a_scale), Repr::Small(b, b_scale)) = (&self.0, &other.0) else { return None };
        let scale = *a_scale.max(b_scale);
        let widen = |digits: i64, from: u32| i128::from(digits) * i128::from(10_i64.pow(scale - from));
        Some((widen(*a, *a_scale), widen(*b, *b_scale), scale))
    }

    fn align(&self, other: &Decimal) -> (IBig, IBig, u32) {
        let scale = self.scale().max(other.scale());
        let widen = |value: &Decimal| value.digits() * power_of_ten(scale - value.scale());
        (widen(self), widen(other), scale)
    }

    pub fn plus(&self, other: &Decimal) -> Decimal {
        self.align_small(other).map(|(a, b, scale)| Decimal::from_scaled(a + b, scale)).unwrap_or_else(|| {
            let (a, b, scale) = self.align(other);
            Decimal::new(a + b, scale)
        })
    }

    pub fn minus(&self, other: &Decimal) -> Decimal {
        self.align_small(other)
            .map_or_else(|| self.plus(&other.negated()), |(a, b, scale)| Decimal::from_scaled(a - b, scale))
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
        let (a, b, _) = (!other.is_zero()).then(|| self.align(other))?;
        // The zeros between the decimal point and the first digit of the quotient.
        let mut zeros = digit_count(&b) - digit_count(&a);
        if zeros > 0 && (&a * power_of_ten(zeros as u32)).unsigned_abs() >= (&b).unsigned_abs() {
            zeros -= 1;
        }
        let places = ((DIVISION_DIGITS + zeros.max(0)) as u32).max(self.scale());
        Some(Decimal::new(divide_rounding(a * power_of_ten(places), &b, Rounding::HalfEven), places))
    }

    /// The quotient rounded to a whole number; `None` if `other` is zero.
    pub fn whole_quotient(&self, other: &Decimal, rounding: Rounding) -> Option<IBig> {
        let (a, b, _) = (!other.is_zero()).then(|| self.align(other))?;
        Some(divide_rounding(a, &b, rounding))
    }

    /// What division toward zero leaves; `None` if `other` is zero.
    pub fn remainder(&self, other: &Decimal) -> Option<Decimal> {
        let (a, b, scale) = (!other.is_zero()).then(|| self.align(other))?;
        Some(Decimal::new(a % b, scale))
    }

    pub(super) fn write(&self, out: &mut impl Write) -> fmt::Result {
        let (mut buffer, big);
        let signed = match &self.0 {
            Repr::Small(digits, _) => {
                buffer = itoa::Buffer::new();
                buffer.format(*digits)
            }
            Repr::Big(digits, _) => {
                big = digits.to_string();
                &big
            }
        };
        let (digits, scale) = (signed.trim_start_matches('-'), self.scale() as usize);
        let (integer, fraction) = digits.split_at(digits.len().saturating_sub(scale));
        out.write_str(&signed[..signed.len() - digits.len()])?;
        out.write_str(if integer.is_empty() { "0" } else { integer })?;
        if scale > 0 {
            out.write_char('.')?;
            (fraction.len()..scale).try_for_each(|_| out.write_char('0'))?;
        }
        out.write_str(fraction)
    }
}

impl From<i64> for Decimal {
    #[inline]
    fn from(value: i64) -> Decimal {
        Decimal(Repr::Small(value, 0))
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Decimal) -> Ordering {
        self.align_small(other).map(|(a, b, _)| a.cmp(&b)).unwrap_or_else(|| {
            let (a, b, _) = self.align(other);
            a.cmp(&b)
        })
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
