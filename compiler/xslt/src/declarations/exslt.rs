//! What `func:function` and `exsl:object-type` ask of the whole stylesheet.

use super::builder::SourceDeclaration;
use crate::program::Definition;
use crate::stylesheet::{Element, is_exslt_function};
use xslc_functions::Builtin;
use xslc_xpath::parser::FocusArguments;

/// It errs towards yes, since it looks at the text.
fn may_read_position(element: &Element) -> bool {
    let has_telling_word = |text: &str| ["position", "last", "eval"].iter().any(|word| text.contains(word));
    element.kind() == "call-template"
        || element.standard_attribute("use-attribute-sets").is_some()
        || element.attributes.iter().any(|attribute| has_telling_word(&attribute.value))
        || element.elements().any(may_read_position)
}

/// What each call of a `func:function` must pass on. It is the same for all, as one may call another.
pub(super) fn focus_arguments(declarations: &[SourceDeclaration]) -> FocusArguments {
    let mut functions =
        declarations.iter().map(|declaration| declaration.element).filter(|element| is_exslt_function(element));
    if functions.any(may_read_position) { FocusArguments::Whole } else { FocusArguments::Item }
}

/// Makes `exsl:node-set` give what `exsl:object-type` can tell from a result tree fragment, at the cost of a copy.
pub(super) fn make_node_sets_distinct(definitions: &mut [Definition]) {
    for root in definitions.iter_mut().flat_map(|definition| &mut definition.roots) {
        root.for_each_mut(&mut |expr| {
            if expr.calls(Builtin::ExslNodeSet) {
                expr.op = Builtin::XslcDistinctNodeSet.call();
            }
        });
    }
}
