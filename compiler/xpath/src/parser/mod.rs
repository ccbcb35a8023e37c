//! A recursive-descent parser for XPath 3.1. It resolves names as it goes.

mod calls;
mod chains;
mod exslt;
mod operators;
mod paths;
mod primaries;
mod scanner;
mod types;

pub use calls::constructor_target;
pub use exslt::FocusArguments;

use crate::{Diagnostic, Expr, Span};
use std::sync::Arc;
use xslc_format::tree::{ComponentId, Op, Slot};
use xslc_model::{ItemType, QName, SequenceType, StaticContext};

/// How deeply one expression may nest.
const MAX_NESTING: usize = 2_000;

/// The declarations that are in scope, local variables aside.
pub trait Names {
    fn variable(&self, name: &QName) -> Option<Op>;

    fn function(&self, name: &QName, arity: usize) -> Option<ComponentId>;

    /// Whether the host will supply such a function.
    fn is_extension_function(&self, _name: &QName, _arity: usize) -> bool {
        false
    }

    /// Whether a built-in function may be called here.
    fn allows(&self, _builtin: &xslc_functions::BuiltinFunction) -> bool {
        true
    }

    /// The names of all variables, for hints.
    fn variable_names(&self) -> Vec<QName>;

    /// The names and arities of all functions, for hints.
    fn function_names(&self) -> Vec<(QName, usize)>;

    /// Whether syntax beyond the standard is allowed.
    fn extensions(&self) -> bool {
        false
    }

    /// Whether comparisons chain as in XPath 1.0, and libxslt's own extension functions are known.
    fn has_libxslt_habits(&self) -> bool {
        false
    }

    /// What a call passes to a declared function after its own arguments.
    fn focus_arguments(&self, _function: ComponentId, _arity: usize) -> FocusArguments {
        FocusArguments::None
    }

    fn type_alias(&self, _name: &QName) -> Option<ItemType> {
        None
    }
}

/// The local variables of one component. Each binding has its own slot until the body is flattened.
#[derive(Debug, Default)]
pub struct Locals {
    in_scope: Vec<(QName, Slot)>,
    count: Slot,
}

impl Locals {
    /// A slot that no name refers to.
    pub fn fresh(&mut self) -> Slot {
        self.count += 1;
        self.count - 1
    }

    /// Keeps [`Locals::fresh`] from giving out a slot that a node from elsewhere binds.
    pub fn reserve(&mut self, op: &Op) {
        let parameters = if let Op::InlineFunction(closure) = op { &closure.parameters[..] } else { &[] };
        self.count =
            parameters.iter().copied().chain(op.bound_slot()).fold(self.count, |count, slot| count.max(slot + 1));
    }

    pub fn declare(&mut self, name: QName) -> Slot {
        let slot = self.fresh();
        self.in_scope.push((name, slot));
        slot
    }

    pub fn find(&self, name: &QName) -> Option<Slot> {
        self.in_scope.iter().rfind(|(known, _)| known == name).map(|(_, slot)| *slot)
    }

    pub fn in_scope(&self) -> &[(QName, Slot)] {
        &self.in_scope
    }

    /// Ends the scope of all but the first `length` of [`Locals::in_scope`].
    pub fn leave(&mut self, length: usize) {
        self.in_scope.truncate(length);
    }
}

/// A piece of text to parse, and where it was written.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub text: &'a str,
    pub span: Span,
    /// The offset in the module of each byte of `text` and of its end. Empty if they follow from `span`.
    pub offsets: &'a [u32],
}

impl Source<'_> {
    pub fn span_of(&self, start: usize, end: usize) -> Span {
        let locate =
            |at: usize| self.offsets.get(at).copied().unwrap_or((self.span.start + at as u32).min(self.span.end));
        Span { module: self.span.module, start: locate(start), end: locate(end) }
    }
}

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
        self.whole(|parser| parser.expr().map(|expr| parser.bind_current(expr)))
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
                None => Err(Diagnostic::error(
                    "XTSE0350",
                    parser.source.span_of(start - 1, start),
                    "this `{` is not closed",
                )
                .with_hint("write `{{` for a literal brace")
                .into()),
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
        let outer = self.locals.in_scope.len();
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
                Expr::bind(slot, Expr::call("fn:current", [], expr.span), expr).written(crate::Written::Implicitly)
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
