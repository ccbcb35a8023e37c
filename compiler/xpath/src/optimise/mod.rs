//! The optimiser: small rewrites, applied from the leaves up until none fits (XPath 3.1 §2.3.4).

mod conditions;
mod constants;
mod deferral;
mod early_exit;
mod evaluation;
mod indexes;
mod last_uses;
mod loops;
mod optimiser;
mod paths;
mod rewrites;
mod sharing;
mod strings;
mod variables;

pub use evaluation::{Callable, choose_bindings, mark_tail_calls, tail_calls};
pub use last_uses::{mark_last_uses, mark_last_uses_in_result};
pub use optimiser::{Applied, optimise};
