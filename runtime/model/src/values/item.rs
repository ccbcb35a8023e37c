//! Items (XDM 3.1 §2.7), with their string values, atomization and effective boolean values.

use crate::{Array, Atomic, AtomicType, Flow, Function, Map, Node, NodeKind, Result, Str, bail, error};
use std::borrow::Cow;

#[derive(Clone, Debug)]
pub enum Item {
    Atomic(Atomic),
    Node(Node),
    Function(Function),
    Map(Map),
    Array(Array),
}

const _: () = assert!(size_of::<Item>() <= 24);

impl Item {
    #[inline]
    pub fn as_node(&self) -> Option<&Node> {
        if let Item::Node(node) = self { Some(node) } else { None }
    }

    #[inline]
    pub fn as_atomic(&self) -> Option<&Atomic> {
        if let Item::Atomic(value) = self { Some(value) } else { None }
    }

    /// The result of `fn:string`.
    #[inline]
    pub fn string_value(&self) -> Result<Cow<'_, str>> {
        match self {
            Item::Node(node) => Ok(Cow::Borrowed(node.string_value())),
            Item::Atomic(value) => Ok(value.lexical()),
            _ => Err(error!("FOTY0014", "{} has no string value", self.describe())),
        }
    }

    /// Hands each value of the atomized item to `sink`.
    #[inline]
    pub fn atomize(&self, sink: &mut dyn FnMut(Atomic) -> Result<Flow>) -> Result<Flow> {
        match self {
            Item::Atomic(value) => sink(value.clone()),
            Item::Node(node) => sink(node.typed_value()),
            Item::Array(array) => crate::with_stack(|| {
                for member in array.iter() {
                    if member.try_each(|item| item.atomize(sink))?.is_stop() {
                        return Ok(Flow::Stop);
                    }
                }
                Ok(Flow::Continue)
            }),
            _ => bail!("FOTY0013", "{} cannot be atomized", self.describe()),
        }
    }

    /// The effective boolean value of this item alone.
    #[inline]
    pub fn effective_boolean(&self) -> Result<bool> {
        let value = match self {
            Item::Node(_) => Some(true),
            Item::Atomic(value) => value.effective_boolean(),
            _ => None,
        };
        value.ok_or_else(|| error!("FORG0006", "{} has no effective boolean value", self.describe()))
    }

    /// A short phrase for messages.
    pub fn describe(&self) -> String {
        match self {
            Item::Atomic(value) => value.describe(),
            Item::Node(node) => match (node.kind(), node.name()) {
                (NodeKind::Document, _) => "a document node".into(),
                (NodeKind::Namespace, _) => "a namespace node".into(),
                (kind, Some(name)) => format!("the {} `{name}`", kind.keyword()),
                (kind, None) => format!("a {} node", kind.keyword()),
            },
            Item::Function(function) => match function.name() {
                Some(name) => format!("the function {name}#{}", function.arity()),
                None => format!("a function of arity {}", function.arity()),
            },
            Item::Map(_) => "a map".into(),
            Item::Array(_) => "an array".into(),
        }
    }
}

impl Node {
    /// The typed value of a node that no schema has validated.
    #[inline]
    pub fn typed_value(&self) -> Atomic {
        let text = Str::from(self.string_value());
        match self.kind() {
            NodeKind::Comment | NodeKind::ProcessingInstruction | NodeKind::Namespace => {
                Atomic::String(text, AtomicType::String)
            }
            _ => Atomic::Untyped(text),
        }
    }
}

impl<T: Into<Atomic>> From<T> for Item {
    #[inline]
    fn from(value: T) -> Item {
        Item::Atomic(value.into())
    }
}

macro_rules! item_from {
    ($($variant:ident),*) => {$(
        impl From<$variant> for Item {
            #[inline]
            fn from(value: $variant) -> Item {
                Item::$variant(value)
            }
        }
    )*};
}

item_from!(Node, Function, Map, Array);
