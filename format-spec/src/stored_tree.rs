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
    pub names: Vec<StoredName>,
    pub text: &'a str,
    pub values: &'a str,
    pub entity_bases: Vec<StoredEntityBase>,
    pub unparsed_entities: Vec<StoredEntity>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct StoredName {
    pub name: QName,
    /// Those of an element with this name.
    pub namespaces: Namespaces,
    /// 1 for an ID attribute, 2 for an IDREF attribute, and otherwise 0.
    pub role: u8,
}

/// Says that the node at an index starts another external entity.
#[derive(Debug, Serialize, Deserialize)]
pub struct StoredEntityBase {
    pub index: u32,
    pub uri: Str,
}

/// An unparsed entity.
#[derive(Debug, Serialize, Deserialize)]
pub struct StoredEntity {
    pub name: Str,
    pub system_id: Str,
    pub public_id: Option<Str>,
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
