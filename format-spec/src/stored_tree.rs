//! An embedded XML document.

use crate::{Namespaces, QName, Str};
use serde::{Deserialize, Serialize, Serializer};
use std::borrow::Cow;

/// The arrays of a tree, in the form that the runtime uses.
#[derive(Debug, Serialize, Deserialize)]
pub struct StoredTree<'a> {
    /// Four little-endian 32-bit words for each node.
    #[serde(borrow, serialize_with = "as_bytes")]
    pub records: Cow<'a, [u8]>,
    /// A name, the namespaces of an element with it, and 1 for an ID or 2 for an IDREF attribute.
    pub names: Vec<(QName, Namespaces, u8)>,
    pub text: &'a str,
    pub values: &'a str,
    pub entity_bases: Vec<(u32, Str)>,
    /// Name, system identifier and public identifier.
    pub unparsed_entities: Vec<(Str, Str, Option<Str>)>,
}

/// The index of one key over a [`StoredTree`].
#[derive(Debug, Serialize, Deserialize)]
pub struct StoredKey<'a> {
    /// The key value of each entry, one after another.
    pub values: &'a str,
    /// Two little-endian 32-bit words each: where the value ends, and the node. They are sorted by value, then by node.
    #[serde(borrow, serialize_with = "as_bytes")]
    pub entries: Cow<'a, [u8]>,
}

fn as_bytes<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(bytes)
}
