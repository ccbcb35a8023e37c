//! Saxon's own collation, `http://saxon.sf.net/collation?…`, over the UCA.

use super::uca::Uca;
use std::cmp::Ordering;
use std::ops::Range;
use xslc_model::{Collator, Result, bail};

pub(super) struct Saxon {
    /// `None` compares by code point.
    letters: Option<Uca>,
    /// Whether a run of digits is compared as a number.
    is_alphanumeric: bool,
    /// Spaces and dashes only break ties, and at primary strength not even that.
    counts_spaces: bool,
}

/// As in Java's collators.
fn is_space_or_dash(c: char) -> bool {
    c.is_whitespace() || matches!(c, '-' | '\u{AD}' | '\u{2010}'..='\u{2015}' | '\u{2212}')
}

impl Saxon {
    pub fn new(parameters: &[(&str, &str)]) -> Result<Saxon> {
        let value_of =
            |wanted: &str| parameters.iter().rfind(|(keyword, _)| *keyword == wanted).map(|(_, value)| *value);
        let mut for_uca = Vec::new();
        for &(keyword, value) in parameters {
            match (keyword, value) {
                ("lang", _) => for_uca.push(("lang", value)),
                ("case-order", "upper-first") => for_uca.push(("caseFirst", "upper")),
                ("case-order", "lower-first") => for_uca.push(("caseFirst", "lower")),
                ("ignore-symbols", "yes") => for_uca.push(("alternate", "blanked")),
                ("strength", "primary" | "secondary" | "tertiary" | "identical") => {}
                ("ignore-case" | "ignore-modifiers" | "ignore-width" | "ignore-symbols", "yes" | "no") => {}
                ("alphanumeric", "yes" | "no" | "codepoint") | ("case-order", "#default") => {}
                // The UCA always decomposes.
                ("decomposition", "none" | "standard" | "full") => {}
                _ => bail!("FOCH0002", "Saxon's collation is not supported with `{keyword}={value}`"),
            }
        }
        let strength = match value_of("strength") {
            Some(strength) => strength,
            None if value_of("ignore-modifiers") == Some("yes") => "primary",
            None if value_of("ignore-case") == Some("yes") => "secondary",
            None if value_of("ignore-width") == Some("no") => "identical",
            None => "tertiary",
        };
        for_uca.push(("strength", strength));
        let by_code_point = value_of("alphanumeric") == Some("codepoint");
        Ok(Saxon {
            letters: if by_code_point { None } else { Some(Uca::new(&for_uca)?) },
            is_alphanumeric: by_code_point || value_of("alphanumeric") == Some("yes"),
            counts_spaces: strength != "primary" && value_of("ignore-symbols") != Some("yes"),
        })
    }

    /// No part of a key has a zero byte, so one can end each part.
    fn add_text_key(&self, text: &str, key: &mut Vec<u8>) {
        let Some(letters) = &self.letters else {
            key.extend(text.bytes().chain([0]));
            return;
        };
        key.extend(letters.key(&text.replace(is_space_or_dash, "")));
        key.push(0);
        if self.counts_spaces {
            add_tie_break(text, key);
        }
    }

    fn for_substrings(&self) -> Result<&Uca> {
        match &self.letters {
            Some(letters) if !self.is_alphanumeric => Ok(letters),
            _ => bail!("FOCH0004", "a collation with `alphanumeric` cannot match substrings"),
        }
    }
}

/// Puts `ab` before `a b`, and that before `a-b`.
fn add_tie_break(text: &str, key: &mut Vec<u8>) {
    let up_to_last = text.trim_end_matches(|c| !is_space_or_dash(c));
    for c in up_to_last.chars() {
        key.push(match c {
            _ if c.is_whitespace() => 2,
            _ if is_space_or_dash(c) => 3,
            _ => 1,
        });
    }
    key.push(0);
}

impl Collator for Saxon {
    fn compare(&self, a: &str, b: &str) -> Ordering {
        self.key(a).cmp(&self.key(b))
    }

    fn key(&self, text: &str) -> Vec<u8> {
        let mut key = Vec::new();
        let mut rest = text;
        while let Some(start) = rest.find(|c: char| c.is_ascii_digit()).filter(|_| self.is_alphanumeric) {
            let (before, from_number) = rest.split_at(start);
            rest = from_number.trim_start_matches(|c: char| c.is_ascii_digit());
            let number = from_number[..from_number.len() - rest.len()].trim_start_matches('0');
            self.add_text_key(before, &mut key);
            key.extend((number.len() as u32).to_be_bytes());
            key.extend(number.bytes());
        }
        self.add_text_key(rest, &mut key);
        key
    }

    fn find(&self, text: &str, part: &str) -> Result<Option<Range<usize>>> {
        self.for_substrings()?.find(text, part)
    }

    fn starts_with(&self, text: &str, part: &str) -> Result<bool> {
        self.for_substrings()?.starts_with(text, part)
    }

    fn ends_with(&self, text: &str, part: &str) -> Result<bool> {
        self.for_substrings()?.ends_with(text, part)
    }
}
