//! Strings that are borrowed or built in place, and simple content (XSLT 3.0 §5.7.2).

use super::{Closure, Each, Expr, First, Native, Push, Text, paths};
use crate::collector::TextOnly;
use crate::context::{Context, Located};
use crate::output::Output;
use std::cell::Ref;
use xslc_format::tree::{ComponentId, Op, Place, Slot, Traits};
use xslc_functions::check_length;
use xslc_model::tree::Route;
use xslc_model::{Atomic, AtomicType, Flow, Item, ItemType, Node, NodeKind, QName, Receiver, Result, StartTag, Str};

#[inline]
pub(super) fn append(item: &Item, text: &mut Str) -> Result<()> {
    match item {
        Item::Node(node) => text.push_str(node.string_value()),
        Item::Atomic(value) if text.is_empty() => *text = value.to_str(),
        _ => text.push_str(&item.string_value()?),
    }
    Ok(())
}

/// The string value of the first item of an operand.
pub(crate) enum Textual {
    Literal(Str),
    Local(Slot),
    Global(ComponentId),
    Context(Place),
    Attribute(QName, Place),
    Below(Route, Place),
    /// The name of the context node: its local part, or else the whole.
    Name(bool, Place),
    /// A string even where the operand is empty.
    Filled(Box<Textual>),
    Built(Closure<Text>),
    Item(Closure<First>, Place),
}

pub(crate) enum Borrowed<'a> {
    Str(&'a str),
    Local(Ref<'a, str>),
    Owned(Str),
    Node(Node),
}

impl std::ops::Deref for Borrowed<'_> {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        match self {
            Borrowed::Str(text) => text,
            Borrowed::Local(text) => text,
            Borrowed::Owned(text) => text,
            Borrowed::Node(node) => node.string_value(),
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

fn owned(item: Option<Item>) -> Result<Option<Borrowed<'static>>> {
    Ok(Some(match item {
        None => return Ok(None),
        Some(Item::Node(node)) => Borrowed::Node(node),
        Some(Item::Atomic(Atomic::String(text, _) | Atomic::Untyped(text))) => Borrowed::Owned(text),
        Some(Item::Atomic(value)) => Borrowed::Owned(value.to_str()),
        Some(other) => Borrowed::Owned(other.string_value()?.into()),
    }))
}

impl Textual {
    pub fn new(expr: Expr) -> Textual {
        let place = expr.place();
        Textual::simple(expr).unwrap_or_else(|| match expr.op() {
            Op::FirstString => Textual::Filled(Box::new(Textual::new(expr.operand(0)))),
            Op::Concat | Op::SimpleContent | Op::Document => Textual::Built(expr.compile()),
            Op::If | Op::Let(..) if expr.is_one(AtomicType::String) => Textual::Built(expr.compile()),
            _ => Textual::Item(expr.compile(), place),
        })
    }

    /// The cases that need no closure.
    fn simple(expr: Expr) -> Option<Textual> {
        let place = expr.place();
        let is_of_context_node =
            || expr.count() == 1 && *expr.operand(0).op() == Op::ContextItem && expr.operand(0).gives_nodes();
        let takes_one_string = |to: &xslc_model::SequenceType| {
            to.item == ItemType::Atomic(AtomicType::String) && to.cardinality.allows_empty()
        };
        let is_one_node = |it: Expr| it.gives_nodes() && it.is_single();
        Some(match expr.op() {
            Op::String(text) => Textual::Literal(text.clone()),
            Op::Local(slot) if !expr.is_streamed() => Textual::Local(*slot),
            Op::Global(id) => Textual::Global(*id),
            Op::ContextItem => Textual::Context(place),
            Op::Step(..) if let Some(name) = paths::attribute_name(expr) => Textual::Attribute(name.clone(), place),
            Op::Step(..) | Op::Path => Textual::Below(super::routes::downward(expr)?, place),
            Op::Atomize if is_one_node(expr.operand(0)) => Textual::new(expr.operand(0)),
            Op::Convert(to) if takes_one_string(&to.required) && *expr.operand(0).op() == Op::Atomize => {
                Textual::new(Some(expr.operand(0).operand(0)).filter(|it| is_one_node(*it))?)
            }
            Op::Call(name) => match name.as_str() {
                "fn:local-name" | "fn:name" if is_of_context_node() => Textual::Name(name == "fn:local-name", place),
                "fn:string" if expr.count() == 1 => Textual::Filled(Box::new(Textual::new(expr.operand(0)))),
                _ => return None,
            },
            _ => return None,
        })
    }

