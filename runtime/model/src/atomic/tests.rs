//! Lexical forms, casts, operators and keys, by example and by seeded properties.

use super::*;
use crate::AtomicType as T;
use crate::{Arithmetic, Collation, Comparison, Result};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn value(text: &str, own: T) -> Atomic {
    Atomic::parse(text, own).unwrap()
}

/// The string of a result, or the code of an error.
fn outcome(result: Result<Atomic>) -> String {
    result.map_or_else(|error| error.display_code(), |value| value.lexical().into_owned())
}

#[test]
fn lexical_forms_become_canonical() {
    for (own, text, expected) in [
        (T::Double, " 1e6 ", "1.0E6"),
        (T::Double, "999999.5", "999999.5"),
        (T::Double, "0.0000012", "0.0000012"),
        (T::Double, "-0.00000012", "-1.2E-7"),
        (T::Double, "12345678901234567890123", "1.2345678901234568E22"),
        (T::Double, "-0", "-0"),
        (T::Double, "+INF", "INF"),
        (T::Double, "inf", "FORG0001"),
        (T::Float, "0.000001", "0.000001"),
        (T::Float, "16777217", "1.6777216E7"),
        (T::Decimal, "-.050", "-0.05"),
        (T::Decimal, "1e2", "FORG0001"),
        (T::Integer, "+00123456789012345678901234567890", "123456789012345678901234567890"),
        (T::Integer, "1_000000000000000000000", "FORG0001"),
        (T::UnsignedLong, "18446744073709551616", "FORG0001"),
        (T::DateTime, "1999-12-31T24:00:00-00:00", "2000-01-01T00:00:00Z"),
        (T::DateTimeStamp, "1999-12-31T00:00:00", "FORG0001"),
        (T::Date, "-0004-02-29+14:00", "-0004-02-29+14:00"),
        (T::Date, "1900-02-29", "FORG0001"),
        (T::Date, "99999999999-01-01", "FODT0001"),
        (T::Time, "24:00:00.0", "00:00:00"),
        (T::GMonthDay, "--02-29", "--02-29"),
        (T::GYear, "2001-05:00", "2001-05:00"),
        (T::Duration, "-P14M1DT25H0.50S", "-P1Y2M2DT1H0.5S"),
        (T::Duration, "P1YT", "FORG0001"),
        (T::DayTimeDuration, "P0M", "FORG0001"),
        (T::YearMonthDuration, "P768614336404564651Y", "FODT0002"),
        (T::Base64Binary, "YW Jj ZA==", "YWJjZA=="),
        (T::Base64Binary, "YR==", "FORG0001"),
        (T::HexBinary, "0aff", "0AFF"),
        (T::Token, " a \n b ", "a b"),
        (T::NcName, "a:b", "FORG0001"),
        (T::QName, "a:b", "FONS0004"),
    ] {
        assert_eq!(outcome(Atomic::parse(text, own)), expected, "{text} as {own}");
    }
}

#[test]
fn casts_follow_the_table() {
    for (from, text, to, expected) in [
        (T::Double, "0.1", T::Decimal, "0.1000000000000000055511151231257827021181583404541015625"),
        (T::Double, "-1e20", T::Integer, "-100000000000000000000"),
        (T::Double, "NaN", T::Int, "FOCA0002"),
        (T::Decimal, "-128.9", T::Byte, "-128"),
        (T::Boolean, "true", T::Float, "1"),
        (T::Date, "2001-02-03Z", T::GDay, "---03Z"),
        (T::Date, "2001-02-03", T::Time, "XPTY0004"),
        (T::Duration, "P1Y1D", T::DayTimeDuration, "P1D"),
        (T::HexBinary, "FF", T::Base64Binary, "/w=="),
        (T::Integer, "1", T::Error, "FORG0001"),
    ] {
        assert_eq!(outcome(value(text, from).cast(to, None)), expected, "{text} from {from} to {to}");
    }
}

