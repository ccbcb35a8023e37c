//! What is known while the content of one declaration is compiled (XSLT 3.0 §5.3.1).

use crate::diagnostics::Errors;
use crate::scope::Scope;
use xslc_format::library::Member;
use xslc_format::tree::Slot;
use xslc_model::{QName, SequenceType};
use xslc_xpath::parser::Locals;

pub(crate) struct BodyCompiler<'a> {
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
    pub(super) iterated: Option<Vec<IteratedParameter>>,
    pub(super) is_in_merge_action: bool,
}

pub(super) struct IteratedParameter {
    pub name: QName,
    pub slot: Slot,
    pub required: SequenceType,
}

impl<'a> BodyCompiler<'a> {
    pub fn new(scope: &'a Scope<'a>, errors: &'a Errors) -> BodyCompiler<'a> {
        BodyCompiler {
            scope,
            errors,
            locals: Locals::default(),
            original: None,
            own_variable: None,
            is_overriding_rule: false,
            is_in_exslt_function: false,
            iterated: None,
            is_in_merge_action: false,
        }
    }
}
