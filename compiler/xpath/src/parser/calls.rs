//! Function calls and references (XPath 3.1 §3.1.5, §3.1.6, §3.16).

use super::scanner::RawName;
use super::{Parse, Parser};
use crate::{Diagnostic, Expr, Span, Written};
use std::sync::Arc;
use xslc_format::tree::{CallSite, CastTarget, ComponentId, Evaluator, Op, operand};
use xslc_functions::{Builtin, BuiltinFunction, Reads};
use xslc_model::{QName, ns};

pub use xslc_functions::xslt::constructor_target;

/// The names that no function without a prefix may have (Appendix A.3).
const RESERVED: &[&str] = &[
    "array",
    "attribute",
    "comment",
    "document-node",
    "element",
    "empty-sequence",
    "function",
    "if",
    "item",
    "map",
    "namespace-node",
    "node",
    "processing-instruction",
    "schema-attribute",
    "schema-element",
    "switch",
    "text",
    "typeswitch",
];

const MAX_ARITY: i64 = 1 << 20;

enum Callee {
    BuiltinFunction(&'static BuiltinFunction),
    Constructor(CastTarget),
    Declared(ComponentId),
    Extension,
}

impl Parser<'_> {
    pub(super) fn named_call(&mut self) -> Parse<Expr> {
        let start = self.at;
        let name = self.raw_name()?;
        if name.is_bare() && RESERVED.contains(&name.local) {
            return Err(self.syntax_error(name.span, format!("`{}` cannot be the name of a function", name.local)));
        }
        if !self.eat("#") {
            return self.static_call(name, Vec::new(), start);
        }
        let arity = match self.integer_literal()?.op {
            Op::Integer(arity @ ..=MAX_ARITY) => arity as usize,
            _ => return Err(Diagnostic::error("FOAR0002", self.since(start), "this arity is too large").into()),
        };
        let resolved = self.resolve(name, ns::FN);
        Ok(self.reference(&resolved, arity, self.since(start)))
    }

    pub(super) fn arrow(&mut self, first: Expr, start: usize) -> Parse<Expr> {
        let function = match self.rest().as_bytes().first() {
            Some(b'$') => self.variable()?,
            Some(b'(') => self.parenthesized()?,
            _ => {
                let name = self.raw_name()?;
                return self.static_call(name, vec![first], start);
            }
        };
        self.dynamic_call(vec![function, first], start)
    }

    fn arguments(&mut self) -> Parse<Vec<Expr>> {
        self.expect("(")?;
        self.list(")", Parser::argument)
    }

    /// A placeholder is [`Op::Absent`].
    fn argument(&mut self) -> Parse<Expr> {
        if self.sees("?") && self.beyond(1).starts_with([',', ')']) {
            let placeholder = Expr::absent(self.here());
            self.advance(1);
            return Ok(placeholder);
        }
        self.single()
    }

    pub(super) fn dynamic_call(&mut self, mut operands: Vec<Expr>, start: usize) -> Parse<Expr> {
        self.deepen()?;
        operands.extend(self.arguments()?);
        Ok(self.node(Op::CallDynamic, operands, start))
    }

    fn static_call(&mut self, raw: RawName, mut arguments: Vec<Expr>, start: usize) -> Parse<Expr> {
        let name = self.resolve(raw, ns::FN);
        arguments.extend(self.arguments()?);
        if arguments.iter().any(Expr::is_absent) {
            arguments.insert(operand::CallDynamic::function, self.reference(&name, arguments.len(), raw.span));
            return Ok(self.node(Op::CallDynamic, arguments, start));
        }
        let span = self.since(start);
        let op = match self.callee(&name, arguments.len()) {
            Some(Callee::BuiltinFunction(builtin)) => return Ok(self.builtin_call(builtin, arguments, span)),
            Some(Callee::Constructor(target)) => Op::Cast(target),
            Some(Callee::Declared(id)) => {
                arguments.extend(self.names.focus_arguments(id, arguments.len()).expressions(span));
                Op::CallFunction(id, CallSite::Nested)
            }
            Some(Callee::Extension) => {
                arguments.insert(operand::CallDynamic::function, self.reference(&name, arguments.len(), raw.span));
                Op::CallDynamic
            }
            None => {
                let error = self.unknown_function(&name, arguments.len(), raw.span);
                // XSLT 1.0 stylesheets guard extension functions with `function-available` at run time.
                if self.scope.backwards_compatible && name.has_uri() && name.uri() != ns::FN {
                    return Ok(Expr::fail("XTDE1425", error.message, span));
                }
                self.name_error(error);
                Op::Sequence
            }
        };
        Ok(self.scoped_node(op, arguments, start))
    }

