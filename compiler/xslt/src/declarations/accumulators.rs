//! Accumulators, which are found by name at run time (XSLT 3.0 §18.2).

use super::builder::{Group, PackageBuilder, Task};
use crate::instructions::{BodyCompiler, converted, instruction};
use crate::program::{Definition, Streaming};
use crate::scope::Accumulator;
use crate::stylesheet::Element;
use xslc_format::sections::Declaration;
use xslc_format::tree::{ComponentId, Op};
use xslc_model::{ItemType, NodeTest, QName};
use xslc_xpath::{Expr, Written};

impl PackageBuilder<'_> {
    pub(super) fn declare_accumulators(&mut self) -> Vec<(QName, ComponentId)> {
        for Group { name, declarations } in self.grouped("accumulator") {
            self.check_unique(&declarations, "XTSE3350");
            // Those of lower precedence are compiled only for their errors.
            let mut best = None;
            for declaration in declarations {
                let id = self.reserve(declaration.element.span);
                self.tasks.push(Task::new(id, vec![declaration]));
                let is_streamable = declaration.element.is("streamable");
                best = name.clone().map(|name| Accumulator { name, id, is_streamable });
            }
            if let Some(best) = best {
                self.scope.accumulators.push(best);
            }
        }
        self.scope.accumulators.iter().map(|it| (it.name.clone(), it.id)).collect()
    }
}

/// Its roots are the initial value, and then a pattern and a new value for each rule.
pub(super) fn accumulator(body: &mut BodyCompiler, element: &Element, name: QName) -> Definition {
    let value_type = body.sequence_type(element, "as");
    let argument = body.locals.fresh();
    let typed = |value| converted(value, &value_type, "XPTY0004", || format!("the value of the accumulator `{name}`"));
    let mut roots = vec![typed(body.required(element, "initial-value"))];
    for rule in element.all("accumulator-rule") {
        roots.push(body.pattern_test(rule, "match"));
        let slot = body.locals.declare(QName::plain("value"));
        let new_value = typed(body.selection(rule));
        body.locals.leave(0);
        roots.push(
            Expr::bind(slot, instruction(Op::Local(argument), [], rule), new_value).written(Written::AsInstruction),
        );
    }
    let is_end_phase = element.all("accumulator-rule").map(|rule| rule.token("phase") == Some("end")).collect();
    let streamable = element.is("streamable");
    let focus = ItemType::node(NodeTest::ANY);
    let definition =
        Definition::new(Declaration::Accumulator { name: name.clone(), streamable, is_end_phase }, roots, element.span);
    Definition {
        value_type,
        focus,
        streaming: if streamable { Streaming::Accumulator } else { Streaming::No },
        ..definition
    }
}
