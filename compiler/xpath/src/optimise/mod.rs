//! The optimiser: small rewrites, applied from the leaves up until none fits.

mod conditions;
mod constants;
mod early_exit;
mod evaluation;
mod last_uses;
mod loops;
mod paths;
mod sharing;
mod strings;
mod variables;

pub use evaluation::{choose_bindings, mark_tail_calls, tail_calls};
pub use last_uses::{mark_last_uses, mark_last_uses_in_result};

use crate::parser::Locals;
use crate::typing::{Pass, Typer};
use crate::{Expr, Span};
use hashbrown::{HashMap, HashSet};
use xslc_format::tree::{Binding, Op, Slot};

/// A rewrite that was applied, for `xslc explain`.
pub type Applied = (Span, &'static str);

type Rewrite = fn(&mut Optimiser, &mut Expr) -> Option<()>;

pub struct Optimiser<'a> {
    typer: Typer<'a>,
    locals: &'a mut Locals,
    /// Variables that stand for a literal or for another variable.
    aliases: HashMap<Slot, Expr>,
    /// Whether the body reads a stream, so that what reads the focus must not move.
    streamed: bool,
    /// The variables that were lifted out of loops, and whose values may fail after their first item.
    lifted_and_failing_late: HashSet<Slot>,
    /// The variables whose values may emit a message when they are first read.
    speaking_variables: HashSet<Slot>,
    applied: Vec<Applied>,
}

/// Rewrites a checked body. Nodes that stream are left as the analysis saw them.
pub fn optimise<'a>(body: &mut Expr, typer: Typer<'a>, locals: &'a mut Locals, streamed: bool) -> Vec<Applied> {
    let mut optimiser = Optimiser {
        typer,
        locals,
        aliases: HashMap::new(),
        streamed,
        lifted_and_failing_late: HashSet::new(),
        speaking_variables: HashSet::new(),
        applied: Vec::new(),
    };
    optimiser.walk(body);
    if !streamed {
        sharing::share_subexpressions(&mut optimiser, body);
    }
    if !optimiser.applied.is_empty() {
        early_exit::Deferral::mark(body, &optimiser.lifted_and_failing_late);
    }
    optimiser.applied
}

macro_rules! rewrites {
    ($($module:ident::$rewrite:ident),*) => { &[$((stringify!($rewrite), $module::$rewrite as Rewrite)),*] };
}

/// The rewrites that may fit a node, in the order in which they are tried.
fn rewrites_for(op: &Op) -> &'static [(&'static str, Rewrite)] {
    match op {
        Op::Local(_) => rewrites![variables::substitute_alias],
        Op::Global(_) => rewrites![variables::inline_constant],
        Op::CallFunction(..) => rewrites![variables::inline_function],
        Op::Let(..) => rewrites![variables::drop_unused, variables::inline_single_use, strings::tree_to_string],
        Op::Sequence => rewrites![constants::flatten_sequence],
        Op::If => rewrites![
            conditions::simplify_tests,
            conditions::prune_branches,
            conditions::join_chain,
            conditions::chain_to_switch
        ],
        Op::And | Op::Or => rewrites![conditions::simplify_tests, conditions::prune_connective],
        Op::Some(_) | Op::Every(_) => rewrites![conditions::simplify_tests, loops::lift_invariant],
        Op::Call(_) => rewrites![
            constants::fold_call,
            conditions::simplify_tests,
            conditions::drop_boolean,
            paths::ignore_order,
            paths::drop_node_set
        ],
        Op::ValueCompare(_) | Op::GeneralCompare(_) | Op::CompatibleCompare(_) => {
            rewrites![
                constants::fold_comparison,
                conditions::count_to_exists,
                paths::ignore_order,
                conditions::literal_to_the_right,
                conditions::name_to_test
            ]
        }
        Op::Arithmetic(_) | Op::Sign(_) | Op::Cast(_) | Op::FirstNumber => rewrites![constants::fold_operator],
        Op::Atomize | Op::Convert(_) | Op::Treat(_) | Op::RequireNodes(_) | Op::CopyOf(_) => {
            rewrites![constants::drop_conversion, constants::fold_operator]
        }
        Op::DocumentOrder | Op::Reverse => rewrites![paths::drop_sort, loops::remember_sorted],
        Op::Path => rewrites![
            paths::drop_context_step,
            paths::descendant_scan,
            loops::float_variable,
            loops::hoist_filter,
            loops::index_from_variable,
            loops::lift_invariant,
            loops::remember_per_document
        ],
        Op::Filter => rewrites![
            paths::positional_filter,
            conditions::simplify_tests,
            loops::equality_to_index,
            loops::lift_invariant
        ],
        Op::ItemAt | Op::LastItem => rewrites![paths::drop_subscript],
        Op::Union => rewrites![paths::merge_steps],
        Op::For(_) | Op::Map | Op::ForEach | Op::ForEachGroup(_) | Op::Iterate | Op::Sort => {
            rewrites![loops::lift_invariant]
        }
        Op::SimpleContent => rewrites![strings::simple_content_to_string],
        Op::FirstString => rewrites![strings::drop_string_conversion],
        Op::Concat => rewrites![strings::join_literals],
        _ => &[],
    }
}

impl<'a> Pass<'a> for Optimiser<'a> {
    fn typer(&mut self) -> &mut Typer<'a> {
        &mut self.typer
    }

    fn before_operand(&mut self, parent: &Expr, index: usize) {
        if let (Op::Let(slot, Binding::Eager | Binding::Lazy), 1) = (&parent.op, index) {
            let value = &parent.operands[0];
            if self.may_speak(value) {
                self.speaking_variables.insert(*slot);
            }
            if !value.streams()
                && (value.is_literal() || value.is_empty_sequence() || matches!(value.op, Op::Local(_) | Op::Global(_)))
            {
                self.aliases.insert(*slot, value.clone());
            }
        }
    }

    fn leave(&mut self, expr: &mut Expr) {
        self.typer.infer(expr);
        while !expr.streams() && !expr.operands.iter().any(Expr::streams) {
            let span = expr.span;
            let Some((name, _)) = rewrites_for(&expr.op).iter().find(|(_, rewrite)| rewrite(self, expr).is_some())
            else {
                break;
            };
            self.applied.push((span, name));
            self.typer.infer(expr);
        }
    }
}

impl Optimiser<'_> {
    /// A new node over optimised operands, itself optimised. It must have the focus of the node being rewritten.
    fn build(&mut self, mut expr: Expr) -> Expr {
        self.leave(&mut expr);
        expr
    }
}

/// Lets a rewrite give up with `?`.
fn when(condition: bool) -> Option<()> {
    condition.then_some(())
}
