//! Which rewrites are tried on which kind of node.

use super::optimiser::Rewrite;
use super::{conditions, constants, indexes, loops, paths, strings, variables};
use xslc_format::tree::Op;

macro_rules! rewrites {
    ($($module:ident::$rewrite:ident),*) => {
        &[$(Rewrite { name: stringify!($rewrite), apply: $module::$rewrite }),*]
    };
}

/// The rewrites that may fit a node, in the order in which they are tried.
pub(super) fn rewrites_for(op: &Op) -> &'static [Rewrite] {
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
            indexes::hoist_filter,
            indexes::index_from_variable,
            loops::lift_invariant,
            loops::remember_per_document
        ],
        Op::Filter => rewrites![
            paths::positional_filter,
            conditions::simplify_tests,
            indexes::equality_to_index,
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
