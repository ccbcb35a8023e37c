//! What an explanation holds.

use crate::diagnostics::{Report, Sources};
use crate::streamability;
use xslc_format::tree::{Posture, Sweep, Usage};
use xslc_model::Location;
use xslc_xpath::Span;

/// One node of a tree, with its decorations.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Construct {
    pub label: String,
    /// The name of its role in its parent.
    pub role: &'static str,
    /// What its parent does with its nodes, if they may be streamed.
    pub usage: Option<Usage>,
    pub posture: Posture,
    pub sweep: Sweep,
    /// In a compiled tree, the static type.
    pub ty: Option<String>,
    /// In a compiled tree, what it keeps in memory of a stream.
    pub holds: Option<&'static str>,
    pub operands: Vec<Construct>,
    pub(super) span: Span,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExplainedComponent {
    pub description: String,
    pub location: Location,
    /// The trees that the streamability analysis assessed. A template rule has its pattern first.
    pub as_written: Vec<Construct>,
    /// Empty if the stylesheet was refused.
    pub as_compiled: Vec<Construct>,
    /// The optimiser's rewrites, by name.
    pub rewrites: Vec<(Location, &'static str)>,
}

/// It is displayed as text.
pub struct Explanation {
    pub components: Vec<ExplainedComponent>,
    /// What cannot be streamed. If there is any, the stylesheet does not compile.
    pub refusals: Vec<Report>,
    /// Whether a run builds only those parts of its source that the stylesheet can reach.
    pub projects_source: bool,
    /// The places that the refusals mark.
    pub(super) offenders: Vec<Span>,
    pub(super) sources: Sources,
}

impl Construct {
    /// This and all under it, each with its depth.
    pub(super) fn descendants(&self) -> Vec<(&Construct, usize)> {
        let mut descendants = Vec::new();
        let mut pending = vec![(self, 0)];
        while let Some((construct, depth)) = pending.pop() {
            descendants.push((construct, depth));
            pending.extend(construct.operands.iter().rev().map(|operand| (operand, depth + 1)));
        }
        descendants
    }

    /// The posture, sweep and usage in words, unless it has nothing to do with a stream.
    pub(super) fn streaming(&self) -> Option<String> {
        if self.posture == Posture::Grounded && self.sweep == Sweep::Motionless {
            return None;
        }
        let both = format!("{}, {}", streamability::posture_name(self.posture), streamability::sweep_name(self.sweep));
        match self.usage {
            Some(usage) if self.posture != Posture::Roaming => Some(format!("{both}, for {usage:?}").to_lowercase()),
            _ => Some(both),
        }
    }
}
