//! The string of values and names.

use ecow::EcoString;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::borrow::{Borrow, Cow};
use std::fmt;

/// A string that is cheap to clone, and needs no allocation up to 15 bytes.
///
/// It wraps the library's type because that one copies a new string a byte at a time.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Str(EcoString);

impl Str {
    pub const fn new() -> Str {
        Str(EcoString::new())
    }

    #[inline]
    pub fn with_capacity(capacity: usize) -> Str {
        Str(EcoString::with_capacity(capacity))
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        &self.0
    }

    #[inline]
    pub fn push(&mut self, c: char) {
        self.0.push(c);
    }

    #[inline]
    pub fn push_str(&mut self, text: &str) {
        self.0.push_str(text);
    }

    pub fn to_ascii_uppercase(&self) -> Str {
        Str(self.0.to_ascii_uppercase())
    }

    pub fn to_ascii_lowercase(&self) -> Str {
        Str(self.0.to_ascii_lowercase())
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

impl From<&str> for Str {
    #[inline]
    fn from(text: &str) -> Str {
        let mut string = Str::with_capacity(text.len());
        string.push_str(text);
        string
    }
}

macro_rules! like_str {
    (from: $($source:ty),*) => {$(
        impl From<$source> for Str {
            #[inline]
            fn from(text: $source) -> Str {
                Str::from(&text[..])
            }
        }
    )*};
    (equal: $($other:ty),*) => {$(
        impl PartialEq<$other> for Str {
            #[inline]
            fn eq(&self, other: &$other) -> bool {
                self[..] == other[..]
            }
        }

        impl PartialEq<Str> for $other {
            #[inline]
            fn eq(&self, other: &Str) -> bool {
                self[..] == other[..]
            }
        }
    )*};
}

like_str!(from: String, &String, Cow<'_, str>);
like_str!(equal: str, &str, String);

impl From<&Str> for Str {
    fn from(text: &Str) -> Str {
        text.clone()
    }
}

impl From<char> for Str {
    fn from(c: char) -> Str {
        Str(c.into())
    }
}

impl From<Str> for String {
    fn from(text: Str) -> String {
        text.as_str().to_owned()
    }
}

impl FromIterator<char> for Str {
    fn from_iter<I: IntoIterator<Item = char>>(characters: I) -> Str {
        Str(characters.into_iter().collect())
    }
}

impl std::ops::Add<&str> for Str {
    type Output = Str;

    fn add(mut self, text: &str) -> Str {
        self.push_str(text);
        self
    }
}

impl std::ops::Deref for Str {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        &self.0
    }
}

impl AsRef<str> for Str {
    fn as_ref(&self) -> &str {
        self
    }
}

impl Borrow<str> for Str {
    #[inline]
    fn borrow(&self) -> &str {
        self
    }
}

impl std::hash::Hash for Str {
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.as_str().hash(state);
    }
}

impl fmt::Write for Str {
    #[inline]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push_str(text);
        Ok(())
    }
}

impl fmt::Display for Str {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl fmt::Debug for Str {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl Serialize for Str {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self)
    }
}

impl<'de> Deserialize<'de> for Str {
    #[inline]
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Str, D::Error> {
        <&str>::deserialize(deserializer).map(Str::from)
    }
}