    /// `None` if the operand is empty.
    pub fn find<'a>(&'a self, cx: &Context<'a>) -> Result<Option<Borrowed<'a>>> {
        let of = |item: &'a Item| {
            stored_text(item).map_or_else(|| owned(Some(item.clone())), |text| Ok(Some(Borrowed::Str(text))))
        };
        match self {
            Textual::Literal(text) => Ok(Some(Borrowed::Str(text))),
            Textual::Local(slot) => {
                match Ref::filter_map(cx.local(*slot)?, |value| stored_text(value.as_slice()?.first()?)) {
                    Ok(text) => Ok(Some(Borrowed::Local(text))),
                    Err(value) => owned(value.clone().into_first()),
                }
            }
            Textual::Global(id) => {
                let value = cx.run.global(*id)?;
                value.as_one().map_or_else(|| owned(value.clone().into_first()), of)
            }
            Textual::Context(place) => cx.item().and_then(of).at(cx, *place),
            Textual::Attribute(name, place) => Ok(cx.node().at(cx, *place)?.attribute_named(name).map(Borrowed::Str)),
            Textual::Below(route, place) => Ok(route.first_text(cx.node().at(cx, *place)?).map(Borrowed::Str)),
            Textual::Name(is_local, place) => {
                let node = cx.node().at(cx, *place)?;
                Ok(Some(Borrowed::Str(if *is_local { node.local_name() } else { node.lexical_name() })))
            }
            Textual::Filled(inner) => inner.get(cx).map(Some),
            Textual::Built(text) => Ok(Some(Borrowed::Owned(text.get(cx)?))),
            Textual::Item(first, place) => owned(first.get(cx)?).at(cx, *place),
        }
    }

    #[inline]
    pub fn get<'a>(&'a self, cx: &Context<'a>) -> Result<Borrowed<'a>> {
        Ok(self.find(cx)?.unwrap_or(Borrowed::Str("")))
    }

    /// The value of an attribute that may be left out.
    pub fn optional(expr: Expr, index: usize) -> impl Fn(&Context) -> Result<Option<Str>> + Send + Sync + use<> {
        let operand = expr.optional(index).map(Expr::compile::<Text>);
        move |cx| operand.as_ref().map(|operand| operand.get(cx)).transpose()
    }
}

pub(super) fn shortcut(expr: Expr) -> Option<Closure<Text>> {
    match expr.op() {
        Op::Document => {
            let content = expr.operand(0).compile::<Push>();
            Some(Closure::<Text>::new(move |cx, text| {
                let mut receiver = TextOnly(|piece: &str| {
                    text.push_str(piece);
                    check_length(text.len())
                });
                let mut out = Output::new(&mut receiver);
                out.open_document()?;
                content.call(cx, &mut out).map(drop)
            }))
        }
        Op::String(literal) => {
            let literal = literal.clone();
            Some(Closure::<Text>::new(move |_, text| {
                if text.is_empty() {
                    *text = literal.clone()
                } else {
                    text.push_str(&literal)
                }
                Ok(())
            }))
        }
        _ => Textual::simple(expr)
            .map(|operand| Closure::<Text>::new(move |cx, text| operand.get(cx).map(|piece| text.push_str(&piece)))),
    }
}

pub(super) fn concat(expr: Expr) -> Result<Native> {
    let parts: Vec<_> = expr.operands().map(Expr::compile::<Text>).collect();
    let place = expr.place();
    Ok(Native::text(move |cx, text| {
        for part in &parts {
            part.call(cx, text)?;
            check_length(text.len()).at(cx, place)?;
        }
        Ok(())
    }))
}

/// Joins items by the rules for simple content.
struct Joiner<'a> {
    text: &'a mut Str,
    separator: &'a str,
    depth: usize,
    /// Whether the last item was a text node; `None` before the first.
    after_text: Option<bool>,
}

impl Joiner<'_> {
    /// Starts a piece, which is a new item unless it is inside a node.
    #[inline]
    fn add(&mut self, piece: &str, is_text: bool) -> Result<()> {
        if self.depth == 0 && !(is_text && piece.is_empty()) {
            if self.after_text.is_some_and(|after_text| !(after_text && is_text)) {
                self.text.push_str(self.separator);
            }
            self.after_text = Some(is_text);
        }
        if self.depth == 0 || is_text {
            self.text.push_str(piece);
        }
        check_length(self.text.len())
    }
}

impl Receiver for Joiner<'_> {
    fn start_document(&mut self) -> Result<()> {
        self.add("", false).map(|()| self.depth += 1)
    }
    fn end_document(&mut self) -> Result<()> {
        self.depth -= 1;
        Ok(())
    }
    fn start_element(&mut self, _: &StartTag) -> Result<()> {
        self.start_document()
    }
    fn end_element(&mut self) -> Result<()> {
        self.end_document()
    }
    fn text(&mut self, text: &str) -> Result<()> {
        self.add(text, true)
    }
    fn comment(&mut self, text: &str) -> Result<()> {
        self.add(text, false)
    }
    fn processing_instruction(&mut self, _: &str, data: &str) -> Result<()> {
        self.add(data, false)
    }
    fn item(&mut self, item: &Item) -> Result<()> {
        match item {
            Item::Node(node) => self.add(node.string_value(), node.kind() == NodeKind::Text),
            _ => item.atomize(&mut |value| self.add(&value.lexical(), false).map(|()| Flow::Continue)).map(drop),
        }
    }
}

pub(super) fn simple_content(expr: Expr) -> Result<Native> {
    let (items, separator, place) = (expr.operand(0), Textual::new(expr.operand(1)), expr.place());
    if items.has(Traits::CREATES_NODES) {
        let content = items.compile::<Push>();
        return Ok(Native::text(move |cx, text| {
            let mut joiner = Joiner { text, separator: &separator.get(cx)?, depth: 0, after_text: None };
            content.call(cx, &mut Output::new(&mut joiner)).map(drop)
        }));
    }
    let items = items.compile::<Each>();
    Ok(Native::text(move |cx, text| {
        let mut joiner = Joiner { text, separator: &separator.get(cx)?, depth: 0, after_text: None };
        items.each(cx, |item| joiner.item(item).at(cx, place).map(|()| Flow::Continue)).map(drop)
    }))
}
