//! Primary expressions and lookups (XPath 3.1 §3.1, §3.11).

use super::{Parse, Parser};
use crate::{Diagnostic, Expr, Written};
use std::sync::Arc;
use xslc_format::tree::{Closure, Op, Requirement, Slot};
use xslc_model::{Atomic, AtomicType, FunctionType, SequenceType};

impl Parser<'_> {
    pub(super) fn primary(&mut self) -> Parse<Expr> {
        let start = self.at;
        match self.rest().as_bytes() {
            [b'"' | b'\'', ..] => {
                let text = self.string_literal()?;
                Ok(self.node(Op::String(text), [], start))
            }
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.number(),
            [b'.', ..] => {
                self.advance(1);
                Ok(self.node(Op::ContextItem, [], start))
            }
            [b'$', ..] => self.variable(),
            [b'(', ..] => self.parenthesized(),
            [b'?', ..] => {
                let lookup = self.lookup(Expr::leaf(Op::ContextItem, self.here()), start)?;
                Ok(lookup.written(Written::Abbreviated))
            }
            [b'[', ..] => {
                self.advance(1);
                let members = self.list("]", Parser::single)?;
                Ok(self.node(Op::SquareArray, members, start))
            }
            _ => self.primary_with_name(),
        }
    }

    fn primary_with_name(&mut self) -> Parse<Expr> {
        let start = self.at;
        let word = self.word();
        match (word, self.beyond(word.len()).chars().next()) {
            ("function", Some('(')) => self.inline_function(),
            ("map", Some('{')) => self.map_constructor(),
            ("array", Some('{')) => {
                self.expect("array")?;
                let members = self.braced()?;
                Ok(self.node(Op::CurlyArray, [members], start))
            }
            _ if self.peek_name().is_some() => self.named_call(),
            _ => Err(self.expected("an expression")),
        }
    }

    fn number(&mut self) -> Parse<Expr> {
        let start = self.at;
        let rest = self.rest();
        let digits = |from: usize| from + rest[from..].bytes().take_while(u8::is_ascii_digit).count();
        let mut end = digits(0);
        let mut atomic_type = AtomicType::Integer;
        if rest[end..].starts_with('.') {
            end = digits(end + 1);
            atomic_type = AtomicType::Decimal;
        }
        if rest[end..].starts_with(['e', 'E']) {
            let exponent = end + 1 + usize::from(rest[end + 1..].starts_with(['+', '-']));
            if digits(exponent) > exponent {
                end = digits(exponent);
                atomic_type = AtomicType::Double;
            }
        }
        self.advance(end);
        // XPath 1.0 allowed `10div 3`.
        let runs_on = rest[end..].starts_with(|c| c == '.' || xslc_model::lexical::is_name_start(c));
        if runs_on && !self.scope.backwards_compatible {
            return Err(self.expected("a space after the number"));
        }
        // XPath 1.0 has only doubles. A small integer behaves as one, and is quicker.
        if self.scope.backwards_compatible && self.names.has_libxslt_habits() && rest[..end].parse::<i32>().is_err() {
            atomic_type = AtomicType::Double;
        }
        let value = Atomic::parse(&rest[..end], atomic_type)
            .map_err(|error| Diagnostic::from_error(&error, self.since(start)))?;
        Ok(Expr::literal(&value, self.since(start)))
    }

    pub(super) fn integer_literal(&mut self) -> Parse<Expr> {
        let length = self.rest().bytes().take_while(u8::is_ascii_digit).count();
        if length == 0 || self.rest()[length..].starts_with(['.', 'e', 'E']) {
            return Err(self.expected("an integer"));
        }
        self.number()
    }

    pub(super) fn variable(&mut self) -> Parse<Expr> {
        let start = self.at;
        self.expect("$")?;
        let name = self.name("")?;
        if let Some(op) = self.locals.find(&name).map(Op::Local).or_else(|| self.names.variable(&name)) {
            return Ok(self.node(op, [], start));
        }
        let error = Diagnostic::error("XPST0008", self.since(start), format!("the variable ${name} is not declared"));
        let locals = self.locals.in_scope().iter().map(|(name, _)| name.clone());
        let known = locals.chain(self.names.variable_names()).map(|name| format!("${name}"));
        self.name_error(error.with_suggestion(&format!("${name}"), known));
        Ok(self.node(Op::Sequence, [], start))
    }

    fn braced(&mut self) -> Parse<Expr> {
        self.expect("{")?;
        let expr = if self.sees("}") { Expr::empty(self.here()) } else { self.expr()? };
        self.expect("}")?;
        Ok(expr)
    }

    fn map_constructor(&mut self) -> Parse<Expr> {
        let start = self.at;
        self.expect("map")?;
        self.expect("{")?;
        let entries = self.list("}", |parser| {
            let key = parser.single()?;
            parser.expect(":")?;
            Ok([key, parser.single()?])
        })?;
        Ok(self.node(Op::MapConstructor, entries.into_flattened(), start))
    }

    fn declared_type(&mut self) -> Parse<SequenceType> {
        if self.eat_word("as") { self.sequence_type_syntax() } else { Ok(SequenceType::ANY) }
    }

    /// Declares a parameter. `outer` counts the variables that are in scope outside its function.
    fn parameter(&mut self, outer: usize) -> Parse<(Slot, SequenceType)> {
        let start = self.at;
        self.expect("$")?;
        let name = self.name("")?;
        if self.locals.in_scope()[outer..].iter().any(|(earlier, _)| *earlier == name) {
            let message = format!("the function has two parameters named ${name}");
            self.errors.push(Diagnostic::error("XQST0039", self.since(start), message));
        }
        let slot = self.locals.declare(name);
        Ok((slot, self.declared_type()?))
    }

    fn inline_function(&mut self) -> Parse<Expr> {
        let start = self.at;
        let outer = self.locals.in_scope().len();
        self.expect("function")?;
        self.expect("(")?;
        let parameters = self.list(")", |parser| parser.parameter(outer))?;
        let (slots, parameters) = parameters.into_iter().unzip();
        let result = self.declared_type()?;
        let mut body = self.braced()?;
        self.locals.leave(outer);
        let subject = "the result of the function".into();
        body.wrap(Op::Convert(Arc::new(Requirement { required: result.clone(), code: "XPTY0004".into(), subject })));
        let signature = Arc::new(FunctionType { parameters, result });
        let closure = Closure { name: None, signature, parameters: slots, captures: Vec::new() };
        Ok(self.node(Op::InlineFunction(Arc::new(closure)), [body], start))
    }

    pub(super) fn lookup(&mut self, base: Expr, start: usize) -> Parse<Expr> {
        self.deepen()?;
        self.expect("?")?;
        let span = self.here();
        let word = self.word();
        let keys = if self.eat("*") {
            Expr::absent(span)
        } else if self.sees("(") {
            self.parenthesized()?
        } else if !word.is_empty() {
            self.advance(word.len());
            Expr::string(word, span)
        } else {
            self.integer_literal().map_err(|_| self.expected("a name, an integer, `*` or `(` after `?`"))?
        };
        Ok(self.node(Op::Lookup, [base, keys], start))
    }
}
