//! Accumulators over trees (XSLT 3.0 §18.2). A window of a stream is such a tree.

mod history;
mod rules;

pub(crate) use history::{History, Moment};
pub(crate) use rules::{Phase, apply_rules, cyclic, not_applicable};

use crate::core::{AboutTree, Context, PerTree};
use std::rc::Rc;
use xslc_format::tree::ComponentId;
use xslc_model::Node;

/// From one index of a copy on, its nodes are copies of the nodes from `original` on.
pub(crate) struct CopiedRun {
    pub start: u32,
    pub original: Node,
}

/// How a tree came about, where that decides its accumulators.
pub(crate) enum Provenance {
    /// Only these apply.
    Limited(Vec<ComponentId>),
    Copied(Vec<CopiedRun>),
}

impl AboutTree for Provenance {}

#[derive(Default)]
pub(crate) struct Accumulators {
    pub histories: PerTree<ComponentId, History>,
    provenance: PerTree<(), Provenance>,
}

impl Accumulators {
    pub fn of<'a>(cx: &Context<'a>) -> &'a Accumulators {
        cx.run().service()
    }

    pub fn provenance_of(&self, node: &Node) -> Option<Rc<Provenance>> {
        self.provenance.get(node, ())
    }
}

/// Says which accumulators apply to the tree of a node.
pub(crate) fn limit(cx: &Context, node: &Node, applicable: &[ComponentId]) {
    if cx.package().has_accumulators() {
        Accumulators::of(cx).provenance.insert(node, (), Provenance::Limited(applicable.to_vec()));
    }
}

/// Gives a copy the accumulator values of its originals.
pub(crate) fn note_copy(cx: &Context, copy: &Node, runs: Vec<CopiedRun>) {
    if cx.package().has_accumulators() {
        Accumulators::of(cx).provenance.insert(copy, (), Provenance::Copied(runs));
    }
}
