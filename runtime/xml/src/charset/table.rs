//! The codes of an encoding without shift states. A code is the bytes of one character, as a big-endian number.

use super::definitions::Definition;
use encoding_rs::{Encoding, GB18030};
use hashbrown::HashMap;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

/// In EUC-JP, this byte starts the three-byte codes of JIS X 0212.
const SINGLE_SHIFT_3: u8 = 0x8F;

#[derive(Clone, Copy)]
struct Meaning {
    character: char,
    /// Big5-HKSCS has a few codes for a letter with a combining mark.
    mark: Option<char>,
}

pub(crate) struct Table {
    meanings: HashMap<u32, Meaning>,
    /// The codes of one byte again, for speed.
    single_bytes: [Option<char>; 256],
    keeps_ascii: bool,
    /// The length of the longest code in `meanings`.
    longest: usize,
    /// GB18030 has codes of four bytes for the rest of Unicode, which the library computes.
    is_gb18030: bool,
    shunned: Vec<RangeInclusive<u32>>,
    codes: OnceLock<HashMap<char, u32>>,
}

/// How an attempt to decode one character ends.
pub(super) enum Step {
    /// It took this many bytes.
    Decoded(usize),
    Incomplete,
    Invalid,
}

fn code_from(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0, |code, byte| code << 8 | u32::from(*byte))
}

pub(super) fn bytes_of(code: u32) -> impl Iterator<Item = u8> {
    let padding = (code.leading_zeros() / 8).min(3);
    code.to_be_bytes().into_iter().skip(padding as usize)
}

fn library_meaning(encoding: &'static Encoding, bytes: &[u8]) -> Option<Meaning> {
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes)?;
    let mut characters = text.chars();
    Some(Meaning { character: characters.next()?, mark: characters.next() })
}

fn web_table(encoding: &'static Encoding) -> HashMap<u32, Meaning> {
    let mut meanings = HashMap::new();
    let mut add = |bytes: &[u8]| {
        let Some(meaning) = library_meaning(encoding, bytes) else { return false };
        meanings.insert(code_from(bytes), meaning);
        true
    };
    for first in 0..=0xFF {
        if add(&[first]) || encoding.is_single_byte() {
            continue;
        }
        for second in 0x40..=0xFE {
            add(&[first, second]);
            if encoding == encoding_rs::EUC_JP && first == SINGLE_SHIFT_3 {
                for third in 0xA1..=0xFE {
                    add(&[first, second, third]);
                }
            }
        }
    }
    meanings
}

fn dos_table(base: &str) -> Option<HashMap<u32, Meaning>> {
    let page = DECODING_TABLE_CP_MAP.get(&base.strip_prefix("cp")?.parse().ok()?)?;
    let entry = |byte: u8| Some((u32::from(byte), Meaning { character: page.decode_char_checked(byte)?, mark: None }));
    Some((0..=0xFF).filter_map(entry).collect())
}

impl Table {
    pub(super) fn new(definition: &Definition, follows_iconv: bool) -> Table {
        let base = definition.words("base").next().unwrap_or_default();
        let web_base = || Encoding::for_label(base.as_bytes()).map(web_table);
        let mut meanings = dos_table(base).or_else(web_base).expect("encodings.txt names the libraries' tables");

        for allowed in definition.ranges("bytes") {
            meanings.retain(|code, _| *code < 0x80 || bytes_of(*code).all(|byte| allowed.contains(&byte.into())));
        }
        for code in definition.ranges("lacks").into_iter().flatten() {
            meanings.remove(&code);
        }
        let mut mappings = definition.mappings("maps");
        if follows_iconv {
            mappings.extend(definition.mappings("iconv"));
        }
        meanings.extend(mappings.into_iter().map(|(code, character)| (code, Meaning { character, mark: None })));

        let single_bytes = std::array::from_fn(|byte| meanings.get(&(byte as u32)).map(|it| it.character));
        Table {
            single_bytes,
            keeps_ascii: (0..0x80u8).all(|byte| single_bytes[usize::from(byte)] == Some(byte.into())),
            longest: meanings.keys().max().map_or(1, |code| bytes_of(*code).count()),
            is_gb18030: definition.name == "GB18030",
            shunned: definition.ranges("shuns"),
            codes: OnceLock::new(),
            meanings,
        }
    }

    /// Whether the bytes below 0x80 are ASCII where they start a character.
    pub(super) fn keeps_ascii(&self) -> bool {
        self.keeps_ascii
    }

    /// Appends the character that `bytes` starts with.
    pub(super) fn decode_one(&self, bytes: &[u8], out: &mut String) -> Step {
        if let Some(character) = bytes.first().and_then(|byte| self.single_bytes[usize::from(*byte)]) {
            out.push(character);
            return Step::Decoded(1);
        }
        let is_computed = self.is_gb18030 && bytes.get(1).is_some_and(u8::is_ascii_digit);
        for length in if is_computed { 4..=4 } else { 2..=self.longest } {
            let Some(code) = bytes.get(..length) else { return Step::Incomplete };
            let meaning =
                if is_computed { library_meaning(GB18030, code) } else { self.meanings.get(&code_from(code)).copied() };
            if let Some(meaning) = meaning {
                out.push(meaning.character);
                if let Some(mark) = meaning.mark {
                    out.push(mark);
                }
                return Step::Decoded(length);
            }
        }
        Step::Invalid
    }

    /// The code that is read as this very character. Nothing is written as a look-alike.
    pub(super) fn code_of(&self, character: char) -> Option<u32> {
        let listed = self.codes.get_or_init(|| self.invert()).get(&character).copied();
        if listed.is_some() || !self.is_gb18030 {
            return listed;
        }
        let mut room = [0; 4];
        let (bytes, _, is_lossy) = GB18030.encode(character.encode_utf8(&mut room));
        (!is_lossy && bytes.len() == 4).then(|| code_from(&bytes))
    }

    /// Of several codes for a character, the lowest that is not shunned.
    fn invert(&self) -> HashMap<char, u32> {
        let rank = |code: u32| (self.shunned.iter().any(|range| range.contains(&code)), code);
        let mut codes = HashMap::with_capacity(self.meanings.len());
        for (code, meaning) in self.meanings.iter().filter(|(_, meaning)| meaning.mark.is_none()) {
            let chosen = codes.entry(meaning.character).or_insert(*code);
            if rank(*code) < rank(*chosen) {
                *chosen = *code;
            }
        }
        codes
    }
}
