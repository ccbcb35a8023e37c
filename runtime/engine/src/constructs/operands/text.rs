//! Operands of which only the string value is needed. It can often be borrowed from where it lies.

use super::{attribute_name, downward_route};
use crate::core::{Closure, Context, Expr, First, Located, Text};
use std::cell::Ref;
use xslc_format::tree::{ComponentId, Op, Place, Slot};
use xslc_functions::Builtin;
use xslc_model::tree::Route;
use xslc_model::{Atomic, AtomicType, Item, ItemType, Node, QName, Result, SequenceType, Str};

/// The string value of the first item of an operand.
pub(crate) enum TextOperand {
    Literal(Str),
    Local(Slot),
    Global(ComponentId),
    ContextItem(Place),
    Attribute(QName, Place),
    Below(Route, Place),
    /// These two are of the context node.
    LocalName(Place),
    Name(Place),
    /// A string even where the operand is empty.
    NeverEmpty(Box<TextOperand>),
    Built(Closure<Text>),
    Item(Closure<First>, Place),
}

pub(crate) enum LentText<'a> {
    Str(&'a str),
    Local(Ref<'a, str>),
    Owned(Str),
    Node(Node),
}

impl std::ops::Deref for LentText<'_> {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        match self {
            LentText::Str(text) => text,
            LentText::Local(text) => text,
            LentText::Owned(text) => text,
            LentText::Node(node) => node.string_value(),
        }
    }
}

#[inline]
fn stored_text(item: &Item) -> Option<&str> {
    match item {
        Item::Node(node) => Some(node.string_value()),
        other => other.as_atomic()?.as_str().map(Str::as_str),
    }
}

fn owned_text(item: Option<Item>) -> Result<Option<LentText<'static>>> {
    let Some(item) = item else { return Ok(None) };
    Ok(Some(match item {
        Item::Node(node) => LentText::Node(node),
        Item::Atomic(Atomic::String(text, _) | Atomic::Untyped(text)) => LentText::Owned(text),
        Item::Atomic(value) => LentText::Owned(value.to_str()),
        other => LentText::Owned(other.string_value()?.into()),
    }))
}

#[inline(always)]
fn text_of(item: &Item) -> Result<Option<LentText<'_>>> {
    match stored_text(item) {
        Some(text) => Ok(Some(LentText::Str(text))),
        None => owned_text(Some(item.clone())),
    }
}

/// The node in `data(node)`, if there is at most one.
fn atomized_node(expr: Expr) -> Option<Expr> {
    expr.under(&Op::Atomize).filter(|node| node.gives_nodes() && node.is_single())
}

fn takes_optional_string(required: &SequenceType) -> bool {
    required.item == ItemType::Atomic(AtomicType::String) && required.cardinality.allows_empty()
}

impl TextOperand {
    pub fn new(expr: Expr) -> TextOperand {
        if let Some(simple) = TextOperand::simple(expr) {
            return simple;
        }
        if let Some(items) = expr.under(&Op::FirstString) {
            return TextOperand::NeverEmpty(Box::new(TextOperand::new(items)));
        }
        match expr.op() {
            Op::Concat | Op::SimpleContent | Op::Document => TextOperand::Built(expr.compile()),
            Op::If | Op::Let(..) if expr.is_one(AtomicType::String) => TextOperand::Built(expr.compile()),
            _ => TextOperand::Item(expr.compile(), expr.place()),
        }
    }

    /// The cases that need no closure for the node itself.
    pub fn simple(expr: Expr) -> Option<TextOperand> {
        let place = expr.place();
        Some(match expr.op() {
            Op::String(text) => TextOperand::Literal(text.clone()),
            Op::Local(slot) if !expr.is_streamed() => TextOperand::Local(*slot),
            Op::Global(id) => TextOperand::Global(*id),
            Op::ContextItem => TextOperand::ContextItem(place),
            Op::Step(..) if let Some(name) = attribute_name(expr) => TextOperand::Attribute(name.clone(), place),
            Op::Step(..) | Op::Path => TextOperand::Below(downward_route(expr)?, place),
            Op::Atomize => TextOperand::new(atomized_node(expr)?),
            Op::Convert(to) if takes_optional_string(&to.required) => {
                TextOperand::new(atomized_node(expr.items().ok()?)?)
            }
            Op::Call(_) => TextOperand::simple_call(expr)?,
            _ => return None,
        })
    }

    fn simple_call(expr: Expr) -> Option<TextOperand> {
        let [argument] = expr.try_arguments()?;
        let is_context_node = *argument.op() == Op::ContextItem && argument.gives_nodes();
        match expr.builtin()? {
            Builtin::LocalName if is_context_node => Some(TextOperand::LocalName(expr.place())),
            Builtin::Name if is_context_node => Some(TextOperand::Name(expr.place())),
            Builtin::String => Some(TextOperand::NeverEmpty(Box::new(TextOperand::new(argument)))),
            _ => None,
        }
    }

    /// `None` if the operand is empty.
    pub fn find<'a>(&'a self, cx: &Context<'a>) -> Result<Option<LentText<'a>>> {
        let node = |place: &Place| cx.node().at(cx, *place);
        match self {
            TextOperand::Literal(text) => Ok(Some(LentText::Str(text))),
            TextOperand::Local(slot) => {
                match Ref::filter_map(cx.local(*slot)?, |value| stored_text(value.as_slice()?.first()?)) {
                    Ok(text) => Ok(Some(LentText::Local(text))),
                    Err(value) => owned_text(value.clone().into_first()),
                }
            }
            TextOperand::Global(id) => {
                let value = cx.global(*id)?;
                match value.as_one() {
                    Some(item) => text_of(item),
                    None => owned_text(value.clone().into_first()),
                }
            }
            TextOperand::ContextItem(place) => cx.item().and_then(text_of).at(cx, *place),
            TextOperand::Attribute(name, place) => Ok(node(place)?.attribute_named(name).map(LentText::Str)),
            TextOperand::Below(route, place) => Ok(route.first_text(node(place)?).map(LentText::Str)),
            TextOperand::LocalName(place) => Ok(Some(LentText::Str(node(place)?.local_name()))),
            TextOperand::Name(place) => Ok(Some(LentText::Str(node(place)?.lexical_name()))),
            TextOperand::NeverEmpty(inner) => inner.get(cx).map(Some),
            TextOperand::Built(text) => Ok(Some(LentText::Owned(text.get(cx)?))),
            TextOperand::Item(first, place) => owned_text(first.get(cx)?).at(cx, *place),
        }
    }

    #[inline]
    pub fn get<'a>(&'a self, cx: &Context<'a>) -> Result<LentText<'a>> {
        Ok(self.find(cx)?.unwrap_or(LentText::Str("")))
    }
}

/// The value of an attribute that may be left out.
pub(crate) struct OptionalText(Option<Closure<Text>>);

impl OptionalText {
    pub fn new(expr: Expr) -> OptionalText {
        OptionalText(expr.present().map(Expr::compile))
    }

    pub fn get(&self, cx: &Context) -> Result<Option<Str>> {
        self.0.as_ref().map(|text| text.get(cx)).transpose()
    }
}
