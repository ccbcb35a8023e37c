//! `xsl:character-map` (XSLT 3.0 §26.1).

use super::builder::PackageBuilder;
use crate::diagnostics::Errors;
use crate::scope::used_character_maps;
use crate::stylesheet::Element;
use std::collections::BTreeMap;
use xslc_model::{QName, Str};

/// A map that waits for those that it uses.
struct Pending<'a> {
    name: QName,
    element: &'a Element,
}

fn is_ready(map: &Pending, pending: &[Pending]) -> bool {
    let used = used_character_maps(map.element, &Errors::default());
    pending.iter().all(|other| !used.contains(&other.name))
}

impl PackageBuilder<'_> {
    pub(super) fn declare_character_maps(&mut self) {
        let mut pending = Vec::new();
        for group in self.grouped("character-map") {
            self.check_unique(&group.declarations, "XTSE1580");
            if let (Some(name), Some(best)) = (group.name, group.declarations.last()) {
                pending.push(Pending { name, element: best.element });
            }
        }
        while let Some(index) = pending.iter().position(|map| is_ready(map, &pending)) {
            let Pending { name, element } = pending.remove(index);
            let characters = self.characters_of(element);
            self.scope.character_maps.insert(name, characters);
        }
        if let Some(Pending { name, element }) = pending.first() {
            let message = format!("the character map `{name}` uses itself, or one that does");
            self.errors.report("XTSE1600", element.span, message);
        }
        // They are declared all the same, so that their uses give no more errors.
        for map in pending {
            self.scope.character_maps.insert(map.name, BTreeMap::new());
        }
    }

    fn characters_of(&self, map: &Element) -> BTreeMap<Str, Str> {
        let mut characters = BTreeMap::from_iter(self.scope.character_maps.used_by(map, self.errors));
        for entry in map.elements() {
            if let (Some(character), Some(string)) = (entry.attribute("character"), entry.attribute("string")) {
                characters.insert(character.value.clone(), string.value.clone());
            }
        }
        characters
    }
}
