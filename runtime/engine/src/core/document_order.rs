//! Document order (XPath 3.1 §2.4.1).

use std::cmp::Ordering;
use xslc_model::{Item, Result, Sequence, bail};

#[inline]
pub(crate) fn compare_nodes(a: &Item, b: &Item) -> Ordering {
    a.as_node().cmp(&b.as_node())
}

/// Sorts nodes and drops duplicates. Other items stay as they are.
pub(crate) fn in_document_order(mut items: Vec<Item>) -> Result<Sequence> {
    let nodes = items.iter().filter(|item| item.as_node().is_some()).count();
    if nodes == 0 {
        return Ok(items.into());
    }
    if nodes < items.len() {
        bail!("XPTY0018", "the last step of a path gives both nodes and other items");
    }
    items.sort_by(compare_nodes);
    items.dedup_by(|a, b| compare_nodes(a, b).is_eq());
    Ok(items.into())
}
