//! The `oasis-xml-catalog` instruction, by which a document names a catalog (XML Catalogs 1.1 §5.1).

pub(crate) const TARGET: &str = "oasis-xml-catalog";

/// The reference in `catalog="…"`.
pub(crate) fn reference_in(data: &str) -> Option<&str> {
    let value = data.strip_prefix("catalog")?.trim_start().strip_prefix('=')?.trim_start();
    let quote = value.chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
    let (reference, _) = value[1..].split_once(quote)?;
    Some(reference)
}
