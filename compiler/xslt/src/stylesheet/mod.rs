//! A stylesheet as elements, and the syntax that those must have (XSLT 3.0 §3).

mod declared;
mod element;
pub(crate) mod grammar;
mod names;
mod syntax;
pub(crate) mod value_templates;

pub(crate) use declared::{Declared, Modules};
pub(crate) use element::{Attribute, Child, Element, Settings};
pub(crate) use names::{
    EXSLT_FUNCTIONS, check_name, check_unreserved, is_exslt_function, is_reserved, listed_names, name_test, name_tests,
    precision,
};
pub(crate) use syntax::{is_declaration, is_instruction};
