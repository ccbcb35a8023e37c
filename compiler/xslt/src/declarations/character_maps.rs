//! Character maps (XSLT 3.0 §26.1).

use super::Builder;
use crate::stylesheet::{Element, Errors, grammar};
use hashbrown::HashMap;
use std::collections::BTreeMap;
use xslc_model::{QName, Str, lexical};

#[derive(Default)]
pub(crate) struct CharacterMaps(HashMap<QName, BTreeMap<Str, Str>>);

fn used_names(element: &Element, errors: &Errors) -> Vec<QName> {
    let lists = element.attribute("use-character-maps").into_iter();
    lists
        .flat_map(|list| {
            lexical::tokens(&list.value)
                .filter_map(|token| grammar::check_name(element, list, token, "XTSE0020", errors))
        })
        .collect()
}

impl CharacterMaps {
    /// The maps that `use-character-maps` names, as one. A later entry wins.
    pub fn used_by(&self, element: &Element, errors: &Errors) -> Vec<(Str, Str)> {
        let mut merged = BTreeMap::new();
        for name in used_names(element, errors) {
            match self.0.get(&name) {
                Some(map) => merged.extend(map.clone()),
                None => errors.report(
                    "XTSE1590",
                    element.span_of("use-character-maps"),
                    format!("no character map is named `{name}`"),
                ),
            }
        }
        merged.into_iter().collect()
    }
}

impl Builder<'_> {
    pub(super) fn declare_character_maps(&mut self) {
        let groups = self.grouped("character-map");
        for (_, group) in groups.iter() {
            self.check_unique(group, "XTSE1580");
        }
        let mut pending: Vec<_> =
            groups.into_iter().filter_map(|(name, group)| Some((name?, group.last()?.element))).collect();
        while !pending.is_empty() {
            let is_ready = |(_, element): &(QName, &Element)| {
                !used_names(element, &Errors::default()).iter().any(|used| pending.iter().any(|(name, _)| name == used))
            };
            let Some(index) = pending.iter().position(is_ready) else {
                self.errors.report(
                    "XTSE1600",
                    pending[0].1.span,
                    format!("the character map `{}` uses itself, or one that does", pending[0].0),
                );
                return self
                    .scope
                    .character_maps
                    .0
                    .extend(pending.into_iter().map(|(name, _)| (name, BTreeMap::new())));
            };
            let (name, element) = pending.remove(index);
            let own = element.elements().filter_map(|it| {
                Some((it.attribute("character")?.value.clone(), it.attribute("string")?.value.clone()))
            });
            let map = self.scope.character_maps.used_by(element, self.errors).into_iter().chain(own).collect();
            self.scope.character_maps.0.insert(name, map);
        }
    }
}