#[test]
fn operators_give_exact_results() {
    use Arithmetic::*;
    let check = |a: &str, a_type, op, b: &str, b_type, expected: &str| {
        assert_eq!(outcome(arithmetic(op, &value(a, a_type), &value(b, b_type), &|| 60)), expected, "{a} {op:?} {b}");
    };
    check("9223372036854775807", T::Long, Add, "1", T::Integer, "9223372036854775808");
    check("2", T::Integer, Divide, "3", T::Integer, "0.666666666666666667");
    check("1", T::Integer, Divide, "300", T::Integer, "0.00333333333333333333");
    check("-7.5", T::Decimal, Modulo, "2", T::Integer, "-1.5");
    check("1", T::Integer, Modulo, "0", T::Integer, "FOAR0001");
    check("INF", T::Double, IntegerDivide, "2", T::Untyped, "FOAR0002");
    check("2000-01-31", T::Date, Add, "P1M", T::YearMonthDuration, "2000-02-29");
    check("00:30:00", T::Time, Subtract, "PT1H", T::DayTimeDuration, "23:30:00");
    check("0001-01-01Z", T::Date, Subtract, "0000-01-01", T::Date, "P366DT1H");
    check("PT2H10M", T::DayTimeDuration, Multiply, "2.1", T::Double, "PT4H33M");
    check("P1M", T::YearMonthDuration, Divide, "0", T::Integer, "FODT0002");
    check("P1M", T::Duration, Add, "P1M", T::Duration, "XPTY0004");

    assert_eq!(arithmetic_type(Add, T::Numeric, T::Untyped), Some(T::Double));
    assert_eq!(arithmetic_type(Add, T::AnyAtomic, T::Int), Some(T::Numeric));
    assert_eq!(arithmetic_type(Multiply, T::AnyAtomic, T::Int), Some(T::AnyAtomic));
    assert_eq!(arithmetic_type(Add, T::Date, T::Date), None);
}

#[test]
fn keys_agree_with_their_equality() {
    let key = |value: &Atomic| EqualityKey::new(value, &Collation::Codepoint, &|| 0);
    let float = value("1.2", T::Float);
    let decimal = value("1.2", T::Decimal);
    let double = value("1.2", T::Double);
    assert_eq!(key(&float), key(&decimal));
    assert_eq!(key(&double), key(&decimal));
    assert_eq!(key(&float), key(&float.cast(T::Double, None).unwrap()));
    assert_ne!(key(&float), key(&double));
    assert_eq!(key(&f64::NAN.into()), key(&f32::NAN.into()));
    assert!(!same_key(&double, &decimal));
    assert!(same_key(&value("1.5", T::Float), &value("1.50", T::Decimal)));
}

fn decimal() -> impl Strategy<Value = (IBig, u32)> {
    ("-?[0-9]{1,24}0{0,20}", 0..30_u32).prop_map(|(digits, scale)| (digits.parse().unwrap(), scale))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::with_cases(2000) })]

    #[test]
    fn values_survive_a_trip_through_strings(bits: u64, (digits, scale) in decimal(), time: i64, bytes: Vec<u8>) {
        let date_time = DateTime::from_local(i128::from(time) * 1001, Some(time as i16 % 840)).unwrap();
        prop_assert_eq!(date_time.local(), i128::from(time) * 1001);
        let duration = Duration::new((time >> 40).into(), i128::from(time) * 1001).unwrap();
        for original in [
            f64::from_bits(bits).into(),
            (time as f64 / 10_f64.powi(scale as i32)).into(),
            f32::from_bits(bits as u32).into(),
            Decimal::new(digits.clone(), scale).into(),
            digits.into(),
            Atomic::DateTime(date_time, T::DateTime),
            Atomic::Duration(duration, T::Duration),
            Atomic::Binary(bytes.clone().into(), T::Base64Binary),
            Atomic::Binary(bytes.into(), T::HexBinary),
        ] {
            prop_assert!(same_key(&original, &value(&original.lexical(), original.atomic_type())), "{original:?}");
        }
    }

    #[test]
    fn decimals_agree_with_big_integers((a, a_scale) in decimal(), (b, b_scale) in decimal()) {
        let ten = |power: u32| IBig::from(10).pow(power as usize);
        let x = Decimal::new(a.clone(), a_scale);
        let y = Decimal::new(b.clone(), b_scale);
        let a = a * ten(30 - a_scale);
        let b = b * ten(30 - b_scale);
        let at = |value: Decimal, scale: u32| value.digits() * ten(scale - value.scale());
        prop_assert_eq!(at(x.plus(&y), 30), &a + &b);
        prop_assert_eq!(at(x.minus(&y), 30), &a - &b);
        prop_assert_eq!(at(x.times(&y), 60), &a * &b);
        let is_less = compare(Comparison::Less, &x.clone().into(), &y.clone().into(), &Collation::Codepoint, &|| 0);
        prop_assert_eq!(is_less.unwrap(), a < b);
        if let Some(quotient) = x.divided_by(&y) {
            prop_assert_eq!(at(x.remainder(&y).unwrap(), 30), &a % &b);
            prop_assert!(quotient.times(&y).minus(&x).abs() <= x.abs().shift(-17));
        }
    }
}
