//! Element type declarations (XML 1.0 §3.2).

use super::scanner::Scanner;
use crate::input::syntax;
use crate::input::syntax::fault::Scan;

impl Scanner<'_, '_> {
    pub fn element_declaration(&mut self) -> Scan<()> {
        self.require_space()?;
        let name = self.name()?;
        self.in_content_model = true;
        self.require_space()?;
        let is_element_only = !(self.eat("EMPTY") || self.eat("ANY")) && self.content_model()?;
        self.in_content_model = false;
        let index = self.dtd.declare(name);
        self.dtd.element_types[index].element_only.get_or_insert(is_element_only);
        Ok(())
    }

    /// Checks a model in parentheses, and tells whether it has elements only.
    fn content_model(&mut self) -> Scan<bool> {
        self.expect("(")?;
        self.space()?;
        if self.eat("#PCDATA") {
            self.mixed_content()?;
            return Ok(false);
        }
        // For each open group, the separator that it uses.
        let mut groups = vec![None];
        loop {
            while self.eat("(") {
                groups.push(None);
                self.space()?;
            }
            self.skip_name()?;
            loop {
                self.frame.at += usize::from(matches!(self.peek(), Some(b'?' | b'*' | b'+')));
                let Some(separator) = groups.last_mut() else { return Ok(true) };
                self.space()?;
                match self.peek() {
                    Some(b')') => {
                        groups.pop();
                    }
                    Some(found @ (b'|' | b',')) if separator.is_none_or(|used| used == found) => {
                        *separator = Some(found);
                        break;
                    }
                    _ => return Err(self.expected("`)` or the separator of this group")),
                }
                self.frame.at += 1;
            }
            self.frame.at += 1;
            self.space()?;
        }
    }

    fn mixed_content(&mut self) -> Scan<()> {
        self.space()?;
        if self.eat(")") {
            self.eat("*");
            return Ok(());
        }
        while self.eat("|") {
            self.space()?;
            self.skip_name()?;
            self.space()?;
        }
        self.expect(")*")
    }
}

/// Leaves out each `| name` that another `|` follows. A model is well-formed with them just if it is without, and
/// large DTDs repeat the same long choices many times.
pub(super) fn abbreviate_choices(model: &str, longest_name: usize) -> String {
    let bytes = model.as_bytes();
    let mut short = String::new();
    let mut at = 0;
    while let Some(length) = memchr::memchr(b'|', &bytes[at..]) {
        short.push_str(&model[at..=at + length]);
        at += length + 1;
        loop {
            let start = syntax::skip_space(bytes, at);
            let end = syntax::token_end(model, start);
            let bar = syntax::skip_space(bytes, end);
            if !syntax::starts_name(model, start) || end - start > longest_name || bytes.get(bar) != Some(&b'|') {
                break;
            }
            at = bar + 1;
        }
    }
    short + &model[at..]
}
