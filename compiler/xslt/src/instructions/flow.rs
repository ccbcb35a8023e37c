//! Conditionals, iteration, forks, errors and messages.

use super::{Body, Position, after, converted, instruction};
use crate::declarations::name_tests;
use crate::stylesheet::Element;
use std::sync::Arc;
use xslc_format::tree::{Binding, ErrorField, Op};
use xslc_model::{NameTest, QName, ns};
use xslc_xpath::{Expr, Written};

const CAUGHT: [(&str, ErrorField); 6] = [
    ("code", ErrorField::Code),
    ("description", ErrorField::Description),
    ("value", ErrorField::Value),
    ("module", ErrorField::Module),
    ("line-number", ErrorField::LineNumber),
    ("column-number", ErrorField::ColumnNumber),
];

impl Body<'_> {
    pub(super) fn conditional(&mut self, element: &Element, position: Position) -> Expr {
        let mut operands = Vec::new();
        for branch in element.all("when").chain(Some(element).filter(|_| element.kind() == "if")) {
            operands.extend([self.required(branch, "test"), self.constructor_at(branch, &branch.children, position)]);
        }
        let otherwise = element.all("otherwise").next().filter(|_| element.kind() == "choose");
        operands.push(otherwise.map_or_else(
            || Expr::empty(element.span),
            |branch| self.constructor_at(branch, &branch.children, position),
        ));
        instruction(Op::If, operands, element)
    }

    pub(super) fn iterate(&mut self, element: &Element) -> Expr {
        let items = self.required(element, "select");
        let outer = self.locals.in_scope().len();
        let mut parameters = Vec::new();
        let mut initial = Vec::new();
        for (name, parameter) in self.local_parameters(element) {
            let required = self.sequence_type(parameter, "as");
            if Body::is_mandatory(parameter, &required) {
                let code = if parameter.is("required") { "XTSE0020" } else { "XTSE3520" };
                self.errors.report(code, parameter.span, "a parameter of `xsl:iterate` needs an initial value");
            }
            let value = self.variable_value(parameter, "XTTE0570");
            let slot = self.locals.declare(name.clone());
            initial.push((slot, value));
            parameters.push((name, slot, required));
        }
        let on_completion =
            element.all("on-completion").next().map_or_else(|| Expr::empty(element.span), |last| self.selection(last));
        let enclosing = self.iterated.replace(parameters);
        let body = self.constructor_at(element, after(element, &["param", "on-completion"]), Position::Tail);
        self.iterated = enclosing;
        self.locals.leave(outer);
        let bind = |body, (slot, value)| instruction(Op::Let(slot, Binding::Iterated), [value, body], element);
        initial.into_iter().rfold(instruction(Op::Iterate, [items, body, on_completion], element), bind)
    }

    /// `xsl:break` and `xsl:next-iteration`.
    pub(super) fn end_of_iteration(&mut self, element: &Element, position: Position) -> Expr {
        match (&self.iterated, position) {
            (None, _) => {
                self.errors.report("XTSE0010", element.span, format!("`{}` belongs in `xsl:iterate`", element.name))
            }
            (_, Position::Inner) => self.errors.report(
                "XTSE3120",
                element.span,
                format!("`{}` must be the last thing that an iteration does", element.name),
            ),
            _ => {}
        }
        if element.kind() == "break" {
            return instruction(Op::Break, [self.selection(element)], element);
        }
        let mut slots = Vec::new();
        let mut values = Vec::new();
        for mut supplied in self.supplied_parameters(element, &[]) {
            let Op::WithParam(name, _) = &supplied.op else { continue };
            match self.iterated.iter().flatten().find(|(own, ..)| own == &**name) {
                Some((_, slot, required)) => {
                    slots.push(*slot);
                    values.push(converted(supplied.operands.remove(0), required, "XTTE0590", || {
                        format!("the value supplied for ${name}")
                    }));
                }
                None => {
                    self.errors.report("XTSE3130", supplied.span, format!("`xsl:iterate` has no parameter ${name}"))
                }
            }
        }
        instruction(Op::NextIteration(Arc::new(slots)), values, element)
    }

    pub(super) fn fork(&mut self, element: &Element) -> Expr {
        let branches: Vec<_> = element.elements().filter(|branch| branch.kind() != "fallback").collect();
        if branches.len() > 1 && element.all("for-each-group").next().is_some() {
            self.errors.report("XTSE0010", element.span, "`xsl:for-each-group` must be the only branch of `xsl:fork`");
        }
        instruction(
            Op::Fork,
            branches.into_iter().map(|branch| self.instruction(branch, Position::Inner)).collect::<Vec<_>>(),
            element,
        )
    }

    fn catch(&mut self, element: &Element, position: Position) -> Expr {
        let codes = element
            .attribute("errors")
            .map_or_else(|| vec![NameTest::Any], |list| name_tests(element, list, "", self.errors));
        let outer = self.locals.in_scope().len();
        let variables = CAUGHT.map(|(local, field)| (self.locals.declare(QName::new("err", ns::ERR, local)), field));
        let body = self
            .optional(element, "select")
            .unwrap_or_else(|| self.constructor_at(element, &element.children, position));
        self.locals.leave(outer);
        let used: Vec<_> =
            variables.into_iter().filter(|(slot, _)| body.find(&|it| it.op == Op::Local(*slot)).is_some()).collect();
        let bind = |body, (slot, field)| {
            Expr::bind(slot, Expr::leaf(Op::Caught(field), element.span), body).written(Written::AsInstruction)
        };
        instruction(Op::Catch(Arc::new(codes)), [used.into_iter().fold(body, bind)], element)
    }

    pub(super) fn attempt(&mut self, element: &Element, position: Position) -> Expr {
        let tried = &element.children[..element.children.iter().take_while(|child| child.kind() != "catch").count()];
        let mut operands =
            vec![self.optional(element, "select").unwrap_or_else(|| self.constructor_at(element, tried, position))];
        operands.extend(element.all("catch").map(|catch| self.catch(catch, position)));
        instruction(Op::Try(element.flag("rollback-output") != Some(false)), operands, element)
    }

    /// `xsl:message` and `xsl:assert`.
    pub(super) fn message(&mut self, element: &Element) -> Expr {
        let parts: Vec<_> = self.optional(element, "select").into_iter().chain([self.content(element)]).collect();
        let content = instruction(Op::Sequence, parts, element);
        let code = self.template(element, "error-code");
        match element.kind() {
            "assert" => instruction(Op::Assert, [self.required(element, "test"), content, code], element),
            _ => instruction(Op::Message, [content, self.template(element, "terminate"), code], element),
        }
        .in_scope(element.scope())
    }
}
