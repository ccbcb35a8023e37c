//! The list of encodings in `encodings.txt`, which is read when an uncommon one is first named.

use super::table::Table;
use encoding_rs::Encoding;
use std::ops::RangeInclusive;
use std::sync::{LazyLock, OnceLock};

static DEFINITIONS: LazyLock<Vec<Definition>> = LazyLock::new(|| parse(include_str!("encodings.txt")));

/// One entry of the list.
pub(crate) struct Definition {
    pub name: &'static str,
    /// The lines under the name.
    lines: Vec<&'static str>,
    table: OnceLock<Table>,
    iconv_table: OnceLock<Table>,
}

fn parse(list: &'static str) -> Vec<Definition> {
    let mut definitions: Vec<Definition> = Vec::new();
    for line in list.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        match (line.strip_prefix("  "), definitions.last_mut()) {
            (Some(detail), Some(definition)) => definition.lines.push(detail),
            _ => definitions.push(Definition {
                name: line,
                lines: Vec::new(),
                table: OnceLock::new(),
                iconv_table: OnceLock::new(),
            }),
        }
    }
    definitions
}

fn significant_characters(name: &str) -> impl Iterator<Item = u8> {
    name.bytes().filter(|byte| !matches!(byte, b'-' | b'_' | b'.' | b':')).map(|byte| byte.to_ascii_lowercase())
}

fn listed(name: &str) -> Option<&'static Definition> {
    let is_it = |known: &str| significant_characters(known).eq(significant_characters(name));
    DEFINITIONS.iter().find(|definition| is_it(definition.name) || definition.words("names").any(is_it))
}

/// A label that only browsers know means what it does to them.
pub(super) fn find(name: &str) -> Option<&'static Definition> {
    listed(name).or_else(|| listed(Encoding::for_label_no_replacement(name.as_bytes())?.name()))
}

fn hexadecimal(digits: &str) -> u32 {
    u32::from_str_radix(digits, 16).expect("encodings.txt has hexadecimal numbers")
}

/// `A1` or `A1-FE`.
fn range(word: &str) -> RangeInclusive<u32> {
    let (first, last) = word.split_once('-').unwrap_or((word, word));
    hexadecimal(first)..=hexadecimal(last)
}

impl Definition {
    /// What the lines that start with `key` list.
    pub(super) fn words(&self, key: &str) -> impl Iterator<Item = &'static str> {
        self.lines.iter().filter_map(move |line| line.strip_prefix(key)).flat_map(str::split_ascii_whitespace)
    }

    pub(super) fn ranges(&self, key: &str) -> Vec<RangeInclusive<u32>> {
        self.words(key).map(range).collect()
    }

    /// Codes with their characters.
    pub(super) fn mappings(&self, key: &str) -> Vec<(u32, char)> {
        let mut mappings = Vec::new();
        for (codes, first) in self.words(key).filter_map(|word| word.split_once('=')) {
            let characters = (hexadecimal(first)..).filter_map(char::from_u32);
            mappings.extend(range(codes).zip(characters));
        }
        mappings
    }

    pub(super) fn table(&self, follows_iconv: bool) -> &Table {
        let table = if follows_iconv { &self.iconv_table } else { &self.table };
        table.get_or_init(|| Table::new(self, follows_iconv))
    }
}
