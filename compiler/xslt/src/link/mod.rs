//! The passes over a whole program, from trees as written to package bytes.

mod checking;
mod effects;
pub(crate) mod embedding;
pub(crate) mod export;
mod optimising;
mod projection;
mod pruning;

pub(crate) use checking::check;
pub(crate) use effects::Call;
pub(crate) use optimising::optimise;
pub(crate) use projection::project;
pub(crate) use pruning::{Reach, prune, reachable};
