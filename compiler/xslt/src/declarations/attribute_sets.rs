//! Named attribute sets (XSLT 3.0 §10.2).

use super::builder::{PackageBuilder, Task};
use crate::diagnostics::Errors;
use crate::instructions::{BodyCompiler, instruction};
use crate::program::{Definition, Streaming, id_of, index_of};
use hashbrown::HashSet;
use xslc_format::sections::Declaration;
use xslc_format::tree::{ComponentId, Op};
use xslc_model::QName;

pub(super) fn attribute_set(body: &mut BodyCompiler, task: &Task, name: QName) -> Definition {
    let mut parts = Vec::new();
    let last = task.last().element;
    for element in task.declarations.iter().map(|declaration| declaration.element) {
        if element.is("streamable") != task.contract.is_streamable
            || element.token("visibility") != last.token("visibility")
        {
            let message = "all declarations of an attribute set must agree in `streamable` and `visibility`";
            body.errors.report("XTSE0020", element.span, message);
        }
        parts.extend(body.attribute_sets(element));
        let silent = Errors::default();
        let used = BodyCompiler::new(body.scope, &silent).used_attribute_sets(element);
        if let Some(other) = used.iter().find(|other| task.contract.is_streamable && !other.contract.is_streamable) {
            let message = format!("a streamable attribute set cannot use `{}`, which is not", other.name);
            body.errors.report("XTSE0730", element.span_of("use-attribute-sets"), message);
        }
        parts.extend(body.content(element).operands);
    }
    let streaming = if task.contract.is_streamable { Streaming::AttributeSet } else { Streaming::No };
    Definition {
        streaming,
        ..Definition::new(Declaration::AttributeSet(name), vec![instruction(Op::Sequence, parts, last)], last.span)
    }
}

/// The sets that a set uses, itself or by way of others.
fn all_used_by(start: ComponentId, definitions: &[Definition]) -> HashSet<ComponentId> {
    let mut used = HashSet::new();
    let mut pending = vec![start];
    while let Some(id) = pending.pop() {
        for part in definitions[index_of(id)].roots.iter().flat_map(|root| &root.operands) {
            let Op::UseAttributeSet(other) = part.op else { continue };
            if used.insert(other) {
                pending.push(other);
            }
        }
    }
    used
}

impl PackageBuilder<'_> {
    /// An attribute set must not use itself.
    pub(super) fn check_attribute_sets(&self) {
        let definitions = &self.used.definitions;
        for (index, definition) in definitions.iter().enumerate() {
            let Declaration::AttributeSet(name) = &definition.declaration else { continue };
            let used = all_used_by(id_of(index), definitions);
            if used.contains(&id_of(index)) {
                // Across packages no one declaration is at fault, and the standard makes it a dynamic error.
                let code =
                    if used.iter().any(|id| definitions[index_of(*id)].is_linked) { "XTDE0640" } else { "XTSE0720" };
                return self.errors.report(code, definition.span, format!("the attribute set `{name}` uses itself"));
            }
        }
    }
}
