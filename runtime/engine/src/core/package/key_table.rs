//! The index of a key over an embedded tree, as a package stores it.

use super::format_error;
use xslc_format::StoredKey;
use xslc_format::container::{decode, encode};
use xslc_model::{Error, Node, Result};

struct Row {
    /// Where the key value lies in [`KeyTable::values`].
    start: u32,
    end: u32,
    node_index: u32,
}

/// Pairs of a key value and a node, in order.
pub(crate) struct KeyTable {
    values: Box<str>,
    rows: Vec<Row>,
}

impl KeyTable {
    /// The section for pairs of a key value and the index of a node, which must be sorted and distinct.
    pub fn store(pairs: &[(&str, u32)]) -> Option<Vec<u8>> {
        let mut values = String::new();
        let mut entries = Vec::new();
        for (value, node_index) in pairs {
            values.push_str(value);
            entries.extend(u32::try_from(values.len()).ok()?.to_le_bytes());
            entries.extend(node_index.to_le_bytes());
        }
        Some(encode(&StoredKey { values: &values, entries: entries.into() }))
    }

    pub fn restore(section: &[u8], document: &Node) -> Result<KeyTable> {
        let malformed = || Error::damage("the index of a key is malformed");
        let stored: StoredKey = decode(section).map_err(format_error)?;
        let (entries, []) = stored.entries.as_chunks::<8>() else { return Err(malformed()) };
        let mut rows = Vec::with_capacity(entries.len());
        let mut start = 0;
        for entry in entries {
            let words = u64::from_le_bytes(*entry);
            let end = words as u32;
            let node_index = (words >> 32) as u32;
            if stored.values.get(start as usize..end as usize).is_none() || node_index >= document.tree().size() {
                return Err(malformed());
            }
            rows.push(Row { start, end, node_index });
            start = end;
        }
        Ok(KeyTable { values: stored.values.into(), rows })
    }

    fn value(&self, row: &Row) -> &str {
        &self.values[row.start as usize..row.end as usize]
    }

    /// The indexes of the nodes with this value.
    pub fn find<'t>(&'t self, wanted: &'t str) -> impl Iterator<Item = u32> + 't {
        let first = self.rows.partition_point(|row| self.value(row) < wanted);
        self.rows[first..].iter().take_while(move |row| self.value(row) == wanted).map(|row| row.node_index)
    }
}
