//! Ways to take an operand that several constructs share.

mod focus;
mod forked;
mod steps;
mod text;

pub(super) use focus::FocusItems;
pub(super) use forked::ForkedOperands;
pub(super) use steps::{PlainStep, TrailingSteps, attribute_name, downward_route};
pub(super) use text::{OptionalText, TextOperand};
