//! Reads the encoding that bincode writes and `SPEC.md` defines.
//!
//! bincode's own reader takes a third of a short run, because each integer passes through a large error type and a
//! size limit. Here the slice is the limit. A test holds the two readers equal.

use serde::de::{self, DeserializeSeed, IntoDeserializer, Visitor};
use std::fmt;

/// One word, so that results stay in registers.
#[derive(Debug)]
#[expect(clippy::box_collection)]
pub(crate) struct Fault(Box<String>);

type Result<T> = std::result::Result<T, Fault>;

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Fault {}

impl de::Error for Fault {
    #[cold]
    #[inline(never)]
    fn custom<T: fmt::Display>(message: T) -> Fault {
        Fault(Box::new(message.to_string()))
    }
}

#[cold]
#[inline(never)]
fn fault(message: &'static str) -> Fault {
    de::Error::custom(message)
}

pub(crate) struct Decoder<'de> {
    pub rest: &'de [u8],
}

impl<'de> Decoder<'de> {
    #[inline]
    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (bytes, rest) = self.rest.split_first_chunk().ok_or_else(|| fault("it ends too soon"))?;
        self.rest = rest;
        Ok(*bytes)
    }

    #[inline]
    fn flag(&mut self) -> Result<bool> {
        match self.array()? {
            [byte @ (0 | 1)] => Ok(byte == 1),
            _ => Err(fault("a flag is neither 0 nor 1")),
        }
    }

    #[inline]
    fn unsigned<T: From<u16> + TryFrom<u64>>(&mut self) -> Result<T> {
        match *self.rest {
            [small @ 0..=250, ref rest @ ..] => {
                self.rest = rest;
                Ok(u16::from(small).into())
            }
            [251, low, high, ref rest @ ..] => {
                self.rest = rest;
                Ok(u16::from_le_bytes([low, high]).into())
            }
            _ => T::try_from(self.wide(size_of::<T>())?).map_err(|_| fault("an integer is too large")),
        }
    }

    /// An integer that follows a marker of its width.
    #[inline(never)]
    fn wide(&mut self, most_bytes: usize) -> Result<u64> {
        match self.array()? {
            [252] if most_bytes >= 4 => self.array().map(u32::from_le_bytes).map(u64::from),
            [253] if most_bytes >= 8 => self.array().map(u64::from_le_bytes),
            _ => Err(fault("an integer is too large")),
        }
    }

    /// Each element takes at least a byte, so a wrong length cannot ask for much memory.
    #[inline]
    fn length(&mut self) -> Result<usize> {
        let length = usize::try_from(self.unsigned::<u64>()?).ok();
        length.filter(|length| *length <= self.rest.len()).ok_or_else(|| fault("a length is too large"))
    }

    #[inline]
    fn bytes(&mut self) -> Result<&'de [u8]> {
        let length = self.length()?;
        let (bytes, rest) = self.rest.split_at(length);
        self.rest = rest;
        Ok(bytes)
    }

    #[inline]
    fn text(&mut self) -> Result<&'de str> {
        if let [0, rest @ ..] = self.rest {
            self.rest = rest;
            return Ok("");
        }
        self.filled_text()
    }

    #[inline(never)]
    fn filled_text(&mut self) -> Result<&'de str> {
        let bytes = self.bytes()?;
        simdutf8::basic::from_utf8(bytes).map_err(|_| fault("a string is not UTF-8"))
    }
}

macro_rules! decode {
    ($($method:ident($decoder:ident, $visitor:ident $(, $argument:tt: $type:ty)*) => $body:expr;)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, $($argument: $type,)* $visitor: V) -> Result<V::Value> {
            let $decoder = self;
            $body
        }
    )*};
}

