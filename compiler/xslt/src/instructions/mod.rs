//! Compiles the content of one declaration to an expression.

mod calls;
mod construction;
mod expressions;
mod flow;
mod literals;
mod results;
mod sequences;
pub(crate) mod value_templates;
mod variables;

pub(crate) use expressions::{converted, instruction};

use crate::declarations::Scope;
use crate::stylesheet::{Child, Element, Errors, grammar};
use xslc_format::library::Member;
use xslc_format::tree::{Escaping, Op, Slot};
use xslc_model::{QName, SequenceType};
use xslc_xpath::parser::Locals;
use xslc_xpath::{Expr, Written};

pub(crate) struct Body<'a> {
    pub scope: &'a Scope<'a>,
    pub errors: &'a Errors,
    pub locals: Locals,
    /// What `xsl:original` refers to.
    pub original: Option<&'a Member>,
    /// A global variable is not in scope in its own declaration.
    pub own_variable: Option<QName>,
    pub is_overriding_rule: bool,
    pub is_in_exslt_function: bool,
    /// The parameters of the innermost `xsl:iterate`.
    iterated: Option<Vec<(QName, Slot, SequenceType)>>,
    is_in_merge_action: bool,
}

/// Whether an instruction is the last thing that an iteration does.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    Tail,
    Inner,
}

/// The children after those of these kinds at the start.
pub(crate) fn after<'e>(element: &'e Element, kinds: &[&str]) -> &'e [Child] {
    &element.children[element.children.iter().take_while(|child| kinds.contains(&child.kind())).count()..]
}

impl<'a> Body<'a> {
    pub fn new(scope: &'a Scope<'a>, errors: &'a Errors) -> Body<'a> {
        let locals = Locals::default();
        Body {
            scope,
            errors,
            locals,
            original: None,
            own_variable: None,
            is_overriding_rule: false,
            is_in_exslt_function: false,
            iterated: None,
            is_in_merge_action: false,
        }
    }

    /// The children of an element as a sequence constructor.
    pub fn content(&mut self, element: &Element) -> Expr {
        self.constructor(element, &element.children)
    }

    pub fn constructor(&mut self, parent: &Element, children: &[Child]) -> Expr {
        self.constructor_at(parent, children, Position::Inner)
    }

    fn constructor_at(&mut self, parent: &Element, children: &[Child], position: Position) -> Expr {
        let outer = self.locals.in_scope().len();
        let last = children.iter().rposition(|child| child.kind() != "fallback");
        let mut parts: Vec<(Option<Slot>, Expr)> = Vec::with_capacity(children.len());
        for (index, child) in children.iter().enumerate() {
            let position = if Some(index) == last { position } else { Position::Inner };
            if child.kind() == "on-empty" && Some(index) != last {
                self.errors.report(
                    "XTSE0010",
                    child.span(),
                    "`xsl:on-empty` must be the last instruction of its parent",
                );
            }
            parts.push(match child {
                Child::Text(text, span) => (None, self.text(parent, text, *span, Escaping::Enabled)),
                Child::Element(element) if element.kind() == "fallback" => continue,
                Child::Element(element) if element.kind() == "variable" => self.local_variable(element),
                Child::Element(element) => (None, self.instruction(element, position)),
            });
        }
        self.locals.leave(outer);
        let bind = |slot, value, body| Expr::bind(slot, value, body).written(Written::AsInstruction);
        // `xsl:on-empty` asks about all its siblings, so the variables among them move out.
        if parts.iter().any(|(_, part)| matches!(part.op, Op::OnEmpty | Op::OnNonEmpty)) {
            let (variables, others): (Vec<_>, Vec<_>) = parts.into_iter().partition(|(slot, _)| slot.is_some());
            let content = instruction(
                Op::ConditionalContent,
                others.into_iter().map(|(_, part)| part).collect::<Vec<_>>(),
                parent,
            );
            return variables
                .into_iter()
                .filter_map(|(slot, value)| Some((slot?, value)))
                .rfold(content, |body, (slot, value)| bind(slot, value, body));
        }
        let sequence = |mut reversed: Vec<Expr>| {
            reversed.reverse();
            instruction(Op::Sequence, reversed, parent)
        };
        sequence(parts.into_iter().rfold(Vec::new(), |mut later, (slot, part)| match slot {
            Some(slot) => vec![bind(slot, part, sequence(later))],
            None => {
                later.push(part);
                later
            }
        }))
    }

    /// The `select` attribute, or else the content.
    pub fn selection(&mut self, element: &Element) -> Expr {
        self.optional(element, "select").unwrap_or_else(|| self.content(element))
    }

    /// An instruction that sets its own version keeps its scope, from which the streamability analysis learns that.
    fn instruction(&mut self, element: &Element, position: Position) -> Expr {
        let compiled = self.instruction_by_kind(element, position);
        let sets_version = compiled.scope.is_none() && element.standard_attribute("version").is_some();
        if sets_version { compiled.in_scope(element.scope()) } else { compiled }
    }

    fn instruction_by_kind(&mut self, element: &Element, position: Position) -> Expr {
        let wrap = |op, operand| instruction(op, [operand], element);
        match element.kind() {
            "" if element.name.is(crate::declarations::EXSLT_FUNCTIONS, "result") => {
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
                if element.is_forwards_compatible()
                    && element.all("fallback").next().is_none()
                    && !grammar::is_instruction(kind)
                {
                    self.errors.report(
                        "XTSE0010",
                        element.span,
                        format!("XSLT 3.0 has no instruction `{}`, and it has no `xsl:fallback`", element.name),
                    );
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
