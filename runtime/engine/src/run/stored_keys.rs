//! The keys of embedded trees, indexed when the package is built. DocBook would spend a fifth of a small run on them.

use super::{Package, Transformation};
use crate::core::package::KeyTable;
use crate::core::{Context, LoadedComponent, PrimedStylesheet, Run, Worker};
use crate::services::keys::Key;
use crate::services::results::{Delivery, Destination, ResultDelivery};
use std::sync::Arc;
use xslc_format::sections::Declaration;
use xslc_format::tree::{self, ComponentId, Op, Traits};
use xslc_functions::Builtin;
use xslc_model::{Axis, Collation, Host, Node};

/// The functions whose results depend on nothing but their arguments, wherever the tree is.
const PLAIN_FUNCTIONS: &[Builtin] = &[
    Builtin::Boolean,
    Builtin::Contains,
    Builtin::Count,
    Builtin::Data,
    Builtin::Empty,
    Builtin::Exists,
    Builtin::LocalName,
    Builtin::LowerCase,
    Builtin::Name,
    Builtin::NamespaceUri,
    Builtin::NormalizeSpace,
    Builtin::Not,
    Builtin::StartsWith,
    Builtin::String,
    Builtin::StringJoin,
    Builtin::Substring,
    Builtin::SubstringAfter,
    Builtin::SubstringBefore,
    Builtin::Translate,
    Builtin::UpperCase,
];

/// Whether the key gives the same strings in every run.
fn is_constant(key: &LoadedComponent) -> bool {
    let is_plain = |node: &tree::Node| match &node.op {
        Op::Call(name) => PLAIN_FUNCTIONS.contains(&Builtin::named(name)),
        // Dates are compared in the time zone of the run.
        Op::Cast(_) | Op::Typed(_) => false,
        other => !other.shape().traits.any(Traits::RUN | Traits::STATE | Traits::EFFECTS | Traits::CREATES_NODES),
    };
    matches!(key.declaration, Declaration::Key { composite: false, collation: None, .. })
        && key.code.body.nodes.iter().all(is_plain)
}

/// `None` if storing saves nothing, or if a run must find the values or the error for itself.
fn section_for(cx: &Context, id: ComponentId, document: &Node) -> Option<Vec<u8>> {
    let component = cx.package().component(id).ok().filter(|component| is_constant(component))?;
    let mut keyed = Vec::new();
    Key::new(cx, id)
        .ok()?
        .each_node(document, &Collation::default(), |key, item| keyed.push((key, item.clone())))
        .ok()?;
    let mut pairs = Vec::new();
    for (key, item) in &keyed {
        let node = item.as_node().filter(|node| node.key().namespace == 0)?;
        pairs.push((key.first()?.as_text()?, node.index()));
    }
    pairs.sort();
    pairs.dedup();
    // An empty index is worth storing if a run would test many nodes to learn that it is empty.
    let Declaration::Key { candidates, .. } = &component.declaration else { return None };
    let is_worth_it = !pairs.is_empty() || candidates.iter().any(|test| document.has(Axis::Descendant, test));
    if is_worth_it { KeyTable::store(&pairs) } else { None }
}

/// The sections that spare a run of the package the indexing of this document.
pub fn index_keys(package: &Package, document: &Node, host: Arc<dyn Host>) -> Vec<(ComponentId, Vec<u8>)> {
    let stylesheet =
        Arc::new(PrimedStylesheet { package: package.0.clone(), parameters: Default::default(), context_item: None });
    let settings = Transformation::new(package, host).settings;
    let results = ResultDelivery::new(Destination::Memory(Delivery::Raw));
    let run = Run::new(&stylesheet, &settings, &results);
    let keys = package.0.manifest.packages.iter().flat_map(|library| &library.keys);
    Worker::new(&run)
        .with_context(None, |cx| keys.filter_map(|(_, id)| Some((*id, section_for(cx, *id, document)?))).collect())
}
