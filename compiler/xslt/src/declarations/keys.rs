//! Keys, which are found by name at run time (XSLT 3.0 §20.2).

use super::builder::{Group, PackageBuilder, SourceDeclaration, Task};
use crate::instructions::BodyCompiler;
use crate::patterns;
use crate::program::Definition;
use crate::stylesheet::Element;
use xslc_format::sections::Declaration;
use xslc_format::tree::ComponentId;
use xslc_model::{Collation, ItemType, KindSet, NodeTest, QName, Str};

impl PackageBuilder<'_> {
    pub(super) fn declare_keys(&mut self) -> Vec<(QName, ComponentId)> {
        let mut keys = Vec::new();
        for Group { name, declarations } in self.grouped("key") {
            let id = self.reserve(self.root.span);
            self.tasks.push(Task::new(id, declarations));
            if let Some(name) = name {
                keys.push((name, id));
            }
        }
        keys
    }
}

fn collation_of(body: &BodyCompiler, element: &Element) -> Option<Str> {
    let Some(uri) = element.token("collation").map(|uri| element.absolute(uri)) else {
        return element.scope().default_collation.clone();
    };
    if xslc_functions::collation::resolve(&uri, None).is_err() {
        body.errors.report("XTSE1210", element.span_of("collation"), format!("the collation \"{uri}\" is not known"));
    }
    (uri != Collation::CODEPOINT_URI).then(|| uri.into())
}

/// Its roots are a pattern and the key values for each declaration.
pub(super) fn key(body: &mut BodyCompiler, declarations: &[SourceDeclaration], name: QName) -> Definition {
    let first = declarations[0].element;
    let composite = first.is("composite");
    let collation = collation_of(body, first);
    let mut roots = Vec::new();
    let mut candidates = Vec::new();
    for element in declarations.iter().map(|declaration| declaration.element) {
        if element.has("use") != element.children.is_empty() {
            body.errors.report("XTSE1205", element.span, "a key needs either a `use` attribute or content");
        }
        if !std::ptr::eq(element, first) && collation_of(body, element) != collation {
            let message = format!("the declarations of the key `{name}` have different collations");
            body.errors.report("XTSE1220", element.span, message);
        }
        if element.is("composite") != composite {
            let message = format!("the declarations of the key `{name}` differ in `composite`");
            body.errors.report("XTSE1222", element.span, message);
        }
        let pattern = body.pattern(element, "match");
        let values = body.optional(element, "use").unwrap_or_else(|| body.content(element));
        if let Some(pattern) = pattern {
            let outline = patterns::outline(&pattern);
            candidates.push(NodeTest { kinds: outline.kinds.and(KindSet::ALL), ..outline });
            roots.extend([patterns::test_of(pattern), values]);
        }
    }
    let as_strings = declarations.iter().any(|declaration| declaration.element.is_backwards_compatible());
    let declaration = Declaration::Key { name, composite, as_strings, collation, candidates };
    Definition { focus: ItemType::node(NodeTest::ANY), ..Definition::new(declaration, roots, first.span) }
}
