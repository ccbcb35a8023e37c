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
pub use optimiser::Applied;

use crate::Expr;
use crate::tree::Locals;
use crate::typing::{Pass, Typer};
use hashbrown::{HashMap, HashSet};
use optimiser::Optimiser;

/// Rewrites a checked body. Nodes that stream are left as the analysis saw them.
pub fn optimise<'a>(body: &mut Expr, typer: Typer<'a>, locals: &'a mut Locals, streamed: bool) -> Vec<Applied> {
    let mut optimiser = Optimiser {
        rewrites_for: rewrites::rewrites_for,
        typer,
        locals,
        aliases: HashMap::new(),
        streamed,
        lifted_and_failing_late: HashSet::new(),
        variables_with_messages: HashSet::new(),
        applied: Vec::new(),
    };
    optimiser.walk(body);
    if !streamed {
        sharing::share_subexpressions(&mut optimiser, body);
    }
    if !optimiser.applied.is_empty() {
        deferral::defer_late_errors(body, &optimiser.lifted_and_failing_late);
    }
    optimiser.applied
}
