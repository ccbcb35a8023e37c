//! Catalogs in the SGML form (OASIS TR 9401).

use super::file::{CatalogFile, Entry, Rule, Space};
use xslc_model::{Str, lexical, uri};

/// The next word or quoted literal, after any comments.
fn token<'t>(text: &mut &'t str) -> Option<&'t str> {
    *text = text.trim_start_matches(lexical::is_space);
    while let Some(comment) = text.strip_prefix("--") {
        *text = comment.split_once("--")?.1.trim_start_matches(lexical::is_space);
    }
    let (token, rest) = match text.chars().next()? {
        quote @ ('"' | '\'') => text[1..].split_once(quote)?,
        _ => text.split_once(lexical::is_space).unwrap_or((text, "")),
    };
    *text = rest;
    Some(token)
}

struct SgmlReader<'t> {
    rest: &'t str,
    base: Str,
    entries: Vec<Entry>,
}

impl SgmlReader<'_> {
    /// `None` at the end of the text.
    fn read_entry(&mut self) -> Option<()> {
        match token(&mut self.rest)?.to_ascii_uppercase().as_str() {
            "PUBLIC" => self.read_mapping(Space::Public, Rule::Exact)?,
            "SYSTEM" => self.read_mapping(Space::System, Rule::Exact)?,
            "DELEGATE" => self.read_mapping(Space::Public, Rule::Delegate)?,
            "CATALOG" => self.read_reference(Space::Uri, Rule::Next, "")?,
            "BASE" => self.base = uri::resolve(token(&mut self.rest)?, &self.base).into(),
            "DOCTYPE" | "DTDDECL" | "ENTITY" | "LINKTYPE" | "NOTATION" => self.skip(2)?,
            "DOCUMENT" | "OVERRIDE" | "SGMLDECL" => self.skip(1)?,
            _ => {}
        }
        Some(())
    }

    fn read_mapping(&mut self, space: Space, rule: Rule) -> Option<()> {
        let key = token(&mut self.rest)?;
        self.read_reference(space, rule, key)
    }

    fn read_reference(&mut self, space: Space, rule: Rule, key: &str) -> Option<()> {
        let reference = token(&mut self.rest)?;
        self.entries.push(Entry::new(space, rule, key, reference, self.base.clone(), true));
        Some(())
    }

    fn skip(&mut self, tokens: usize) -> Option<()> {
        for _ in 0..tokens {
            token(&mut self.rest)?;
        }
        Some(())
    }
}

impl CatalogFile {
    /// Entries that mean nothing in XML are passed over, and so is an unfinished one at the end.
    pub fn parse_sgml(text: &str, uri: &str) -> CatalogFile {
        let mut reader = SgmlReader { rest: text, base: uri.into(), entries: Vec::new() };
        while reader.read_entry().is_some() {}
        CatalogFile { entries: reader.entries }
    }
}
