//! A recursive-descent parser for XPath 3.1. It resolves names as it goes.

mod calls;
mod chains;
mod exslt;
mod kind_tests;
mod names;
mod operators;
mod paths;
mod primaries;
mod scanner;
mod source;
mod types;

pub use crate::tree::Locals;
pub use calls::constructor_target;
pub use names::{FocusArguments, Names};
pub use source::Source;

use crate::{Diagnostic, Expr, Written};
use std::sync::Arc;
use xslc_format::tree::{Op, Slot};
use xslc_functions::Builtin;
use xslc_model::{SequenceType, StaticContext};

/// How deeply one expression may nest.
const MAX_NESTING: usize = 2_000;

pub struct Parser<'a> {
    source: Source<'a>,
    /// The offset of the next token.
    at: usize,
    /// The offset after the last token.
    last_end: usize,
    nesting: usize,
    /// A pattern must keep the shape in which it was written.
    is_pattern: bool,
    scope: &'a Arc<StaticContext>,
    names: &'a dyn Names,
    locals: &'a mut Locals,
    /// The variable that stands for `fn:current`, once that is called.
    current: Option<Slot>,
    /// Errors in names. Parsing goes on after these, and a syntax error replaces them.
    errors: Vec<Diagnostic>,
}

type Parse<T> = Result<T, Box<Diagnostic>>;

impl<'a> Parser<'a> {
    pub fn new(
        source: Source<'a>,
        scope: &'a Arc<StaticContext>,
        names: &'a dyn Names,
        locals: &'a mut Locals,
    ) -> Self {
        Parser {
            source,
            at: 0,
            last_end: 0,
            nesting: 0,
            is_pattern: false,
            scope,
            names,
            locals,
            current: None,
            errors: Vec::new(),
        }
    }

    /// The whole text as an expression.
    pub fn expression(self) -> Result<Expr, Vec<Diagnostic>> {
        self.whole(|parser| {
            let expr = parser.expr()?;
            Ok(parser.bind_current(expr))
        })
    }

    /// The whole text as an expression that is to be a pattern.
    pub fn pattern(mut self) -> Result<Expr, Vec<Diagnostic>> {
        self.is_pattern = true;
        self.expression()
    }

    pub fn sequence_type(self) -> Result<SequenceType, Vec<Diagnostic>> {
        self.whole(Parser::sequence_type_syntax)
    }

    /// The optional expression from `start` to a closing brace, and the offset after that brace.
    pub fn enclosed(mut self, start: usize) -> Result<(Expr, usize), Vec<Diagnostic>> {
        self.at = start;
        self.complete(|parser| {
            let expr = if parser.sees("}") { Expr::empty(parser.here()) } else { parser.expr()? };
            match parser.rest().chars().next() {
                Some('}') => Ok((parser.bind_current(expr), parser.at + 1)),
                Some(_) => Err(parser.expected("`}`")),
                None => {
                    let brace = parser.source.span_of(start - 1, start);
                    let error = Diagnostic::error("XTSE0350", brace, "this `{` is not closed");
                    Err(error.with_hint("write `{{` for a literal brace").into())
                }
            }
        })
    }

    fn whole<T>(self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Result<T, Vec<Diagnostic>> {
        self.complete(|parser| {
            let parsed = parse(parser)?;
            if parser.rest().is_empty() { Ok(parsed) } else { Err(parser.expected("an operator or the end")) }
        })
    }

    fn complete<T>(mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Result<T, Vec<Diagnostic>> {
        let outer = self.locals.in_scope().len();
        self.skip_space();
        let parsed = parse(&mut self);
        self.locals.leave(outer);
        match parsed {
            Ok(parsed) if self.errors.is_empty() => Ok(parsed),
            Ok(_) => Err(self.errors),
            Err(syntax) => Err(vec![*syntax]),
        }
    }

    /// `fn:current` is the context item of the whole expression, so it becomes a variable bound around that.
    fn bind_current(&mut self, expr: Expr) -> Expr {
        match self.current {
            Some(slot) => {
                Expr::bind(slot, Expr::call(Builtin::Current, [], expr.span), expr).written(Written::Implicitly)
            }
            None => expr,
        }
    }

    fn deepen(&mut self) -> Parse<()> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            let message = format!("this expression nests more deeply than the limit of {MAX_NESTING}");
            return Err(Diagnostic::error("XPST0003", self.here(), message).into());
        }
        Ok(())
    }

    /// Parses a construct that can contain itself.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let outer = self.nesting;
        self.deepen()?;
        let parsed = xslc_model::with_stack(|| parse(self));
        self.nesting = outer;
        parsed
    }

    /// A node that spans from `start` to the last token.
    fn node(&self, op: Op, operands: impl Into<Vec<Expr>>, start: usize) -> Expr {
        Expr::new(op, operands, self.since(start))
    }

    fn scoped_node(&self, op: Op, operands: impl Into<Vec<Expr>>, start: usize) -> Expr {
        self.node(op, operands, start).in_scope(self.scope)
    }

    /// Items separated by commas, up to and including `close`.
    fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let mut items = Vec::new();
        if !self.sees(close) {
            items.push(item(self)?);
            while self.eat(",") {
                items.push(item(self)?);
            }
        }
        self.expect(close)?;
        Ok(items)
    }
}
