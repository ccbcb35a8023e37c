//! Compiles the content of one declaration to an expression (XSLT 3.0 §5.7).

mod body;
mod calls;
mod construction;
mod constructors;
mod expressions;
mod flow;
mod iteration;
mod literals;
mod merging;
mod names;
mod numbering;
mod results;
mod sequences;
mod value_templates;
mod variables;

pub(crate) use body::BodyCompiler;
pub(crate) use constructors::after;
pub(crate) use expressions::{converted, instruction};
pub(crate) use variables::{LocalVariable, bind_all};
