//! The passes over a whole program, from trees as written to package bytes.

mod checking;
mod eager_globals;
mod effects;

pub(crate) mod export;
mod optimising;
mod projection;
mod pruning;
mod uris;

pub(crate) use checking::check;
pub(crate) use eager_globals::evaluate_globals_first;

pub(crate) use optimising::optimise;
pub(crate) use projection::project;
pub(crate) use pruning::{prune, reachable};
pub(crate) use uris::UriBase;
