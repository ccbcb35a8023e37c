//! Writes a parsed pattern in the syntax of the `regex` and `fancy-regex` crates.

use super::syntax::{Flags, Term};
use std::fmt::Write;

/// In multi-line mode no line starts or ends after a final newline, and a linear engine cannot look ahead to see
/// that. So it searches such a text with this byte appended. It is not UTF-8: no set matches it, `$` does not match
/// before it, and neither `\b` nor `\B` holds next to it.
pub(super) const END_GUARD: u8 = 0xFF;

pub(super) struct Translator {
    pub flags: Flags,
    pub is_backtracking: bool,
}

impl Translator {
    pub fn write(&self, term: &Term, out: &mut String) {
        match term {
            Term::Set(set) if set.ranges().is_empty() => out.push_str(r"[^\x00-\x{10FFFF}]"),
            Term::Set(set) => {
                out.push('[');
                for range in set.ranges() {
                    write!(out, r"\x{{{:X}}}-\x{{{:X}}}", u32::from(range.start()), u32::from(range.end())).ok();
                }
                out.push(']');
            }
            Term::Start if !self.flags.multi_line => out.push('^'),
            Term::End if !self.flags.multi_line => out.push('$'),
            Term::Start if self.is_backtracking => out.push_str(r"(?:^|(?<=\n)(?!$))"),
            Term::End if self.is_backtracking => out.push_str(r"(?:(?=\n)|(?<!\n)$)"),
            Term::Start => out.push_str(r"(?m:^)(?:\b|\B)"),
            Term::End => out.push_str("(?m:$)"),
            Term::Sequence(terms) => {
                for term in terms {
                    self.write(term, out);
                }
            }
            Term::Choice(terms) => {
                for (index, term) in terms.iter().enumerate() {
                    out.push_str(if index == 0 { "(?:" } else { "|" });
                    self.write(term, out);
                }
                out.push(')');
            }
            Term::Capture(term) => self.write_group("(", term, out),
            Term::Repeat { term, min, max, is_greedy } => {
                self.write_group("(?:", term, out);
                if self.is_backtracking && term.min_length() == 0 {
                    // It refuses to repeat what is plainly empty, so add a branch that never matches.
                    out.insert_str(out.len() - 1, r"|[^\x00-\x{10FFFF}]");
                }
                let max = max.map_or(String::new(), |max| max.to_string());
                write!(out, "{{{min},{max}}}{}", if *is_greedy { "" } else { "?" }).ok();
            }
            Term::Look { term, kind } => self.write_group(&format!("({}", kind.opening()), term, out),
            Term::Atomic(term) => self.write_group("(?>", term, out),
            Term::StrictBackReference { group, is_case_blind } => {
                write!(out, r"(?{}:\{group})", if *is_case_blind { "i" } else { "" }).ok();
            }
            // A group that took no part stands for the empty string.
            Term::BackReference(group) => {
                write!(out, r"(?({group})(?{}:\{group}))", if self.flags.case_blind { "i" } else { "" }).ok();
            }
        }
    }

    fn write_group(&self, opening: &str, term: &Term, out: &mut String) {
        out.push_str(opening);
        xslc_model::with_stack(|| self.write(term, out));
        out.push(')');
    }
}
