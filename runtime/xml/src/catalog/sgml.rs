//! Catalogs in the SGML form (OASIS TR 9401).

use super::file::{CatalogFile, Entry, Rule, Space};
use xslc_model::{Str, lexical, uri};

/// The next word or quoted literal, after any comments.
fn token<'t>(text: &mut &'t str) -> Option<&'t str> {
    *text = text.trim_start_matches(lexical::is_space);
    while let Some(comment) = text.strip_prefix("--") {
        *text = comment.split_once("--")?.1.trim_start_matches(lexical::is_space);
    }
    let token;
    (token, *text) = match text.chars().next()? {
        quote @ ('"' | '\'') => text[1..].split_once(quote)?,
        _ => text.split_once(lexical::is_space).unwrap_or((text, "")),
    };
    Some(token)
}

impl CatalogFile {
    /// Entries that mean nothing in XML are passed over, and so is an unfinished one at the end.
    pub fn parse_sgml(mut text: &str, uri: &str) -> CatalogFile {
        let (mut entries, mut base) = (Vec::new(), Str::from(uri));
        let mut read_entry = || {
            let mut next = || token(&mut text);
            let (space, rule, key, reference) = match next()?.to_ascii_uppercase().as_str() {
                "PUBLIC" => (Space::Public, Rule::Exact, next()?, next()?),
                "SYSTEM" => (Space::System, Rule::Exact, next()?, next()?),
                "DELEGATE" => (Space::Public, Rule::Delegate, next()?, next()?),
                "CATALOG" => (Space::Uri, Rule::Next, "", next()?),
                "BASE" => return next().map(|reference| base = uri::resolve(reference, &base).into()),
                "DOCTYPE" | "DTDDECL" | "ENTITY" | "LINKTYPE" | "NOTATION" => return next().and(next()).map(drop),
                "DOCUMENT" | "OVERRIDE" | "SGMLDECL" => return next().map(drop),
                _ => return Some(()),
            };
            entries.push(Entry::new(space, rule, key, reference, base.clone(), true));
            Some(())
        };
        while read_entry().is_some() {}
        CatalogFile { entries }
    }
}