impl<'de> de::Deserializer<'de> for &mut Decoder<'de> {
    type Error = Fault;

    decode! {
        deserialize_bool(it, visitor) => visitor.visit_bool(it.flag()?);
        deserialize_u8(it, visitor) => visitor.visit_u8(u8::from_le_bytes(it.array()?));
        deserialize_u16(it, visitor) => visitor.visit_u16(it.unsigned()?);
        deserialize_u32(it, visitor) => visitor.visit_u32(it.unsigned()?);
        deserialize_u64(it, visitor) => visitor.visit_u64(it.unsigned()?);
        deserialize_i64(it, visitor) => {
            let zigzag: u64 = it.unsigned()?;
            visitor.visit_i64((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
        };
        deserialize_f64(it, visitor) => visitor.visit_f64(f64::from_le_bytes(it.array()?));
        deserialize_str(it, visitor) => visitor.visit_borrowed_str(it.text()?);
        deserialize_string(it, visitor) => visitor.visit_borrowed_str(it.text()?);
        deserialize_bytes(it, visitor) => visitor.visit_borrowed_bytes(it.bytes()?);
        deserialize_option(it, visitor) => if it.flag()? { visitor.visit_some(it) } else { visitor.visit_none() };
        deserialize_seq(it, visitor) => visitor.visit_seq(Elements { left: it.length()?, decoder: it });
        deserialize_tuple(it, visitor, left: usize) => visitor.visit_seq(Elements { left, decoder: it });
        deserialize_newtype_struct(it, visitor, _: &str) => visitor.visit_newtype_struct(it);
        deserialize_tuple_struct(it, visitor, _: &str, count: usize) => it.deserialize_tuple(count, visitor);
        deserialize_struct(it, visitor, _: &str, fields: &[&str]) => it.deserialize_tuple(fields.len(), visitor);
        deserialize_enum(it, visitor, _: &str, _: &[&str]) => visitor.visit_enum(it);
        deserialize_any(_it, _visitor) => Err(fault("the format has no such type"));
    }

    serde::forward_to_deserialize_any!(i8 i16 i32 f32 char byte_buf unit unit_struct map identifier ignored_any);

    fn is_human_readable(&self) -> bool {
        false
    }
}

struct Elements<'d, 'de> {
    decoder: &'d mut Decoder<'de>,
    left: usize,
}

impl<'de> de::SeqAccess<'de> for Elements<'_, 'de> {
    type Error = Fault;

    #[inline(always)]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some(left) = self.left.checked_sub(1) else { return Ok(None) };
        self.left = left;
        seed.deserialize(&mut *self.decoder).map(Some)
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        Some(self.left)
    }
}

impl<'de> de::EnumAccess<'de> for &mut Decoder<'de> {
    type Error = Fault;
    type Variant = Self;

    #[inline]
    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        let number: u32 = self.unsigned()?;
        Ok((seed.deserialize(number.into_deserializer())?, self))
    }
}

impl<'de> de::VariantAccess<'de> for &mut Decoder<'de> {
    type Error = Fault;

    #[inline]
    fn unit_variant(self) -> Result<()> {
        Ok(())
    }

    #[inline]
    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        seed.deserialize(self)
    }

    decode! {
        tuple_variant(it, visitor, left: usize) => visitor.visit_seq(Elements { left, decoder: it });
        struct_variant(it, visitor, fields: &[&str]) => visitor.visit_seq(Elements { left: fields.len(), decoder: it });
    }
}

#[cfg(test)]
mod tests {
    use crate::container::{decode, encode};
    use crate::tree::Op;
    use crate::{QName, Str};

    type Sample = (Vec<Op>, Option<QName>, Vec<(u16, u32, u64, i64)>, bool, Str);

    #[test]
    fn it_accepts_and_refuses_what_bincode_does() {
        let operations = vec![Op::Absent, Op::Double(1.5), Op::Integer(i64::MIN), Op::Local(70_000), Op::Sign(true)];
        let integers = vec![(0, 250, 251, -126), (300, u32::MAX, u64::MAX, i64::MAX)];
        let sample: Sample = (operations, Some(QName::new("p", "urn:é", "a")), integers, true, "".into());
        let bytes = encode(&sample);
        assert_eq!(decode::<Sample>(&bytes).unwrap(), sample);
        for at in 0..bytes.len() {
            for value in 0..=255 {
                let mut changed = bytes.clone();
                changed[at] = value;
                let limited = bincode::config::standard().with_limit::<4096>();
                let theirs = bincode::serde::borrow_decode_from_slice::<Sample, _>(&changed, limited).ok();
                let theirs = theirs.filter(|(_, length)| *length == changed.len()).map(|(value, _)| encode(&value));
                assert_eq!(decode::<Sample>(&changed).ok().map(|value| encode(&value)), theirs, "{value} at {at}");
            }
        }
    }
}
