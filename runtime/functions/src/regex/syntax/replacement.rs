//! The replacement strings of `fn:replace` (Functions 3.1 §5.6.4).

use xslc_model::{Result, bail};

/// Literal text, and the group that follows it.
pub(crate) struct Piece<'a> {
    pub literal: &'a str,
    pub group: Option<usize>,
}

impl<'a> Piece<'a> {
    pub fn literal(literal: &'a str) -> Piece<'a> {
        Piece { literal, group: None }
    }
}

pub(crate) fn parse_replacement(replacement: &str, groups: usize) -> Result<Vec<Piece<'_>>> {
    let mut pieces = Vec::new();
    let mut rest = replacement;
    while let Some(special) = rest.find(['\\', '$']) {
        let literal = &rest[..special];
        let after = &rest[special + 1..];
        rest = match rest.as_bytes()[special..] {
            [b'\\', b'\\' | b'$', ..] => {
                pieces.extend([Piece::literal(literal), Piece::literal(&after[..1])]);
                &after[1..]
            }
            [b'$', b'0'..=b'9', ..] => {
                let mut number = 0;
                let mut length = 0;
                for digit in after.bytes().take_while(u8::is_ascii_digit) {
                    let longer = number * 10 + usize::from(digit - b'0');
                    if longer > groups.max(9) {
                        break;
                    }
                    number = longer;
                    length += 1;
                }
                pieces.push(Piece { literal, group: Some(number) });
                &after[length..]
            }
            [b'$', ..] => bail!("FORX0004", "in the replacement \"{replacement}\", expected a digit after `$`"),
            _ => bail!("FORX0004", "in the replacement \"{replacement}\", expected `\\` or `$` after `\\`"),
        };
    }
    pieces.push(Piece::literal(rest));
    Ok(pieces)
}
