//! Compiles the code of one component (XSLT 3.0 §3.5.3). Many are compiled side by side.

use super::builder::Task;
use super::{accumulators, attribute_sets, functions, globals, keys, templates};
use crate::diagnostics::Errors;
use crate::instructions::{BodyCompiler, after};
use crate::program::Definition;
use crate::scope::Scope;
use crate::stylesheet::Element;
use xslc_format::sections::Declaration;
use xslc_model::QName;
use xslc_xpath::{Diagnostic, Expr};

pub(super) struct CompiledComponent {
    pub definition: Definition,
    /// Of a template rule.
    pub pattern: Option<Expr>,
    pub diagnostics: Vec<Diagnostic>,
}

pub(super) fn compile(task: &Task, scope: &Scope) -> CompiledComponent {
    let element = task.last().element;
    let name = element.qname("name").unwrap_or_else(|| QName::plain("?"));
    let errors = Errors::default();
    let mut body = BodyCompiler::new(scope, &errors);
    body.original = task.original.as_ref();
    let mut pattern = None;
    let mut definition = match element.kind() {
        "template" => {
            body.is_overriding_rule = task.last().overrides.is_some() && element.has("match");
            pattern = body.pattern(element, "match");
            templates::template(&mut body, task, element, pattern.as_ref())
        }
        "variable" | "param" => globals::global(&mut body, element, name),
        "attribute-set" => attribute_sets::attribute_set(&mut body, task, name),
        "key" => keys::key(&mut body, &task.declarations, name),
        "accumulator" => accumulators::accumulator(&mut body, element, name),
        _ => functions::function(&mut body, task, element, name),
    };
    if task.is_abstract {
        if task.declarations.iter().any(|it| has_implementation(it.element)) || element.has("match") {
            errors.report("XTSE0010", element.span, "an abstract component cannot have an implementation");
        }
        let message = format!("the abstract {} has no implementation", definition.declaration.describe());
        definition.roots = vec![Expr::fail("XTDE3052", message, element.span)];
    }
    if !matches!(definition.declaration, Declaration::Accumulator { .. }) {
        definition.value_type = task.contract.value_type.clone();
    }
    definition.locals = body.locals;
    definition.is_overridable = task.is_overridable;
    definition.is_lenient = element.is_backwards_compatible();
    CompiledComponent { definition, pattern, diagnostics: errors.take() }
}

fn has_implementation(element: &Element) -> bool {
    !after(element, &["param", "context-item"]).is_empty() || element.has("select") || element.has("use-attribute-sets")
}
