//! The values that pass between a program and a stylesheet.

use crate::{Error, Node, Result};
use xslc_model::{self as model, Atomic, AtomicType, Sequence};

/// An atomic value, node, map, array or function. It is immutable and cheap to clone.
///
/// ```
/// use xslc_runtime::Item;
///
/// let due = Item::atomic("date", "2026-03-01")?;
/// assert_eq!(due.type_name(), Some("date"));
/// let order = Item::map([("due".into(), due.into()), ("paid".into(), false.into())])?;
/// assert_eq!(order.entries().unwrap().count(), 2);
/// # Ok::<(), xslc_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Item(pub(crate) model::Item);

/// A sequence of items. The default is the empty one.
///
/// ```
/// use xslc_runtime::Value;
///
/// let sizes: Value = [38, 40].into_iter().collect();
/// assert_eq!(sizes.iter().filter_map(|size| size.as_i64()).sum::<i64>(), 78);
/// assert_eq!(Value::from("tea").single().unwrap().as_str(), Some("tea"));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Value(pub(crate) Sequence);

impl Item {
    /// A value of an XML Schema type from its lexical form. The type is a local name, such as `decimal` or `date`.
    /// An `untypedAtomic` adapts to the type that a parameter declares, as text on the command line does.
    pub fn atomic(type_name: &str, text: &str) -> Result<Item> {
        let target = AtomicType::from_local_name(type_name)
            .ok_or_else(|| Error::mistake(format!("there is no atomic type `xs:{type_name}`")))?;
        match target {
            AtomicType::QName => Ok(Item(crate::names::parse(text)?.into())),
            _ => Atomic::parse(text, target).map(|value| Item(value.into())).map_err(Error::of),
        }
    }

    /// A map. Keys must be atomic; of two that are the same, the later wins.
    pub fn map(entries: impl IntoIterator<Item = (Item, Value)>) -> Result<Item> {
        let entry = |(key, value): (Item, Value)| match key.0 {
            model::Item::Atomic(key) => Ok((key, value.0)),
            other => Err(Error::mistake(format!("{} cannot be the key of a map", other.describe()))),
        };
        let map: model::Map = entries.into_iter().map(entry).collect::<Result<_>>()?;
        Ok(Item(map.into()))
    }

    /// An array.
    pub fn array(members: impl IntoIterator<Item = Value>) -> Item {
        Item(members.into_iter().map(|member| member.0).collect::<model::Array>().into())
    }

    /// The local name of an atomic value's type.
    pub fn type_name(&self) -> Option<&'static str> {
        Some(self.0.as_atomic()?.atomic_type().local_name())
    }

    /// Whether it is an atomic value of the type with this local name, or of one derived from it.
    pub fn is_instance_of(&self, type_name: &str) -> bool {
        let types = self.0.as_atomic().map(Atomic::atomic_type).zip(AtomicType::from_local_name(type_name));
        types.is_some_and(|(own, wanted)| own.is_subtype_of(wanted))
    }

    /// What `fn:string` gives, but `Q{uri}local` for a name in a namespace. Maps, arrays and functions have none.
    pub fn string_value(&self) -> Option<String> {
        match &self.0 {
            model::Item::Atomic(Atomic::QName(name)) => Some(crate::names::show(name)),
            other => other.string_value().ok().map(String::from),
        }
    }

    /// The text of a string, URI or untyped value.
    pub fn as_str(&self) -> Option<&str> {
        self.0.as_atomic()?.as_str().map(|text| text.as_str())
    }

    /// The value of a boolean.
    pub fn as_bool(&self) -> Option<bool> {
        if let Atomic::Boolean(value) = self.0.as_atomic()? { Some(*value) } else { None }
    }

    /// The value of a number that is whole and fits.
    pub fn as_i64(&self) -> Option<i64> {
        self.0.as_atomic()?.to_i64()
    }

    /// The nearest double to a number.
    pub fn as_f64(&self) -> Option<f64> {
        self.0.as_atomic()?.to_double()
    }

    /// The bytes of an `xs:base64Binary` or `xs:hexBinary`.
    pub fn as_bytes(&self) -> Option<&[u8]> {
        if let Atomic::Binary(bytes, _) = self.0.as_atomic()? { Some(bytes) } else { None }
    }

    /// The node that it is.
    pub fn as_node(&self) -> Option<Node> {
        self.0.as_node().cloned().map(Node)
    }

    /// The entries of a map, in order of insertion.
    pub fn entries(&self) -> Option<impl Iterator<Item = (Item, Value)>> {
        let model::Item::Map(map) = &self.0 else { return None };
        Some(map.iter().map(|(key, value)| (Item(key.clone().into()), Value(value.clone()))))
    }

    /// The members of an array.
    pub fn members(&self) -> Option<impl Iterator<Item = Value>> {
        let model::Item::Array(array) = &self.0 else { return None };
        Some(array.iter().cloned().map(Value))
    }
}

macro_rules! item_from {
    ($($source:ty: $type_name:literal, $value:ident => $item:expr,)*) => {$(
        #[doc = concat!("Makes ", $type_name, ".")]
        impl From<$source> for Item {
            fn from($value: $source) -> Item {
                Item($item.into())
            }
        }
    )*};
}

item_from! {
    &str: "an `xs:string`", text => text,
    String: "an `xs:string`", text => text,
    bool: "an `xs:boolean`", value => value,
    i32: "an `xs:integer`", value => i64::from(value),
    i64: "an `xs:integer`", value => value,
    f64: "an `xs:double`", value => value,
    &[u8]: "an `xs:base64Binary`", bytes => Atomic::Binary(bytes.into(), AtomicType::Base64Binary),
    Node: "an item of a node", node => node.0,
}

impl Value {
    /// The number of items.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether it has no items.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Its items.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Item> {
        self.0.iter().map(|item| Item(item.into_owned()))
    }

    /// Its item, if it has exactly one.
    pub fn single(&self) -> Option<Item> {
        self.iter().next().filter(|_| self.len() == 1)
    }
}

impl<T: Into<Item>> From<T> for Value {
    fn from(item: T) -> Value {
        Value(item.into().0.into())
    }
}

impl<T: Into<Item>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Value {
        Value(items.into_iter().map(|item| item.into().0).collect())
    }
}
