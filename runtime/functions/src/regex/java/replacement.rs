//! Java's replacement strings, in which `${name}` is a group and a backslash quotes any character.

use crate::regex::syntax::Parsed;
use crate::regex::syntax::Piece;
use xslc_model::{Result, error};

pub(in crate::regex) fn parse_replacement<'r>(replacement: &'r str, pattern: &Parsed) -> Result<Vec<Piece<'r>>> {
    let wrong = |expected: &str| error!("FORX0004", "in the replacement \"{replacement}\", expected {expected}");
    let mut pieces = Vec::new();
    let mut rest = replacement;
    while let Some(special) = rest.find(['\\', '$']) {
        let literal = &rest[..special];
        let after = &rest[special + 1..];
        if rest[special..].starts_with('\\') {
            let length = after.chars().next().ok_or_else(|| wrong("a character after `\\`"))?.len_utf8();
            pieces.extend([Piece::literal(literal), Piece::literal(&after[..length])]);
            rest = &after[length..];
        } else {
            let (group, following) =
                group_at(after, pattern).ok_or_else(|| wrong("a group of the pattern after `$`"))?;
            pieces.push(Piece { literal, group: Some(group) });
            rest = following;
        }
    }
    pieces.push(Piece::literal(rest));
    Ok(pieces)
}

/// The group that the text starts by naming, and what follows.
fn group_at<'t>(text: &'t str, pattern: &Parsed) -> Option<(usize, &'t str)> {
    if let Some((name, rest)) = text.strip_prefix('{').and_then(|text| text.split_once('}')) {
        return pattern.names.iter().find(|(own, _)| own == name).map(|(_, group)| (*group, rest));
    }
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let with_length = |length: usize| Some((text[..length].parse().ok()?, &text[length..]));
    (1..=digits).rev().filter_map(with_length).find(|(group, _)| *group < pattern.parents.len())
}
