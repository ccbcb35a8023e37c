//! Conditionals, error recovery, forks and messages (XSLT 3.0 §8, §16.1, §23).

use super::constructors::Position;
use super::{BodyCompiler, LocalVariable, bind_all, instruction};
use crate::stylesheet::{Element, name_tests};
use std::sync::Arc;
use xslc_format::tree::{ErrorField, Op};
use xslc_model::{NameTest, QName, ns};
use xslc_xpath::Expr;

/// The variables that `xsl:catch` binds, by their local names.
const CAUGHT: [(&str, ErrorField); 6] = [
    ("code", ErrorField::Code),
    ("description", ErrorField::Description),
    ("value", ErrorField::Value),
    ("module", ErrorField::Module),
    ("line-number", ErrorField::LineNumber),
    ("column-number", ErrorField::ColumnNumber),
];

impl BodyCompiler<'_> {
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
        let mut variables = Vec::new();
        for (local, field) in CAUGHT {
            let slot = self.locals.declare(QName::new("err", ns::ERR, local));
            variables.push(LocalVariable { slot, value: Expr::leaf(Op::Caught(field), element.span) });
        }
        let body = self
            .optional(element, "select")
            .unwrap_or_else(|| self.constructor_at(element, &element.children, position));
        self.locals.leave(outer);
        variables.retain(|variable| body.find(&|it| it.op == Op::Local(variable.slot)).is_some());
        variables.reverse();
        instruction(Op::Catch(Arc::new(codes)), [bind_all(variables, body)], element)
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
