//! `xsl:iterate` (XSLT 3.0 §7.2).

use super::body::IteratedParameter;
use super::constructors::Position;
use super::{BodyCompiler, LocalVariable, after, converted, instruction};
use crate::stylesheet::Element;
use std::sync::Arc;
use xslc_format::tree::{Binding, Op, view};
use xslc_xpath::Expr;

impl BodyCompiler<'_> {
    pub(super) fn iterate(&mut self, element: &Element) -> Expr {
        let items = self.required(element, "select");
        let outer = self.locals.in_scope().len();
        let mut parameters = Vec::new();
        let mut initial = Vec::new();
        for (name, parameter) in self.local_parameters(element) {
            let required = self.sequence_type(parameter, "as");
            if BodyCompiler::is_mandatory(parameter, &required) {
                let code = if parameter.is("required") { "XTSE0020" } else { "XTSE3520" };
                self.errors.report(code, parameter.span, "a parameter of `xsl:iterate` needs an initial value");
            }
            let value = self.variable_value(parameter, "XTTE0570");
            let slot = self.locals.declare(name.clone());
            initial.push(LocalVariable { slot, value });
            parameters.push(IteratedParameter { name, slot, required });
        }
        let on_completion =
            element.all("on-completion").next().map_or_else(|| Expr::empty(element.span), |last| self.selection(last));
        let enclosing = self.iterated.replace(parameters);
        let body = self.constructor_at(element, after(element, &["param", "on-completion"]), Position::Tail);
        self.iterated = enclosing;
        self.locals.leave(outer);
        let mut whole = instruction(Op::Iterate, [items, body, on_completion], element);
        for LocalVariable { slot, value } in initial.into_iter().rev() {
            whole = instruction(Op::Let(slot, Binding::Iterated), [value, whole], element);
        }
        whole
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
            let view::WithParam { value } = supplied.take_view();
            let Op::WithParam(name, _) = &supplied.op else { continue };
            let Some(parameter) = self.iterated.iter().flatten().find(|parameter| parameter.name == **name) else {
                self.errors.report("XTSE3130", supplied.span, format!("`xsl:iterate` has no parameter ${name}"));
                continue;
            };
            slots.push(parameter.slot);
            values
                .push(converted(value, &parameter.required, "XTTE0590", || format!("the value supplied for ${name}")));
        }
        instruction(Op::NextIteration(Arc::new(slots)), values, element)
    }
}
