//! What each component reads and does, with all that it calls.

use crate::program::{Definition, index_of};
use xslc_format::sections::Declaration;
use xslc_format::tree::{Op, Traits};

/// The traits of each definition, and after them those of any template rule. The definitions' own traits must have
/// been inferred as if calls did nothing.
pub(super) fn trace(definitions: &[Definition]) -> Vec<Traits> {
    let any_rule = definitions.len();
    let own = |definition: &Definition| definition.roots.iter().fold(Traits::NONE, |traits, root| traits | root.traits);
    let mut traits: Vec<_> = definitions.iter().map(own).chain([Traits::NONE]).collect();
    // For each callee: its callers, with the traits that do not pass to them.
    let mut callers = vec![Vec::new(); traits.len()];
    for (index, definition) in definitions.iter().enumerate() {
        if let Declaration::Mode(mode) = &definition.declaration {
            callers[index].push((any_rule, Traits::NONE));
            mode.rules.iter().for_each(|rule| callers[index_of(rule.template)].push((index, Traits::NONE)));
        }
        let mut link = |expr: &xslc_xpath::Expr| match expr.op {
            Op::CallTemplate(id, _) | Op::UseAttributeSet(id) => callers[index_of(id)].push((index, Traits::NONE)),
            Op::CallFunction(id, _) => callers[index_of(id)].push((index, Traits::FOCUS | Traits::STATE)),
            Op::ApplyTemplates(mode, _) => callers[mode.map_or(any_rule, index_of)].push((index, Traits::FOCUS)),
            Op::NextMatch | Op::ApplyImports => callers[any_rule].push((index, Traits::NONE)),
            _ => {}
        };
        definition.roots.iter().for_each(|root| root.for_each(&mut link));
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
