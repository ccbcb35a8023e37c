//! Binding expressions, conditionals and operators (XPath 3.1 Appendix A.4).

use super::chains::Chain;
use super::{Parse, Parser};
use crate::{Expr, Written};
use std::sync::Arc;
use xslc_format::tree::{Binding, Op, Requirement, Slot};
use xslc_functions::Builtin;
use xslc_model::{Arithmetic, Comparison};

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    None,
    Or,
    And,
    Comparison,
    /// The two levels of comparison in XPath 1.0.
    Equality,
    Order,
    Concat,
    Range,
    Additive,
    Multiplicative,
    Union,
    Intersect,
}

/// A binary operator that has been seen, but not taken.
struct Operator {
    op: Op,
    level: Level,
    length: usize,
}

impl Parser<'_> {
    pub(super) fn expr(&mut self) -> Parse<Expr> {
        let start = self.at;
        let first = self.single()?;
        if !self.sees(",") {
            return Ok(first);
        }
        let mut parts = vec![first];
        while self.eat(",") {
            parts.push(self.single()?);
        }
        Ok(self.node(Op::Sequence, parts, start))
    }

    /// ExprSingle.
    pub(super) fn single(&mut self) -> Parse<Expr> {
        self.nested(Parser::binding_or_operators)
    }

    fn binding_or_operators(&mut self) -> Parse<Expr> {
        let start = self.at;
        let word = self.word();
        let keyword_before = |symbol| self.beyond(word.len()).starts_with(symbol);
        let binder: fn(Slot) -> Op = match word {
            "if" if keyword_before('(') => return self.conditional(),
            "for" if keyword_before('$') => Op::For,
            "some" if keyword_before('$') => Op::Some,
            "every" if keyword_before('$') => Op::Every,
            "let" if keyword_before('$') => |slot| Op::Let(slot, Binding::Eager),
            _ => return self.binary(Level::None),
        };
        self.advance(word.len());
        self.bindings(binder, start)
    }

    fn conditional(&mut self) -> Parse<Expr> {
        let start = self.at;
        self.expect_word("if")?;
        self.expect("(")?;
        let test = self.expr()?;
        self.expect(")")?;
        self.expect_word("then")?;
        let then = self.single()?;
        self.expect_word("else")?;
        let otherwise = self.single()?;
        Ok(self.node(Op::If, [test, then, otherwise], start))
    }

    fn bindings(&mut self, binder: fn(Slot) -> Op, start: usize) -> Parse<Expr> {
        self.expect("$")?;
        let name = self.name("")?;
        match binder(0) {
            Op::Let(..) => self.expect(":=")?,
            _ => self.expect_word("in")?,
        }
        let value = self.single()?;
        let outer = self.locals.in_scope().len();
        let op = binder(self.locals.declare(name));
        let body = if self.eat(",") {
            self.nested(|parser| parser.bindings(binder, parser.at))?
        } else {
            self.expect_word(if matches!(op, Op::Some(_) | Op::Every(_)) { "satisfies" } else { "return" })?;
            self.single()?
        };
        self.locals.leave(outer);
        Ok(self.node(op, [value, body], start))
    }

    fn peek_operator(&self) -> Option<Operator> {
        use {Arithmetic::*, Comparison::*};
        let is_compatible = self.scope.backwards_compatible;
        let general = |op| match (is_compatible, self.names.has_libxslt_habits()) {
            (true, true) => (Op::CompatibleCompare(op), if op.is_equality() { Level::Equality } else { Level::Order }),
            (true, false) => (Op::CompatibleCompare(op), Level::Comparison),
            (false, _) => (Op::GeneralCompare(op), Level::Comparison),
        };
        let value = |op| (Op::ValueCompare(op), Level::Comparison);
        let node = |op| (Op::NodeCompare(op), Level::Comparison);
        let token = match (self.word(), self.rest().get(..2)) {
            ("", Some(pair @ ("!=" | "<=" | ">=" | "<<" | ">>" | "||" | "=>"))) => pair,
            ("", _) => self.rest().get(..1)?,
            (word, _) => word,
        };
        let (op, level) = match token {
            "or" => (Op::Or, Level::Or),
            "and" => (Op::And, Level::And),
            "=" => general(Equal),
            "!=" => general(NotEqual),
            "<" => general(Less),
            "<=" => general(LessOrEqual),
            ">" => general(Greater),
            ">=" => general(GreaterOrEqual),
            "eq" => value(Equal),
            "ne" => value(NotEqual),
            "lt" => value(Less),
            "le" => value(LessOrEqual),
            "gt" => value(Greater),
            "ge" => value(GreaterOrEqual),
            "is" => node(Equal),
            "<<" => node(Less),
            ">>" => node(Greater),
            "||" => (Builtin::Concat.call(), Level::Concat),
            "to" => (Op::Range, Level::Range),
            "+" => (Op::Arithmetic(Add), Level::Additive),
            "-" => (Op::Arithmetic(Subtract), Level::Additive),
            "*" => (Op::Arithmetic(Multiply), Level::Multiplicative),
            "div" => (Op::Arithmetic(Divide), Level::Multiplicative),
            "idiv" => (Op::Arithmetic(IntegerDivide), Level::Multiplicative),
            "mod" => (Op::Arithmetic(Modulo), Level::Multiplicative),
            "|" | "union" => (Op::Union, Level::Union),
            "intersect" => (Op::Intersect, Level::Intersect),
            "except" => (Op::Except, Level::Intersect),
            _ => return None,
        };
        Some(Operator { op, level, length: token.len() })
    }

    /// The operators that bind more tightly than `floor`.
    fn binary(&mut self, floor: Level) -> Parse<Expr> {
        let start = self.at;
        let outer = self.nesting;
        let mut chain = Chain::new(self.typed()?);
        let mut previous = Level::None;
        while let Some(Operator { op, level, length }) = self.peek_operator().filter(|next| next.level > floor) {
            if level == previous && matches!(level, Level::Comparison | Level::Range) {
                return Err(self.syntax_error(self.here(), "this operator cannot be chained without parentheses"));
            }
            self.advance(length);
            let right = self.binary(level)?;
            if level == previous && matches!(level, Level::Or | Level::And | Level::Concat) {
                chain.extend(right);
            } else {
                let is_deeper = self.link(&mut chain, op, right, start);
                if is_deeper {
                    self.deepen()?;
                }
            }
            previous = level;
        }
        self.nesting = outer;
        Ok(self.finish_chain(chain))
    }

    fn eat_words(&mut self, first: &str, second: &str) -> Parse<bool> {
        if !self.eat_word(first) {
            return Ok(false);
        }
        self.expect_word(second)?;
        Ok(true)
    }

    /// InstanceofExpr, down to ArrowExpr.
    fn typed(&mut self) -> Parse<Expr> {
        let start = self.at;
        let mut expr = self.unary()?;
        while self.eat("=>") {
            self.deepen()?;
            expr = self.arrow(expr, start)?;
        }
        // One test spares most operands the four below.
        if !self.rest().starts_with(['c', 't', 'i']) {
            return Ok(expr);
        }
        if self.eat_words("cast", "as")? {
            let target = self.cast_target()?;
            expr = self.scoped_node(Op::Cast(target), [expr], start);
        }
        if self.eat_words("castable", "as")? {
            let target = self.cast_target()?;
            expr = self.scoped_node(Op::Castable(target), [expr], start);
        }
        if self.eat_words("treat", "as")? {
            let required = self.sequence_type_syntax()?;
            let requirement =
                Requirement { required, code: "XPDY0050".into(), subject: "the operand of `treat as`".into() };
            expr = self.node(Op::Treat(Arc::new(requirement)), [expr], start);
        }
        if self.eat_words("instance", "of")? {
            let required = self.sequence_type_syntax()?;
            expr = self.node(Op::InstanceOf(Arc::new(required)), [expr], start);
        }
        Ok(expr)
    }

    fn unary(&mut self) -> Parse<Expr> {
        let start = self.at;
        let negative = self.sees("-");
        if self.eat("-") || self.eat("+") {
            let operand = self.nested(Parser::unary)?;
            return Ok(self.scoped_node(Op::Sign(negative), [operand], start));
        }
        let mut expr = self.path()?;
        while !self.sees("!=") && self.eat("!") {
            self.deepen()?;
            let body = self.path()?;
            expr = self.node(Op::Map, [expr, body], start);
        }
        Ok(expr)
    }

    pub(super) fn parenthesized(&mut self) -> Parse<Expr> {
        let start = self.at;
        self.expect("(")?;
        let inner = if self.sees(")") { Vec::new() } else { vec![self.expr()?] };
        self.expect(")")?;
        Ok(self.node(Op::Sequence, inner, start).written(Written::Parenthesized))
    }
}
