//! libxslt makes each attribute set one list: its own attributes, and then those that it lacks from the sets that it
//! uses and from its declarations of lower precedence.

use crate::stylesheet::{Child, Declared, Element};
use hashbrown::HashMap;
use xslc_model::{QName, lexical};

struct Sets<'a> {
    /// From the highest precedence down.
    declarations: HashMap<QName, Vec<&'a Declared>>,
    /// `None` for one that is being listed, or is in a cycle.
    lists: HashMap<QName, Option<Vec<&'a Element>>>,
}

fn name_of(element: &Element) -> Option<QName> {
    element.qname("name").filter(|_| element.kind() == "attribute-set")
}

fn add_missing<'a>(list: &mut Vec<&'a Element>, more: impl Iterator<Item = &'a Element>) {
    let identity = |attribute: &'a Element| ["name", "namespace"].map(|name| attribute.token(name));
    let known = Vec::from_iter(list.iter().copied().map(identity));
    list.extend(more.filter(|attribute| !known.contains(&identity(attribute))));
}

impl<'a> Sets<'a> {
    fn list(&mut self, name: &QName) -> Option<Vec<&'a Element>> {
        if let Some(known) = self.lists.get(name) {
            return known.clone();
        }
        self.lists.insert(name.clone(), None);
        let declarations = self.declarations.get(name).cloned().unwrap_or_default();
        let mut list = Vec::new();
        for level in declarations.chunk_by(|a, b| a.precedence == b.precedence) {
            add_missing(&mut list, level.iter().flat_map(|it| it.element.elements()));
            for Declared { element, .. } in level {
                for used in lexical::tokens(element.token("use-attribute-sets").unwrap_or_default()) {
                    add_missing(&mut list, self.list(&element.resolve(used).ok()?)?.into_iter());
                }
            }
        }
        self.lists.insert(name.clone(), Some(list.clone()));
        Some(list)
    }
}

/// All the attributes of each set. One that is wrong is left out, for the compiler to report.
fn flat_lists(declarations: &[Declared]) -> HashMap<QName, Vec<Child>> {
    let mut sets = Sets { declarations: HashMap::new(), lists: HashMap::new() };
    for (name, declared) in declarations.iter().filter_map(|it| Some((name_of(&it.element)?, it))) {
        sets.declarations.entry(name).or_default().push(declared);
    }
    for group in sets.declarations.values_mut() {
        group.sort_by_key(|it| std::cmp::Reverse(it.precedence));
    }
    let names = Vec::from_iter(sets.declarations.keys().cloned());
    let mut lists = HashMap::new();
    for name in names {
        if let Some(list) = sets.list(&name) {
            lists.insert(name, list.into_iter().cloned().map(Child::Element).collect());
        }
    }
    lists
}

pub(super) fn flatten(declarations: &mut [Declared]) {
    let mut lists = flat_lists(declarations);
    for Declared { element, .. } in declarations {
        if let Some(list) = name_of(element).and_then(|name| lists.get_mut(&name)) {
            // The first declaration takes all, and leaves the others empty.
            element.children = std::mem::take(list);
            element.attributes.retain(|it| it.name.lexical() != "use-attribute-sets");
        }
    }
}
