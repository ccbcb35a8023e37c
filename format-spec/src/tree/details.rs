//! The constant details that node kinds carry.

use super::{ComponentId, Slot};
use crate::{AtomicType, FunctionType, ItemType, Namespaces, QName, SequenceType, Str};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

macro_rules! details {
    (copy: $($item:item)*) => { $(#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)] $item)* };
    (clone: $($item:item)*) => { $(#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)] $item)* };
}

details! { copy:
    /// When a local variable is evaluated.
    pub enum Binding {
        Eager,
        /// At its first use, if any.
        Lazy,
        /// At once, and again by each `xsl:next-iteration`.
        Iterated,
        /// As `Lazy`, but it keeps the items before an error, for a use under `DeferErrors`.
        Lifted,
    }

    pub enum CallSite {
        Nested,
        /// The caller's frame is given up before the call.
        Tail,
    }

    /// What needs nodes, which decides the error code.
    pub enum NodeUse {
        PathOrigin,
        SetOperand,
    }

    pub struct CastTarget {
        pub atomic_type: AtomicType,
        pub allows_empty: bool,
        /// Whether the target is the built-in list of `atomic_type`.
        pub list: bool,
    }

    pub enum Escaping {
        Enabled,
        Disabled,
    }

    pub struct CopyOptions {
        pub copy_namespaces: bool,
        pub inherit_namespaces: bool,
        pub copy_accumulators: bool,
    }

    pub enum ParameterKind {
        Template,
        Tunnel,
        Stylesheet,
    }

    pub enum Presence {
        Optional,
        Required,
        Absent,
    }

    pub enum Grouping {
        By,
        CompositeBy,
        Adjacent,
        CompositeAdjacent,
        StartingWith,
        EndingWith,
    }

    pub enum NumberLevel {
        Single,
        Multiple,
        Any,
    }

    pub enum ErrorField {
        Code,
        Description,
        Value,
        Module,
        LineNumber,
        ColumnNumber,
    }

    /// How much of a streamed node its reader needs.
    pub enum Extent {
        Text,
        Subtree,
    }

    pub enum Evaluator {
        /// `xsl:evaluate`
        Xslt,
        /// `dyn:evaluate`, which sees global variables and gives nothing for a bad expression.
        Exslt,
        /// `saxon:evaluate`, which is the same but fails on a bad expression.
        Saxon6,
    }
}

details! { clone:
    /// A required type, with the error for a value that does not have it.
    pub struct Requirement {
        pub required: SequenceType,
        pub code: Str,
        /// What the value is, for the message.
        pub subject: Str,
    }

    /// An inline function. It runs in a frame as large as the one that made it.
    pub struct Closure {
        pub name: Option<QName>,
        pub signature: Arc<FunctionType>,
        pub parameters: Vec<Slot>,
        pub captures: Vec<Slot>,
    }

    pub struct ElementTag {
        pub name: QName,
        /// They bind the prefix of the name.
        pub namespaces: Namespaces,
        pub inherit_namespaces: bool,
    }

    pub struct Parameter {
        pub name: QName,
        pub kind: ParameterKind,
        /// A supplied value is converted to this.
        pub required: SequenceType,
    }

    pub struct FocusRequirement {
        pub presence: Presence,
        pub required: ItemType,
    }

    pub struct SourceOptions {
        pub streamed: bool,
        pub accumulators: Vec<ComponentId>,
    }

    pub struct MergeSource {
        pub name: Option<Str>,
        pub sort_first: bool,
        pub options: SourceOptions,
    }

    pub struct ResultDocument {
        /// The name of the serialization parameter that each `property` operand sets.
        pub properties: Vec<Str>,
        pub character_map: Vec<(Str, Str)>,
        /// `exsl:document`, which works in temporary output state and may write one URI again.
        pub exslt: bool,
    }
}

impl NodeUse {
    /// The error code, and what had to be nodes.
    pub fn failure(self) -> (&'static str, &'static str) {
        match self {
            NodeUse::PathOrigin => ("XPTY0019", "the left side of `/`"),
            NodeUse::SetOperand => ("XPTY0004", "an operand of `union`, `intersect` or `except`"),
        }
    }
}

impl CopyOptions {
    pub const DEFAULT: CopyOptions =
        CopyOptions { copy_namespaces: true, inherit_namespaces: true, copy_accumulators: false };
}

/// The bytes of a [`Body`](super::Body) with one root, which runs in the frame of the body around it.
#[derive(Clone, Debug, PartialEq)]
pub struct EncodedBody(pub Arc<[u8]>);

impl Serialize for EncodedBody {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0)
    }
}

impl<'de> Deserialize<'de> for EncodedBody {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        <&[u8]>::deserialize(deserializer).map(|bytes| EncodedBody(bytes.into()))
    }
}
