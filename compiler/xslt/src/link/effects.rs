//! What each component reads and does, with all that it calls.

use crate::program::{Definition, index_of};
use xslc_format::sections::Declaration;
use xslc_format::tree::{ComponentId, Op, Traits};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Call {
    /// `None` stands for any template rule.
    pub callee: Option<ComponentId>,
    /// The traits that do not pass to the caller.
    kept_back: Traits,
}

impl Call {
    pub(super) fn of(op: &Op) -> Option<Call> {
        let (callee, kept_back) = match *op {
            Op::CallTemplate(id, _) | Op::UseAttributeSet(id) => (Some(id), Traits::NONE),
            Op::CallFunction(id, _) => (Some(id), Traits::FOCUS | Traits::STATE),
            Op::ApplyTemplates(mode, _) => (mode, Traits::FOCUS),
            Op::NextMatch | Op::ApplyImports => (None, Traits::NONE),
            _ => return None,
        };
        Some(Call { callee, kept_back })
    }
}

/// The traits of each definition, and after them those of any template rule. The definitions' own traits must have
/// been inferred as if calls did nothing.
pub(super) fn trace(definitions: &mut [Definition]) -> Vec<Traits> {
    let any_rule = definitions.len();
    let own = |definition: &Definition| definition.roots.iter().fold(Traits::NONE, |traits, root| traits | root.traits);
    let mut traits: Vec<_> = definitions.iter().map(own).chain([Traits::NONE]).collect();
    // For each callee: its callers, with the traits that do not pass to them.
    let mut callers = vec![Vec::new(); traits.len()];
    for (index, definition) in definitions.iter_mut().enumerate() {
        if let Declaration::Mode(mode) = &definition.declaration {
            callers[index].push((any_rule, Traits::NONE));
            for rule in &mode.rules {
                callers[index_of(rule.template)].push((index, Traits::NONE));
            }
        }
        for Call { callee, kept_back } in std::mem::take(&mut definition.calls) {
            callers[callee.map_or(any_rule, index_of)].push((index, kept_back));
        }
    }
    let mut changed: Vec<_> = (0..traits.len()).collect();
    while let Some(callee) = changed.pop() {
        for (caller, kept_back) in &callers[callee] {
            let passed = traits[callee].without(*kept_back | Traits::RESULT | Traits::LOCALS);
            if !traits[*caller].all(passed) {
                traits[*caller] |= passed;
                changed.push(*caller);
            }
        }
    }
    traits
}
