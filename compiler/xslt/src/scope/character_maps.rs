//! The character maps that are in scope (XSLT 3.0 §26.1).

use crate::diagnostics::Errors;
use crate::stylesheet::{Element, listed_names};
use hashbrown::HashMap;
use std::collections::BTreeMap;
use xslc_model::{QName, Str};

#[derive(Default)]
pub(crate) struct CharacterMaps(HashMap<QName, BTreeMap<Str, Str>>);

/// The names in `use-character-maps`.
pub(crate) fn used_character_maps(element: &Element, errors: &Errors) -> Vec<QName> {
    let Some(list) = element.attribute("use-character-maps") else { return Vec::new() };
    listed_names(element, list, "XTSE0020", errors).collect()
}

impl CharacterMaps {
    /// The maps that `use-character-maps` names, as one. A later entry wins.
    pub fn used_by(&self, element: &Element, errors: &Errors) -> Vec<(Str, Str)> {
        let mut merged = BTreeMap::new();
        for name in used_character_maps(element, errors) {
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

    pub fn insert(&mut self, name: QName, map: BTreeMap<Str, Str>) {
        self.0.insert(name, map);
    }
}
