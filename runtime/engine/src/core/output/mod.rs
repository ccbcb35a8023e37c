//! The stage between instructions and a Receiver, and the Receivers that turn its events into something else.

mod collector;
mod content;
mod gate;
mod namespaces;
mod transcript;

pub(crate) use collector::{Collector, TextOnly, collect};
pub(crate) use content::Output;
pub(crate) use gate::{Arrival, through_gate};
pub(crate) use transcript::Transcript;
