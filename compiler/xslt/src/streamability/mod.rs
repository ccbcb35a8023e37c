//! Streamability (XSLT 3.0 §19): the analysis that accepts or refuses. `lowering` rewrites what it accepts.
//!
//! The analysis runs on the trees as they were written, with the standard's own types, so that what it accepts does
//! not depend on the type checker or the optimiser. Roaming and free-ranging are one outcome, a refusal.

mod analyser;
mod calls;
mod containers;
mod expressions;
mod general;
mod instructions;
mod judge;
mod loops;
mod paths;
mod patterns;
mod refusal;
mod u_type;
mod usage;
mod wording;

pub(crate) use general::can_fork;
pub(crate) use instructions::outer_group_reader;
pub(crate) use judge::analyse;
pub(crate) use paths::is_double_slash;
pub(crate) use usage::{argument_usage, operand_usage, receiving_parameter, tests_document_element};
pub(crate) use wording::{posture_name, sweep_name};
