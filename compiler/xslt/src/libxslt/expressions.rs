//! Rewrites typed expressions to do what libxslt does.

use crate::parallel;
use crate::program::{Program, Summaries};
use std::sync::Arc;
use xslc_format::tree::{ElementTag, NumberLevel, Op};
use xslc_model::{AtomicType, ItemType, QName, lexical, ns};
use xslc_xpath::typing::{Pass, Typer};
use xslc_xpath::{Expr, Written};

/// Stylesheets ask for these to choose the code that works in libxslt.
const PROPERTIES: [(&str, &str); 3] =
    [("version", "1.0"), ("vendor", "libxslt"), ("vendor-url", "http://xmlsoft.org/XSLT/")];

struct Adapter<'a> {
    typer: Typer<'a>,
    keys: &'a [QName],
}

/// Whether it may give a number that libxslt writes in its own way.
fn may_give_odd_number(expr: &Expr) -> bool {
    match (&expr.op, &expr.ty.item) {
        (Op::Integer(number), _) => i32::try_from(*number).is_err(),
        (Op::Typed(typed), _) => typed.0.is_numeric(),
        (_, ItemType::Atomic(it)) => *it == AtomicType::AnyAtomic || (it.is_numeric() && *it != AtomicType::Integer),
        (_, item) => *item == ItemType::Item,
    }
}

/// The name that the first argument of a call spells, if it is a literal.
fn literal_name(call: &Expr) -> Option<QName> {
    lexical::resolve_eqname(lexical::trim(call.operands[0].as_string()?), &call.scope.as_ref()?.namespaces, "").ok()
}

impl Adapter<'_> {
    fn call(&self, name: &str, argument: Expr) -> Expr {
        let span = argument.span;
        self.typer.typed(Expr::call(name, [argument], span))
    }

    fn context_item(&self, expr: &Expr) -> Expr {
        self.typer.typed(Expr::leaf(Op::ContextItem, expr.span).written(Written::Implicitly))
    }

    /// `xsl:copy` → the same with no namespaces, and then those that the element declares.
    fn copy(&self, copy: &mut Expr) {
        let declared = self.call("xslc:declared-namespaces", self.context_item(copy));
        let parts = [declared, copy.operands[1].take()];
        copy.operands[1] = self.typer.typed(Expr::new(Op::Sequence, parts, copy.span));
    }

    /// `true() < 2` → `number(true()) < 2`. Compatibility mode would make both booleans.
    fn order_booleans(&self, comparison: &mut Expr) {
        if comparison.operands.iter().all(|operand| operand.is_one(AtomicType::AnyAtomic)) {
            let booleans = comparison.operands.iter_mut().filter(|operand| operand.is_one(AtomicType::Boolean));
            booleans.for_each(|boolean| self.typer.wrap(boolean, Op::FirstNumber));
        }
    }

    /// `sum(E)` → `sum(E ! number(.))`, which gives NaN and not an error.
    fn sum(&mut self, sum: &mut Expr) {
        let number = Expr::new(Op::FirstNumber, [self.context_item(sum)], sum.span);
        let mut numbers = Expr::new(Op::Map, [sum.operands[0].take(), number], sum.span);
        self.typer.walk(&mut numbers);
        sum.operands[0] = numbers;
    }

    /// In XSLT 1.0 the ancestor that `from` matches is not itself counted.
    fn exclude_start(&self, marker: &mut Expr) {
        let tests = [marker.operands[1].take(), self.call("fn:not", marker.operands[2].clone())];
        marker.operands[1] = self.typer.typed(Expr::new(Op::And, tests, marker.span));
    }

    /// Where `xsl:number` counts no node, it gives 0 with `level="any"`, and otherwise not even its punctuation.
    fn number(&self, format: &mut Expr, level: NumberLevel) {
        let is_bare = |it: &Expr| it.as_string().is_some_and(|text| text.chars().all(char::is_alphanumeric));
        if level == NumberLevel::Any {
            format.operands[0] = self.call("fn:sum", format.operands[0].take());
        } else if !format.operands[1].is_absent() && !is_bare(&format.operands[1]) {
            let (span, test) = (format.span, self.call("fn:exists", format.operands[0].clone()));
            let (then, otherwise) = (self.typer.typed(format.take()), self.typer.typed(Expr::string("", span)));
            *format = Expr::new(Op::If, [test, then, otherwise], span);
        }
    }
}

impl<'a> Pass<'a> for Adapter<'a> {
    fn typer(&mut self) -> &mut Typer<'a> {
        &mut self.typer
    }

    fn leave(&mut self, expr: &mut Expr) {
        match &mut expr.op {
            Op::FirstString if may_give_odd_number(&expr.operands[0]) => expr.op = Op::Call("xslc:string".into()),
            // The namespace of `xsl:element` is declared before those of its content.
            Op::Element(tag) if tag.name.has_uri() && tag.namespaces.is_empty() => {
                let ElementTag { name, namespaces, .. } = Arc::make_mut(tag);
                namespaces.bind(name.prefix(), name.uri());
            }
            Op::CopyOf(_) => expr.operands[0] = self.call("xslc:copied", expr.operands[0].take()),
            Op::Copy(options) if options.copy_namespaces => {
                options.copy_namespaces = false;
                self.copy(expr);
            }
            Op::NumberNode(NumberLevel::Single | NumberLevel::Multiple)
                if !expr.operands.iter().any(Expr::is_absent) =>
            {
                self.exclude_start(expr)
            }
            Op::CompatibleCompare(op) if !op.is_equality() => self.order_booleans(expr),
            Op::FormatNumbers => {
                if let Op::NumberNode(level) = expr.operands[0].op {
                    self.number(expr, level);
                }
            }
            Op::Call(name) => match name.clone().as_str() {
                "fn:format-number" => expr.op = Op::Call("xslc:format-number".into()),
                "fn:sum" if expr.operands[0].atomic_type().is_some_and(|it| !it.is_numeric()) => self.sum(expr),
                "fn:key" if literal_name(expr).is_some_and(|key| !self.keys.contains(&key)) => {
                    *expr = Expr::empty(expr.span)
                }
                "fn:unparsed-entity-uri" => *expr = self.call("xslc:as-given", self.typer.typed(expr.take())),
                "fn:system-property" => {
                    let name = literal_name(expr).filter(|name| name.uri() == ns::XSL);
                    if let Some((_, value)) = name.and_then(|name| PROPERTIES.iter().find(|it| it.0 == name.local())) {
                        *expr = Expr::string(*value, expr.span);
                    }
                }
                _ => {}
            },
            _ => {}
        }
        self.typer.infer(expr);
    }
}

pub(crate) fn adapt_program(program: &mut Program) {
    let summaries = Summaries::new(&program.definitions);
    let keys = Vec::from_iter(program.manifest.packages[0].keys.iter().map(|(name, _)| name.clone()));
    let of_version_1 = Vec::from_iter(program.definitions.iter_mut().filter(|it| it.is_lenient && !it.is_linked));
    parallel::map(of_version_1.into_iter(), |definition| {
        let mut roots = std::mem::take(&mut definition.roots);
        roots.iter_mut().for_each(|root| Adapter { typer: definition.typer(&summaries), keys: &keys }.walk(root));
        definition.roots = roots;
    });
}
