//! Sequence constructors (XSLT 3.0 §5.7), and which instruction each child is.

use super::variables::{LocalVariable, bind_all};
use super::{BodyCompiler, construction, instruction};
use crate::stylesheet::{Child, EXSLT_FUNCTIONS, Element, is_instruction};
use xslc_format::tree::{Escaping, Op};
use xslc_xpath::Expr;

/// Whether an instruction is the last thing that an iteration does.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Position {
    Tail,
    Inner,
}

/// The children after those of these kinds at the start.
pub(crate) fn after<'e>(element: &'e Element, kinds: &[&str]) -> &'e [Child] {
    &element.children[element.children.iter().take_while(|child| kinds.contains(&child.kind())).count()..]
}

/// A child of a sequence constructor.
enum Part {
    Variable(LocalVariable),
    Instruction(Expr),
}

/// Each variable is bound around the parts that follow it.
fn nest(parts: Vec<Part>, parent: &Element) -> Expr {
    let sequence = |mut reversed: Vec<Expr>| {
        reversed.reverse();
        instruction(Op::Sequence, reversed, parent)
    };
    let mut later = Vec::new();
    for part in parts.into_iter().rev() {
        match part {
            Part::Variable(variable) => later = vec![variable.bind_around(sequence(later))],
            Part::Instruction(instruction) => later.push(instruction),
        }
    }
    sequence(later)
}

/// `xsl:on-empty` asks about all its siblings, so the variables among them move out (§8.4).
fn conditional_content(parts: Vec<Part>, parent: &Element) -> Expr {
    let mut variables = Vec::new();
    let mut instructions = Vec::new();
    for part in parts {
        match part {
            Part::Variable(variable) => variables.push(variable),
            Part::Instruction(instruction) => instructions.push(instruction),
        }
    }
    bind_all(variables, instruction(Op::ConditionalContent, instructions, parent))
}

impl BodyCompiler<'_> {
    /// The children of an element as a sequence constructor.
    pub fn content(&mut self, element: &Element) -> Expr {
        self.constructor(element, &element.children)
    }

    pub fn constructor(&mut self, parent: &Element, children: &[Child]) -> Expr {
        self.constructor_at(parent, children, Position::Inner)
    }

    pub(super) fn constructor_at(&mut self, parent: &Element, children: &[Child], position: Position) -> Expr {
        let outer = self.locals.in_scope().len();
        let last = children.iter().rposition(|child| child.kind() != "fallback");
        let mut parts = Vec::with_capacity(children.len());
        for (index, child) in children.iter().enumerate() {
            let is_last = Some(index) == last;
            if child.kind() == "on-empty" && !is_last {
                let message = "`xsl:on-empty` must be the last instruction of its parent";
                self.errors.report("XTSE0010", child.span(), message);
            }
            let position = if is_last { position } else { Position::Inner };
            parts.push(match child {
                Child::Text(text, span) => Part::Instruction(self.text(parent, text, *span, Escaping::Enabled)),
                Child::Element(element) if element.kind() == "fallback" => continue,
                Child::Element(element) if element.kind() == "variable" => Part::Variable(self.local_variable(element)),
                Child::Element(element) => Part::Instruction(self.instruction(element, position)),
            });
        }
        self.locals.leave(outer);
        let is_conditional = |part: &Part| match part {
            Part::Variable(LocalVariable { value: expr, .. }) | Part::Instruction(expr) => {
                matches!(expr.op, Op::OnEmpty | Op::OnNonEmpty)
            }
        };
        if parts.iter().any(is_conditional) { conditional_content(parts, parent) } else { nest(parts, parent) }
    }

    /// The `select` attribute, or else the content.
    pub fn selection(&mut self, element: &Element) -> Expr {
        self.optional(element, "select").unwrap_or_else(|| self.content(element))
    }

    /// An instruction that sets its own version keeps its scope, from which the streamability analysis learns that.
    pub(super) fn instruction(&mut self, element: &Element, position: Position) -> Expr {
        let compiled = self.instruction_by_kind(element, position);
        let sets_version = compiled.scope.is_none() && element.standard_attribute("version").is_some();
        if sets_version { compiled.in_scope(element.scope()) } else { compiled }
    }

    fn instruction_by_kind(&mut self, element: &Element, position: Position) -> Expr {
        let wrap = |op, operand| instruction(op, [operand], element);
        match element.kind() {
            "" if element.name.is(EXSLT_FUNCTIONS, "result") => {
                if !self.is_in_exslt_function {
                    self.errors.report("XTSE0010", element.span, "`func:result` belongs in `func:function`");
                }
                wrap(Op::SquareArray, self.variable_value(element, "XPTY0004"))
            }
            "" if element.is_extension() && xslc_functions::libxslt::file_attributes(&element.name).is_some() => {
                self.exslt_document(element)
            }
            "" if element.is_extension() => self.fallback(element),
            "" => self.literal_element(element),
            "analyze-string" => self.analyze_string(element),
            "apply-imports" | "next-match" => self.overridden_rule(element),
            "apply-templates" => self.apply_templates(element),
            "assert" | "message" => self.message(element),
            "attribute" => self.attribute(element),
            "break" | "next-iteration" => self.end_of_iteration(element, position),
            "call-template" => self.call_template(element),
            "choose" | "if" => self.conditional(element, position),
            "comment" => wrap(Op::Comment, self.simple_content(element)),
            "copy" => self.copy(element),
            "copy-of" => wrap(Op::CopyOf(construction::copy_options(element)), self.required(element, "select")),
            "document" => wrap(Op::Document, self.content(element)),
            "element" => self.element(element),
            "evaluate" => self.evaluate(element),
            "for-each" => self.for_each(element),
            "for-each-group" => self.for_each_group(element),
            "fork" => self.fork(element),
            "iterate" => self.iterate(element),
            "map" => wrap(Op::MergeMaps, self.content(element)),
            "map-entry" => {
                instruction(Op::MapConstructor, [self.required(element, "key"), self.selection(element)], element)
            }
            "merge" => self.merge(element),
            "namespace" | "processing-instruction" => self.named_leaf(element),
            "number" => self.number(element),
            "on-empty" => wrap(Op::OnEmpty, self.selection(element)),
            "on-non-empty" => wrap(Op::OnNonEmpty, self.selection(element)),
            "perform-sort" => self.perform_sort(element),
            "result-document" => self.result_document(element),
            "sequence" => self.selection(element),
            "source-document" => self.source_document(element),
            "text" => self.text_instruction(element),
            "try" => self.attempt(element, position),
            "value-of" => self.value_of(element),
            "where-populated" => wrap(Op::WherePopulated, self.content(element)),
            kind => {
                if element.is_forwards_compatible() && element.all("fallback").next().is_none() && !is_instruction(kind)
                {
                    let message =
                        format!("XSLT 3.0 has no instruction `{}`, and it has no `xsl:fallback`", element.name);
                    self.errors.report("XTSE0010", element.span, message);
                }
                self.fallback(element)
            }
        }
    }

    fn fallback(&mut self, element: &Element) -> Expr {
        let fallbacks: Vec<_> = element.all("fallback").map(|fallback| self.content(fallback)).collect();
        if fallbacks.is_empty() {
            let message = format!(
                "the instruction `{}`, in the namespace \"{}\", is not available",
                element.name.lexical(),
                element.name.uri()
            );
            return Expr::fail("XTDE1450", message, element.span);
        }
        instruction(Op::Sequence, fallbacks, element)
    }
}
