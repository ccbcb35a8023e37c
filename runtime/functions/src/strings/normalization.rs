//! Whitespace and Unicode normalization (Functions 3.1 §5.4.5 and §5.4.6).

use super::part_of;
use crate::Call;
use icu_normalizer::properties::{
    CanonicalCombiningClassMapBorrowed, CanonicalCompositionBorrowed, CanonicalDecompositionBorrowed, Decomposed,
};
use icu_normalizer::{ComposingNormalizerBorrowed as Composing, DecomposingNormalizerBorrowed as Decomposing};
use std::borrow::Cow;
use xslc_macros::{builtin, builtins};
use xslc_model::{Result, Str, bail, lexical};

builtins![normalize_space, normalize_context_space, normalize_unicode];

/// Borrows from the text if trimming is enough.
fn collapse(text: &str) -> Cow<'_, str> {
    let text = lexical::trim(text);
    let is_loose = |pair: &[u8]| pair[0] <= b' ' && (pair[0] != b' ' || pair[1] == b' ');
    if !text.as_bytes().windows(2).any(is_loose) {
        return Cow::Borrowed(text);
    }
    let mut collapsed = String::with_capacity(text.len() + 1);
    // A form feed, which this would also split at, is not an XML character.
    for word in text.split_ascii_whitespace() {
        collapsed.push_str(word);
        collapsed.push(' ');
    }
    collapsed.pop();
    Cow::Owned(collapsed)
}

fn sharing(original: &Str, result: Cow<str>) -> Str {
    match result {
        Cow::Borrowed(part) => part_of(original, part),
        Cow::Owned(changed) => changed.into(),
    }
}

#[builtin("fn:normalize-space($text as xs:string?) as xs:string")]
fn normalize_space(text: &Str) -> Str {
    sharing(text, collapse(text))
}

#[builtin("fn:normalize-space() as xs:string", reads = FOCUS, overload)]
fn normalize_context_space(call: &Call) -> Result<Str> {
    Ok(Str::from(&*collapse(&call.context.item()?.string_value()?)))
}

/// Whether a character can combine with the one before it.
fn is_composing(c: char) -> bool {
    let completes_a_composite = |whole: char| {
        matches!(CanonicalDecompositionBorrowed::new().decompose(whole), Decomposed::Expansion(first, second)
            if second == c && CanonicalCompositionBorrowed::new().compose(first, second).is_some())
    };
    c >= '\u{300}'
        && (CanonicalCombiningClassMapBorrowed::new().get_u8(c) != 0 || ('\0'..'\u{20000}').any(completes_a_composite))
}

#[builtin("fn:normalize-unicode($text as xs:string?, $form as xs:string := ()) as xs:string")]
fn normalize_unicode(text: &Str, form: Option<&str>) -> Result<Str> {
    let normalized = match Str::from(lexical::trim(form.unwrap_or("NFC"))).to_ascii_uppercase().as_str() {
        "" => Cow::Borrowed(text.as_str()),
        "FULLY-NORMALIZED" if text.starts_with(is_composing) => {
            Cow::Owned(Composing::new_nfc().normalize(&format!(" {text}")).into_owned())
        }
        "NFC" | "FULLY-NORMALIZED" => Composing::new_nfc().normalize(text),
        "NFKC" => Composing::new_nfkc().normalize(text),
        "NFD" => Decomposing::new_nfd().normalize(text),
        "NFKD" => Decomposing::new_nfkd().normalize(text),
        other => bail!("FOCH0003", "expected NFC, NFD, NFKC, NFKD or FULLY-NORMALIZED, but found \"{other}\""),
    };
    Ok(sharing(text, normalized))
}
