//! Patterns so plain that a direct search is done before an automaton could be built.

use super::syntax::Term;
use crate::regex::syntax::classes;
use memchr::memmem::Finder;
use regex_syntax::hir::ClassUnicode;
use std::ops::Range;

pub(super) struct Simple {
    body: Body,
    at_start: bool,
    at_end: bool,
}

enum Body {
    Literal(Box<Finder<'static>>),
    /// One character of a set, or a greedy run of them.
    Run {
        set: ClassUnicode,
        ascii: u128,
        repeats: bool,
    },
}

fn only_character(term: &Term) -> Option<char> {
    match term {
        Term::Set(set) => {
            set.ranges().first().filter(|only| set.ranges().len() == 1 && only.len() == 1).map(|only| only.start())
        }
        _ => None,
    }
}

fn run(set: &ClassUnicode, repeats: bool) -> Body {
    let ascii = (0..128_u8).filter(|byte| classes::contains(set, (*byte).into())).map(|byte| 1 << byte).sum();
    Body::Run { set: set.clone(), ascii, repeats }
}

impl Simple {
    pub fn recognise(term: &Term, multi_line: bool) -> Option<Simple> {
        let Term::Sequence(terms) = term else { return None };
        let at_start = !multi_line && matches!(terms.first(), Some(Term::Start));
        let at_end = !multi_line && matches!(terms.last(), Some(Term::End));
        let terms = &terms[usize::from(at_start)..terms.len() - usize::from(at_end)];
        let body = match (terms.iter().map(only_character).collect::<Option<String>>(), terms) {
            (Some(literal), _) => Body::Literal(Box::new(Finder::new(&literal).into_owned())),
            (_, [Term::Set(set)]) => run(set, false),
            (_, [Term::Repeat { term, min: 1, max: None, is_greedy: true }]) if let Term::Set(set) = &**term => {
                run(set, true)
            }
            _ => return None,
        };
        Some(Simple { body, at_start, at_end })
    }

    #[inline]
    pub fn find(&self, text: &str, from: usize) -> Option<Range<usize>> {
        let rest = &text[from..];
        let found = match &self.body {
            Body::Literal(finder) => {
                let needle = finder.needle();
                let rest = rest.as_bytes();
                let start = match (self.at_start, self.at_end) {
                    (_, true) => rest.strip_suffix(needle)?.len(),
                    (true, _) => rest.starts_with(needle).then_some(0)?,
                    _ => finder.find(rest)?,
                };
                start..start + needle.len()
            }
            Body::Run { set, ascii, repeats } => {
                let is_in = |c: char| if c.is_ascii() { ascii >> c as u32 & 1 == 1 } else { classes::contains(set, c) };
                let start = match (self.at_start, self.at_end) {
                    (true, _) => 0,
                    (_, true) if *repeats => rest.trim_end_matches(is_in).len(),
                    (_, true) => rest.strip_suffix(is_in)?.len(),
                    _ => rest.find(is_in)?,
                };
                let after = rest[start..].strip_prefix(is_in)?;
                start..rest.len() - if *repeats { after.trim_start_matches(is_in) } else { after }.len()
            }
        };
        let found = from + found.start..from + found.end;
        ((!self.at_start || found.start == 0) && (!self.at_end || found.end == text.len())).then_some(found)
    }
}
