//! Rewrites typed instructions to do what libxslt does. The XPath compiler rewrites the expressions in them.

use crate::program::{Definition, Program, Summaries, parallel};
use std::sync::Arc;
use xslc_format::sections::{Declaration, OutputDefinition};
use xslc_format::tree::{ElementTag, NumberLevel, Op, view};
use xslc_functions::Builtin;
use xslc_model::{QName, lexical};
use xslc_xpath::Expr;
use xslc_xpath::typing::{Pass, Typer};

struct Adapter<'a> {
    xpath: xslc_xpath::libxslt::Adapter<'a>,
    keys: &'a [QName],
    reads_line_numbers: bool,
}

/// The name that the first argument of a call spells, if it is a literal.
fn literal_name(call: &Expr) -> Option<QName> {
    lexical::resolve_eqname(lexical::trim(call.input().as_string()?), &call.scope.as_ref()?.namespaces, "").ok()
}

impl Adapter<'_> {
    fn typed(&self, expr: Expr) -> Expr {
        self.xpath.typer.typed(expr)
    }

    /// Takes the value of an attribute from its instruction.
    fn take_attribute(&self, attribute: &mut Expr) -> Expr {
        let value = std::mem::replace(attribute, self.typed(Expr::absent(attribute.span)));
        if value.is_absent() { self.typed(Expr::string("", value.span)) } else { value }
    }

    /// `xsl:copy` → the same with no namespaces, and then those that the element declares.
    fn copy(&self, copy: &mut Expr) {
        let declared = self.xpath.call(Builtin::XslcDeclaredNamespaces, self.xpath.context_item(copy));
        let span = copy.span;
        let view::Copy { content, .. } = copy.view_mut();
        *content = self.typed(Expr::new(Op::Sequence, [declared, content.take()], span));
    }

    /// Where `xsl:number` counts no node, it gives 0 with `level="any"`.
    fn number(&self, instruction: &mut Expr) {
        let view::FormatNumbers { numbers, format, grouping_separator: separator, grouping_size: size, .. } =
            instruction.view_mut();
        let mut numbers = numbers.take();
        if numbers.op == Op::NumberNode(NumberLevel::Any) {
            numbers = self.xpath.call(Builtin::Sum, numbers);
        }
        let arguments =
            [numbers, self.take_attribute(format), self.take_attribute(separator), self.take_attribute(size)];
        *instruction = Expr::call(Builtin::XslcFormatNumbers, arguments, instruction.span);
    }

    /// With no language, text is compared by code point whatever the case order.
    fn sort_key(&self, sort: &mut Expr) {
        let span = sort.span;
        let view::SortKey { key, data_type, case_order, lang, collation, .. } = sort.view_mut();
        if data_type.as_string().is_some_and(|given| given == "text") {
            self.xpath.write_numbers(key);
        }
        let case_order = self.take_attribute(case_order);
        if !lang.is_absent() {
            let arguments = [self.take_attribute(lang), case_order];
            *collation = self.typed(Expr::call(Builtin::XslcSortCollation, arguments, span));
        }
    }

    fn is_unknown_key(&self, call: &Expr) -> bool {
        call.calls(Builtin::Key) && literal_name(call).is_some_and(|key| !self.keys.contains(&key))
    }
}

impl<'a> Pass<'a> for Adapter<'a> {
    fn typer(&mut self) -> &mut Typer<'a> {
        &mut self.xpath.typer
    }

    fn leave(&mut self, expr: &mut Expr) {
        self.reads_line_numbers |= expr.calls(Builtin::XslcLineNumber);
        if self.is_unknown_key(expr) {
            *expr = Expr::empty(expr.span);
        }
        match &mut expr.op {
            // The namespace of `xsl:element` is declared before those of its content.
            Op::Element(tag) if tag.name.has_uri() && tag.namespaces.is_empty() => {
                let ElementTag { name, namespaces, .. } = Arc::make_mut(tag);
                namespaces.bind(name.prefix(), name.uri());
            }
            Op::CopyOf(_) => {
                let view::CopyOf { items } = expr.view_mut();
                *items = self.xpath.call(Builtin::XslcCopied, items.take());
            }
            Op::Copy(options) if options.copy_namespaces => {
                options.copy_namespaces = false;
                self.copy(expr);
            }
            Op::FormatNumbers => self.number(expr),
            Op::SortKey => self.sort_key(expr),
            _ => {}
        }
        self.xpath.leave(expr);
    }
}

/// Gives whether the definition calls `saxon:line-number`.
fn adapt(definition: &mut Definition, summaries: &Summaries, keys: &[QName]) -> bool {
    let mut reads_line_numbers = false;
    let mut roots = std::mem::take(&mut definition.roots);
    for (index, root) in roots.iter_mut().enumerate() {
        let xpath = xslc_xpath::libxslt::Adapter { typer: definition.typer(summaries) };
        let mut adapter = Adapter { xpath, keys, reads_line_numbers };
        adapter.walk(root);
        // The roots of a key are each pattern, and then its values.
        let is_key_value = matches!(definition.declaration, Declaration::Key { .. }) && index % 2 == 1;
        if is_key_value {
            adapter.xpath.write_numbers(root);
        }
        reads_line_numbers = adapter.reads_line_numbers;
    }
    definition.roots = roots;
    reads_line_numbers
}

pub(crate) fn adapt_program(program: &mut Program) {
    let summaries = Summaries::new(&program.definitions);
    let keys = Vec::from_iter(program.manifest.packages[0].keys.iter().map(|(name, _)| name.clone()));
    let of_version_1 = Vec::from_iter(program.definitions.iter_mut().filter(|it| it.is_lenient && !it.is_linked));
    let read_line_numbers = parallel::map(of_version_1.into_iter(), |definition| adapt(definition, &summaries, &keys));
    if read_line_numbers.contains(&true) {
        let name = Some(xslc_engine::Package::line_number_mark());
        program.manifest.packages[0].outputs.push(OutputDefinition { name, ..OutputDefinition::default() });
    }
}
