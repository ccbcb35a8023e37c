//! What each component reads and does, with all that it calls.

use crate::program::{Call, Definition, index_of};
use xslc_format::sections::Declaration;
use xslc_format::tree::Traits;

#[derive(Clone)]
struct Caller {
    index: usize,
    /// The traits that do not pass to it.
    kept_back: Traits,
}

/// The traits of each definition, and after them those of any template rule. The definitions' own traits must have
/// been inferred as if calls did nothing.
pub(super) fn trace(definitions: &mut [Definition]) -> Vec<Traits> {
    let any_rule = definitions.len();
    let own = |definition: &Definition| definition.roots.iter().fold(Traits::NONE, |traits, root| traits | root.traits);
    let mut traits: Vec<_> = definitions.iter().map(own).chain([Traits::NONE]).collect();
    // By callee. A mode calls its rules, and "any template rule" calls each mode.
    let mut callers = vec![Vec::new(); traits.len()];
    for (index, definition) in definitions.iter_mut().enumerate() {
        if let Declaration::Mode(mode) = &definition.declaration {
            callers[index].push(Caller { index: any_rule, kept_back: Traits::NONE });
            for rule in &mode.rules {
                callers[index_of(rule.template)].push(Caller { index, kept_back: Traits::NONE });
            }
        }
        for Call { callee, kept_back } in std::mem::take(&mut definition.calls) {
            callers[callee.map_or(any_rule, index_of)].push(Caller { index, kept_back });
        }
    }
    let mut changed: Vec<_> = (0..traits.len()).collect();
    while let Some(callee) = changed.pop() {
        for Caller { index: caller, kept_back } in &callers[callee] {
            let passed = traits[callee].without(*kept_back | Traits::RESULT | Traits::LOCALS);
            if !traits[*caller].all(passed) {
                traits[*caller] |= passed;
                changed.push(*caller);
            }
        }
    }
    traits
}
