//! Decimal digit patterns (Functions 3.1 §4.6.1).

use icu_properties::CodePointMapData;
use icu_properties::props::{GeneralCategory, GeneralCategoryGroup};
use xslc_model::Str;

fn category(c: char) -> GeneralCategory {
    CodePointMapData::<GeneralCategory>::new().get(c)
}

/// Whether a character is a letter or a number.
pub(crate) fn is_alphanumeric(c: char) -> bool {
    GeneralCategoryGroup::Letter.union(GeneralCategoryGroup::Number).contains(category(c))
}

/// The zero of the family that a digit is in.
pub(crate) fn zero_of(digit: char) -> Option<char> {
    if digit.is_ascii() {
        return digit.is_ascii_digit().then_some('0');
    }
    // Families are runs of ten, and some follow one another directly.
    let run = ('\0'..=digit).rev().take_while(|c| category(*c) == GeneralCategory::DecimalNumber).count();
    char::from_u32(u32::from(digit) - run.checked_sub(1)? as u32 % 10)
}

/// An ASCII digit in the family of `zero`.
#[inline]
pub(crate) fn in_family(zero: char, digit: u8) -> char {
    char::from_u32(u32::from(zero) + u32::from(digit - b'0')).unwrap_or(zero)
}

#[derive(Clone)]
pub(crate) struct Separator {
    /// The number of digits to its right.
    pub position: usize,
    pub sign: Str,
}

/// Where separators go, by the number of digits to their right.
#[derive(Clone, Default)]
pub(crate) enum Grouping {
    #[default]
    None,
    Regular(usize, Str),
    Irregular(Vec<Separator>),
}

impl Grouping {
    /// From the separators of a picture with this many digit signs, from right to left.
    pub fn new(separators: Vec<Separator>, digit_signs: usize) -> Grouping {
        let Some(first) = separators.first() else { return Grouping::None };
        let size = first.position;
        let are_evenly_spaced = (1..).zip(&separators).all(|(n, it)| it.position == n * size && it.sign == first.sign);
        let is_regular = are_evenly_spaced && digit_signs <= (separators.len() + 1) * size;
        if is_regular { Grouping::Regular(size, first.sign.clone()) } else { Grouping::Irregular(separators) }
    }

    pub fn rightmost(&self) -> (usize, &str) {
        match self {
            Grouping::Regular(size, separator) => (*size, separator),
            Grouping::Irregular(all) if let Some(first) = all.first() => (first.position, &first.sign),
            _ => (0, ""),
        }
    }

    #[inline]
    pub fn at(&self, position: usize) -> &str {
        match self {
            Grouping::Regular(size, separator) if position.is_multiple_of(*size) => separator,
            Grouping::Irregular(separators) => {
                separators.binary_search_by_key(&position, |it| it.position).map_or("", |index| &separators[index].sign)
            }
            _ => "",
        }
    }
}

#[derive(Clone)]
pub(crate) struct DigitPattern {
    pub zero: char,
    pub mandatory: usize,
    pub optional: usize,
    pub grouping: Grouping,
}

impl DigitPattern {
    pub const fn padded(zero: char, mandatory: usize) -> DigitPattern {
        DigitPattern { zero, mandatory, optional: 0, grouping: Grouping::None }
    }

    /// `01:01`
    pub fn hours_and_minutes() -> DigitPattern {
        DigitPattern { grouping: Grouping::Regular(2, ":".into()), ..DigitPattern::padded('0', 4) }
    }

    /// `None` if the token has no digit, and so is not meant as a pattern. An error is the rule that it breaks.
    pub fn parse(token: &str) -> Option<Result<DigitPattern, &'static str>> {
        let mut pattern = DigitPattern::padded(token.chars().find_map(zero_of)?, 0);
        let mut separators: Vec<Separator> = Vec::new();
        let misplaced = "a grouping separator must be between two digit signs";
        for c in token.chars().rev() {
            let position = pattern.digit_signs();
            match zero_of(c) {
                Some(zero) if zero != pattern.zero => return Some(Err("its digits must be of one family")),
                Some(_) if pattern.optional > 0 => return Some(Err("`#` must not follow a digit")),
                Some(_) => pattern.mandatory += 1,
                None if c == '#' => pattern.optional += 1,
                None if is_alphanumeric(c) => return Some(Err("it must not mix digits and letters")),
                None if separators.last().map_or(0, |last| last.position) == position => return Some(Err(misplaced)),
                None => separators.push(Separator { position, sign: c.into() }),
            }
        }
        if separators.last().is_some_and(|last| last.position == pattern.digit_signs()) {
            return Some(Err(misplaced));
        }
        pattern.grouping = Grouping::new(separators, pattern.digit_signs());
        Some(Ok(pattern))
    }

    pub fn digit_signs(&self) -> usize {
        self.mandatory + self.optional
    }

    /// Writes ASCII digits padded, grouped and in this family.
    pub fn write(&self, digits: &str, out: &mut String) {
        let padding = std::iter::repeat_n(b'0', self.mandatory.saturating_sub(digits.len()));
        let mut to_the_right = self.mandatory.max(digits.len());
        for digit in padding.chain(digits.bytes()) {
            out.push(in_family(self.zero, digit));
            to_the_right -= 1;
            if to_the_right > 0 {
                out.push_str(self.grouping.at(to_the_right));
            }
        }
    }
}
