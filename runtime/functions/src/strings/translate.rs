//! `fn:translate` (Functions 3.1 §5.4.9).

use crate::Call;
use xslc_macros::{builtin, builtins};
use xslc_model::{Result, Str};

builtins![translate];

/// What each character becomes; `None` if it is removed.
struct Translation {
    ascii: [Option<char>; 128],
    /// Sorted.
    others: Vec<(char, Option<char>)>,
}

impl Translation {
    fn new(from: &str, to: &str) -> Translation {
        let mut replacements = to.chars();
        let mut pairs: Vec<_> = from.chars().map(|c| (c, replacements.next())).collect();
        // The sort is stable, so the first occurrence of a character is the one that stays.
        pairs.sort_by_key(|(c, _)| *c);
        pairs.dedup_by_key(|(c, _)| *c);
        let others = pairs.split_off(pairs.partition_point(|(c, _)| c.is_ascii()));
        let mut ascii = std::array::from_fn(|code| Some(char::from(code as u8)));
        for (c, replacement) in pairs {
            ascii[c as usize] = replacement;
        }
        Translation { ascii, others }
    }

    #[inline]
    fn of(&self, c: char) -> Option<char> {
        if let Some(replacement) = self.ascii.get(c as usize) {
            return *replacement;
        }
        let Ok(found) = self.others.binary_search_by_key(&c, |(c, _)| *c) else { return Some(c) };
        let (_, replacement) = self.others[found];
        replacement
    }
}

#[builtin("fn:translate($text as xs:string?, $from as xs:string, $to as xs:string) as xs:string")]
fn translate(call: &Call, text: &Str, from: &str, to: &str) -> Result<Str> {
    let is_untouched = match from.as_bytes() {
        [only] => memchr::memchr(*only, text.as_bytes()).is_none(),
        _ => text.is_empty() || from.is_empty(),
    };
    if is_untouched {
        return Ok(text.clone());
    }
    let translation = call.cached([from, to], || Ok(Translation::new(from, to)))?;
    let Some(first) = text.find(|c| translation.of(c) != Some(c)) else { return Ok(text.clone()) };
    let mut translated = String::with_capacity(text.len());
    translated.push_str(&text[..first]);
    translated.extend(text[first..].chars().filter_map(|c| translation.of(c)));
    Ok(translated.into())
}
