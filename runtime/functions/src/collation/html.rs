//! The HTML ASCII case-insensitive collation (Functions 3.1 §5.3.4).

use super::codepoint::find_exactly;
use std::cmp::Ordering;
use std::ops::Range;
use xslc_model::{Collator, Result};

pub(super) struct AsciiCaseBlind;

fn folded(text: &str) -> impl Iterator<Item = u8> {
    text.bytes().map(|byte| byte.to_ascii_lowercase())
}

impl Collator for AsciiCaseBlind {
    fn compare(&self, a: &str, b: &str) -> Ordering {
        folded(a).cmp(folded(b))
    }

    fn key(&self, text: &str) -> Vec<u8> {
        folded(text).collect()
    }

    fn find(&self, text: &str, part: &str) -> Result<Option<Range<usize>>> {
        Ok(find_exactly(&text.to_ascii_lowercase(), &part.to_ascii_lowercase()))
    }

    fn starts_with(&self, text: &str, part: &str) -> Result<bool> {
        Ok(text.get(..part.len()).is_some_and(|start| start.eq_ignore_ascii_case(part)))
    }

    fn ends_with(&self, text: &str, part: &str) -> Result<bool> {
        let end = text.len().checked_sub(part.len()).and_then(|start| text.get(start..));
        Ok(end.is_some_and(|end| end.eq_ignore_ascii_case(part)))
    }
}