    fn builtin_call(&mut self, builtin: &BuiltinFunction, mut arguments: Vec<Expr>, span: Span) -> Expr {
        let context_item = || Expr::leaf(Op::ContextItem, span).written(Written::Implicitly);
        let function = builtin.id();
        let op = match (function, &mut arguments[..]) {
            (Builtin::Position, _) => Op::Position,
            (Builtin::Last, _) => Op::Last,
            (Builtin::True, _) => Op::Boolean(true),
            (Builtin::False, _) => Op::Boolean(false),
            (Builtin::Current, _) => Op::Local(self.current_slot()),
            (Builtin::DynEvaluate, [xpath, ..]) => return self.evaluation(Evaluator::Exslt, xpath.take(), span),
            (Builtin::XslcEvaluate, [xpath, ..]) => return self.evaluation(Evaluator::Saxon6, xpath.take(), span),
            (Builtin::XslcEval, _) => {
                let xpath = Expr::call(Builtin::XslcExpressionText, arguments, span);
                return self.evaluation(Evaluator::Saxon6, xpath, span);
            }
            (Builtin::DynMap, [nodes, xpath]) => return self.mapping(nodes.take(), xpath.take(), span),
            // EXSLT gives a text node. Later versions of XPath have more use for a string.
            (Builtin::StrReplace, _) if self.scope.backwards_compatible => {
                arguments = vec![Expr::call(function, arguments, span).in_scope(self.scope)];
                Builtin::ExslNodeSet.call()
            }
            (Builtin::StringLength | Builtin::NormalizeSpace, []) => {
                arguments.push(Expr::call(Builtin::String, [context_item()], span));
                function.call()
            }
            _ => {
                if builtin.reads.contains(Reads::CONTEXT_ARGUMENT) {
                    arguments.push(context_item());
                }
                function.call()
            }
        };
        Expr::new(op, arguments, span).in_scope(self.scope)
    }

    fn reference(&mut self, name: &QName, arity: usize, span: Span) -> Expr {
        let op = match self.callee(name, arity) {
            Some(Callee::Declared(id)) => Op::FunctionReference(id),
            Some(_) => Op::BuiltinReference(Arc::new(name.clone()), arity as u32),
            None => {
                let error = self.unknown_function(name, arity, span);
                self.name_error(error);
                Op::Sequence
            }
        };
        Expr::leaf(op, span).in_scope(self.scope)
    }

    fn callee(&self, name: &QName, arity: usize) -> Option<Callee> {
        let builtin = || self.builtin(name, arity).map(Callee::BuiltinFunction);
        let extension = || self.names.is_extension_function(name, arity).then_some(Callee::Extension);
        match name.uri() {
            ns::FN => builtin(),
            ns::XS => constructor_target(name).filter(|_| arity == 1).map(Callee::Constructor),
            _ => self.names.function(name, arity).map(Callee::Declared).or_else(builtin).or_else(extension),
        }
    }

    fn builtin(&self, name: &QName, arity: usize) -> Option<&'static BuiltinFunction> {
        let mut found = xslc_functions::find(name, arity);
        if found.is_none() && self.names.has_libxslt_habits() {
            found = xslc_functions::find(&xslc_functions::libxslt::builtin_for(name)?, arity);
        }
        found.filter(|builtin| self.names.allows(builtin))
    }

    fn unknown_function(&self, name: &QName, arity: usize, span: Span) -> Diagnostic {
        let builtins = xslc_functions::all().filter(|it| self.names.allows(it)).map(|it| (it.qname(), it.arity));
        let known: Vec<_> =
            builtins.chain(self.names.function_names()).filter(|(it, _)| it.uri() == name.uri()).collect();
        let mut arities: Vec<_> =
            known.iter().filter(|(it, _)| it == name).map(|(_, arity)| arity.to_string()).collect();
        arities.sort();
        let shown = name.lexical();
        if !arities.is_empty() {
            let noun = if arities == ["1"] { "argument" } else { "arguments" };
            let message = format!("the function `{shown}` takes {} {noun}, not {arity}", arities.join(" or "));
            return Diagnostic::error("XPST0017", span, message);
        }
        let namespace =
            if name.uri() == ns::FN { String::new() } else { format!(" in the namespace \"{}\"", name.uri()) };
        let candidates = known.iter().map(|(it, _)| it.with_prefix(name.prefix()).lexical().to_owned());
        Diagnostic::error("XPST0017", span, format!("there is no function `{shown}`{namespace}"))
            .with_suggestion(shown, candidates)
    }
}
