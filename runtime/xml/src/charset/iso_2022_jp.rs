//! ISO-2022-JP (RFC 1468), in which escape sequences shift between three character sets.

use super::definitions;
use super::table::{Step, Table};
use std::sync::LazyLock;

const ESCAPE: u8 = 0x1B;

/// Its codes are those of JIS X 0208, with the top bit of both bytes set.
static EUC_JP: LazyLock<&Table> =
    LazyLock::new(|| definitions::find("EUC-JP").expect("encodings.txt has EUC-JP").table(false));

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shift {
    Ascii,
    /// JIS X 0201: ASCII with a yen sign and an overline.
    Roman,
    /// JIS X 0208.
    Kanji,
}

fn locate(character: char) -> Option<(Shift, u16)> {
    match character {
        '\0'..='\x7F' => Some((Shift::Ascii, character as u16)),
        '¥' => Some((Shift::Roman, 0x5C)),
        '‾' => Some((Shift::Roman, 0x7E)),
        _ => {
            let code = EUC_JP.code_of(character).filter(|code| (0xA1A1..=0xFEFE).contains(code))?;
            Some((Shift::Kanji, code as u16 & 0x7F7F))
        }
    }
}

pub(super) fn has(character: char) -> bool {
    locate(character).is_some()
}

impl Shift {
    /// Appends the character that `bytes` starts with, or follows the escape sequence.
    pub(super) fn decode_one(&mut self, bytes: &[u8], out: &mut String) -> Step {
        match (*self, bytes) {
            (_, [ESCAPE, first, second, ..]) => {
                *self = match [*first, *second] {
                    [b'(', b'B'] => Shift::Ascii,
                    [b'(', b'J'] => Shift::Roman,
                    [b'$', b'@' | b'B'] => Shift::Kanji,
                    _ => return Step::Invalid,
                };
                return Step::Decoded(3);
            }
            (_, [] | [ESCAPE, ..]) | (Shift::Kanji, [0x21..=0x7E]) => return Step::Incomplete,
            (Shift::Kanji, [first @ 0x21..=0x7E, second @ 0x21..=0x7E, ..]) => {
                return match EUC_JP.decode_one(&[first | 0x80, second | 0x80], out) {
                    Step::Incomplete => Step::Invalid,
                    step => step,
                };
            }
            (_, [0x80..=0xFF, ..]) | (Shift::Kanji, [0x21..=0x7E, ..]) => return Step::Invalid,
            (Shift::Roman, [0x5C, ..]) => out.push('¥'),
            (Shift::Roman, [0x7E, ..]) => out.push('‾'),
            (_, [byte, ..]) => out.push(char::from(*byte)),
        }
        Step::Decoded(1)
    }

    pub(super) fn change_to(&mut self, shift: Shift, out: &mut Vec<u8>) {
        if *self != shift {
            out.extend(match shift {
                Shift::Ascii => b"\x1B(B",
                Shift::Roman => b"\x1B(J",
                Shift::Kanji => b"\x1B$B",
            });
            *self = shift;
        }
    }

    /// `None` if the encoding lacks the character.
    pub(super) fn encode_one(&mut self, character: char, out: &mut Vec<u8>) -> Option<()> {
        let (shift, code) = locate(character)?;
        self.change_to(shift, out);
        out.extend(super::table::bytes_of(code.into()));
        Some(())
    }
}
