//! The sets of characters that escapes stand for (XSD 1.1 §G.4.2).

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

const CATEGORIES: &str =
    "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";

const NAME_START: &str = r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}";
const NAME_REST: &str = r"\-.0-9\xB7\x{300}-\x{36F}\x{203F}\x{2040}";

pub(crate) fn range(first: char, last: char) -> ClassUnicode {
    ClassUnicode::new([ClassUnicodeRange::new(first, last)])
}

pub(crate) fn listed(characters: &str) -> ClassUnicode {
    ClassUnicode::new(characters.chars().map(|c| ClassUnicodeRange::new(c, c)))
}

pub(crate) fn complement(mut set: ClassUnicode) -> ClassUnicode {
    set.negate();
    set
}

#[inline]
pub(crate) fn contains(set: &ClassUnicode, c: char) -> bool {
    let ranges = set.ranges();
    ranges.get(ranges.partition_point(|range| range.end() < c)).is_some_and(|range| range.start() <= c)
}

/// Adds the case-variants of Functions 3.1 §5.6.2.
pub(crate) fn with_case_variants(mut set: ClassUnicode) -> ClassUnicode {
    set.case_fold_simple();
    // Case folding keeps the dotless i apart, though its upper case is I.
    if contains(&set, 'i') || contains(&set, 'ı') {
        set.union(&listed("iIı"));
    }
    set
}

/// Reads a class in the syntax of the `regex` crate, which has the Unicode tables.
pub(crate) fn native(class: &str) -> Option<ClassUnicode> {
    match regex_syntax::parse(class).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(set)) => Some(set),
        HirKind::Literal(only) => Some(listed(str::from_utf8(&only.0).ok()?)),
        _ => None,
    }
}

/// The set for the letter after a backslash.
pub(crate) fn multi_character_escape(letter: char) -> Option<ClassUnicode> {
    let set = match letter.to_ascii_lowercase() {
        's' => listed(" \t\n\r"),
        'i' => native(&format!("[{NAME_START}]"))?,
        'c' => native(&format!("[{NAME_START}{NAME_REST}]"))?,
        'd' => native(r"\p{Nd}")?,
        'w' => native(r"[^\p{P}\p{Z}\p{C}]")?,
        _ => return None,
    };
    Some(if letter.is_ascii_uppercase() { complement(set) } else { set })
}

/// The set for the name in `\p{…}`.
pub(crate) fn property(name: &str) -> Option<ClassUnicode> {
    match name.strip_prefix("Is") {
        Some(name) => block(name),
        None if CATEGORIES.split(' ').any(|known| known == name) => native(&format!(r"\p{{gc={name}}}")),
        None => None,
    }
}

fn block(name: &str) -> Option<ClassUnicode> {
    // XSD 1.1 keeps the names that three blocks had in Unicode 3.1.
    let name = match name {
        "Greek" => "GreekandCoptic",
        "CombiningMarksforSymbols" => "CombiningDiacriticalMarksforSymbols",
        "PrivateUse" => return native(r"[\x{E000}-\x{F8FF}\x{F0000}-\x{FFFFD}\x{100000}-\x{10FFFD}]"),
        "HighSurrogates" | "HighPrivateUseSurrogates" | "LowSurrogates" => return Some(ClassUnicode::empty()),
        _ => name,
    };
    let mut next = 0;
    while next <= u32::from(char::MAX) {
        match char::from_u32(next).and_then(unicode_blocks::find_unicode_block) {
            Some(block) if block.name().chars().filter(|c| *c != ' ').eq(name.chars()) => {
                return Some(range(char::from_u32(block.start())?, char::from_u32(block.end())?));
            }
            Some(block) => next = block.end() + 1,
            // Blocks start at multiples of 16.
            None => next += 16,
        }
    }
    None
}
