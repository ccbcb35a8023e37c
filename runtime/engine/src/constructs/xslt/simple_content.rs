//! Constructing simple content (XSLT 3.0 §5.7.2).

use crate::constructs::operands::TextOperand;
use crate::core::output::Output;
use crate::core::{AnyClosure, Each, Expr, Located, Push};
use xslc_format::tree::{Traits, view};
use xslc_functions::check_length;
use xslc_model::{Flow, Item, NodeKind, Receiver, Result, StartTag, Str};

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
        self.add("", false)?;
        self.depth += 1;
        Ok(())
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

pub(crate) fn simple_content(expr: Expr) -> Result<AnyClosure> {
    let view::SimpleContent { items, separator } = expr.view()?;
    let separator = TextOperand::new(separator);
    let place = expr.place();
    if items.has(Traits::CREATES_NODES) {
        let content = items.compile::<Push>();
        return Ok(AnyClosure::text(move |cx, text| {
            let mut joiner = Joiner { text, separator: &separator.get(cx)?, depth: 0, after_text: None };
            content.write(cx, &mut Output::new(&mut joiner))
        }));
    }
    let items = items.compile::<Each>();
    Ok(AnyClosure::text(move |cx, text| {
        let mut joiner = Joiner { text, separator: &separator.get(cx)?, depth: 0, after_text: None };
        items.each(cx, |item| joiner.item(item).at(cx, place).map(|()| Flow::Continue)).map(drop)
    }))
}
