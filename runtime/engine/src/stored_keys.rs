//! The keys of embedded trees, indexed when the package is built. DocBook would spend a fifth of a small run on them.

use crate::package::{Unit, format_error};
use crate::results::Delivered;
use crate::run::{Origin, Run};
use crate::{Delivery, Destination, Package, Transformation};
use std::sync::Arc;
use xslc_format::StoredKey;
use xslc_format::container::{decode, encode};
use xslc_format::sections::Declaration;
use xslc_format::tree::{self, ComponentId, Op, Traits};
use xslc_model::{Axis, Error, Host, Node, Result};

/// Pairs of a key value and a node, in order.
pub(crate) struct KeyTable {
    values: Box<str>,
    /// Where the value starts and ends, and the index of the node.
    entries: Vec<[u32; 3]>,
}

impl KeyTable {
    pub fn restore(section: &[u8], document: &Node) -> Result<KeyTable> {
        let stored: StoredKey = decode(section).map_err(format_error)?;
        let (chunks, rest) = stored.entries.as_chunks::<8>();
        let mut start = 0;
        let entry = |bytes: &[u8; 8]| {
            let words = u64::from_le_bytes(*bytes);
            [std::mem::replace(&mut start, words as u32), words as u32, (words >> 32) as u32]
        };
        let table = KeyTable { values: stored.values.into(), entries: chunks.iter().map(entry).collect() };
        let is_sound = |[start, end, node]: &[u32; 3]| {
            table.values.get(*start as usize..*end as usize).is_some() && *node < document.tree().size()
        };
        if rest.is_empty() && table.entries.iter().all(is_sound) {
            return Ok(table);
        }
        Err(Error::damage("the index of a key is malformed"))
    }

    /// The indexes of the nodes with this value.
    pub fn find<'t>(&'t self, wanted: &'t str) -> impl Iterator<Item = u32> + 't {
        let value = |[start, end, _]: &[u32; 3]| &self.values[*start as usize..*end as usize];
        let rest = &self.entries[self.entries.partition_point(|entry| value(entry) < wanted)..];
        rest.iter().take_while(move |entry| value(entry) == wanted).map(|[.., node]| *node)
    }
}

/// The functions whose results depend on nothing but their arguments, wherever the tree is.
const PLAIN_FUNCTIONS: &str = "boolean contains count data empty exists local-name lower-case name namespace-uri \
    normalize-space not starts-with string string-join substring substring-after substring-before translate upper-case";

/// Whether the key gives the same strings in every run.
fn is_constant(unit: &Unit) -> bool {
    let is_plain = |node: &tree::Node| match &node.op {
        Op::Call(name) => PLAIN_FUNCTIONS.split_whitespace().any(|plain| name.strip_prefix("fn:") == Some(plain)),
        // Dates are compared in the time zone of the run.
        Op::Cast(_) | Op::Typed(_) => false,
        other => !other.shape().traits.any(Traits::RUN | Traits::STATE | Traits::EFFECTS | Traits::CREATES_NODES),
    };
    matches!(unit.declaration, Declaration::Key { composite: false, collation: None, .. })
        && unit.code.body.nodes.iter().all(is_plain)
}

/// `None` if storing saves nothing, or if a run must find the values or the error for itself.
fn section_for(run: &Run, id: ComponentId, document: &Node) -> Option<Vec<u8>> {
    let unit = run.package.unit(id).ok().filter(|unit| is_constant(unit))?;
    let keyed = run.with_context(None, |cx| cx.keyed_nodes(id, unit, document, &Default::default())).ok()?;
    let mut pairs = Vec::new();
    for (key, item) in &keyed {
        let node = item.as_node().filter(|node| node.key().namespace == 0)?;
        pairs.push((key.first()?.as_text()?, node.index()));
    }
    pairs.sort();
    pairs.dedup();
    let (mut values, mut entries) = (String::new(), Vec::new());
    for (value, node) in pairs {
        values.push_str(value);
        entries.extend([u32::try_from(values.len()).ok()?, node].into_iter().flat_map(u32::to_le_bytes));
    }
    // An empty index is worth storing if a run would test many nodes to learn that it is empty.
    let Declaration::Key { candidates, .. } = &unit.declaration else { return None };
    let is_worth_it = !entries.is_empty() || candidates.iter().any(|test| document.has(Axis::Descendant, test));
    is_worth_it.then(|| encode(&StoredKey { values: &values, entries: entries.into() }))
}

/// The sections that spare a run of the package the indexing of this document.
pub fn index_keys(package: &Package, document: &Node, host: Arc<dyn Host>) -> Vec<(ComponentId, Vec<u8>)> {
    let origin = Arc::new(Origin { package: package.clone(), parameters: Default::default(), context_item: None });
    let (settings, results) =
        (Transformation::new(package, host).settings, Delivered::new(Destination::Memory(Delivery::Raw)));
    let run = Run::new(&origin, &settings, &results);
    let keys = package.0.manifest.packages.iter().flat_map(|local| &local.keys);
    keys.filter_map(|(_, id)| Some((*id, section_for(&run, *id, document)?))).collect()
}
