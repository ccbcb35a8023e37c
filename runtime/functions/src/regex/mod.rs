//! Regular expressions (Functions 3.1 §5.6).
//!
//! A pattern is checked at once, but its automaton is built only when a search needs it. Without back-references a
//! search takes linear time; with them it has a limit on its steps.

pub(crate) mod functions;
mod java;
mod simple;
mod syntax;
#[cfg(test)]
mod tests;
mod translate;

use crate::Call;
use simple::Simple;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};
use syntax::{Flags, Parsed};
use translate::{END_GUARD, Translator};
use xslc_model::{Error, Result, Str};

const MAX_BACKTRACKING_STEPS: usize = if cfg!(test) { 100_000 } else { 10_000_000 };
const MAX_AUTOMATON_BYTES: usize = 200 << 20;

pub struct Regex {
    pattern: Str,
    flags: Flags,
    parsed: Parsed,
    min_length: usize,
    simple: Option<Simple>,
    engine: OnceLock<Result<Engine, String>>,
}

enum Engine {
    Linear(regex::bytes::Regex),
    Backtracking(fancy_regex::Regex),
}

/// Where each group matched, in bytes. Group 0 is the whole match.
pub type Groups = Vec<Option<Range<usize>>>;

/// A matching or non-matching part of a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Segment {
    /// In bytes.
    pub range: Range<usize>,
    /// Empty for a non-matching part.
    pub groups: Groups,
}

impl Segment {
    pub fn is_match(&self) -> bool {
        !self.groups.is_empty()
    }

    /// What a group captured of the text that was searched; "" if it took no part or does not exist.
    pub fn group<'a>(&self, text: &'a str, number: usize) -> &'a str {
        captured(&self.groups, text, number)
    }
}

fn captured<'a>(groups: &Groups, text: &'a str, number: usize) -> &'a str {
    groups.get(number).and_then(|range| text.get(range.clone()?)).unwrap_or("")
}

/// As [`Regex::new`], but remembered at the call site and for the run.
pub fn cached(call: &Call, pattern: &str, flags: &str) -> Result<Arc<Regex>> {
    call.cached([pattern, flags], || Regex::new(pattern, flags))
}

impl Regex {
    /// Fails with `FORX0001` for bad flags, or `FORX0002` for a bad pattern.
    pub fn new(pattern: &str, flags: &str) -> Result<Regex> {
        let mut flags = Flags::parse(flags)?;
        let parsed = if flags.is_java { java::parse(pattern, flags)? } else { syntax::parse(pattern, flags)? };
        // Java's lines are other than XPath's, so its parser has spelt them out.
        flags.multi_line &= !flags.is_java;
        let min_length = parsed.term.min_length();
        let simple = Simple::recognise(&parsed.term, flags.multi_line);
        Ok(Regex { pattern: pattern.into(), flags, parsed, min_length, simple, engine: OnceLock::new() })
    }

    pub fn matches_empty(&self) -> bool {
        // A look-around matches no characters, and yet not the empty string.
        self.min_length == 0 && (!self.flags.is_java || self.is_match("").unwrap_or(true))
    }

    pub fn is_match(&self, text: &str) -> Result<bool> {
        if self.simple.is_none()
            && !self.needs_guard(text)
            && text.len() >= self.min_length
            && let Engine::Linear(engine) = self.engine()?
        {
            return Ok(engine.is_match(text.as_bytes()));
        }
        Ok(self.search(text, false).next()?.is_some())
    }

    /// Splits a text as `xsl:analyze-string` does (XSLT 3.0 §17.1). Only a matching part can be empty.
    pub fn segments(&self, text: &str) -> Result<Vec<Segment>> {
        let mut search = self.search(text, true);
        let mut segments = Vec::new();
        let mut done = 0;
        while let Some(range) = search.next()? {
            if done < range.start {
                segments.push(Segment { range: done..range.start, groups: Vec::new() });
            }
            done = range.end;
            segments.push(Segment { range, groups: search.groups.clone() });
        }
        if done < text.len() {
            segments.push(Segment { range: done..text.len(), groups: Vec::new() });
        }
        Ok(segments)
    }

    /// The number of capturing groups.
    fn group_count(&self) -> usize {
        self.parsed.parents.len() - 1
    }

    fn needs_guard(&self, text: &str) -> bool {
        self.flags.multi_line && text.ends_with('\n')
    }

    fn search<'a>(&'a self, text: &'a str, wants_groups: bool) -> Search<'a> {
        let bytes = text.as_bytes();
        let guarded = if self.needs_guard(text) { [bytes, &[END_GUARD]].concat().into() } else { bytes.into() };
        Search { regex: self, text, guarded, from: 0, wants_groups, groups: Vec::new(), locations: None }
    }

    fn engine(&self) -> Result<&Engine> {
        self.engine.get_or_init(|| self.build()).as_ref().map_err(|why| self.over_limit(why))
    }

    fn build(&self) -> Result<Engine, String> {
        let is_backtracking = self.parsed.needs_backtracking;
        let mut native = String::new();
        Translator { flags: self.flags, is_backtracking }.write(&self.parsed.term, &mut native);
        let too_large = || "it is too large to compile".to_owned();
        if is_backtracking {
            let mut builder = fancy_regex::RegexBuilder::new(&native);
            builder.backtrack_limit(MAX_BACKTRACKING_STEPS).delegate_size_limit(MAX_AUTOMATON_BYTES);
            builder.build().map(Engine::Backtracking).map_err(|error| match error {
                fancy_regex::Error::CompileError(fancy_regex::CompileError::LookBehindNotConst) => {
                    "each branch of a look-behind must have one length".to_owned()
                }
                _ => too_large(),
            })
        } else {
            let mut builder = regex::bytes::RegexBuilder::new(&native);
            builder.size_limit(MAX_AUTOMATON_BYTES).nest_limit(syntax::MAX_DEPTH * 8);
            builder.build().map(Engine::Linear).map_err(|_| too_large())
        }
    }

    #[cold]
    fn over_limit(&self, why: &str) -> Error {
        Error::limit(format!("the regular expression \"{}\" is over a limit: {why}", self.pattern))
    }
}

/// Finds one match after another.
struct Search<'a> {
    regex: &'a Regex,
    text: &'a str,
    guarded: Cow<'a, [u8]>,
    from: usize,
    wants_groups: bool,
    /// Those of the latest match, if they are wanted.
    groups: Groups,
    locations: Option<regex::bytes::CaptureLocations>,
}

impl Search<'_> {
    #[inline]
    fn next(&mut self) -> Result<Option<Range<usize>>> {
        if self.from.saturating_add(self.regex.min_length) > self.text.len() {
            return Ok(None);
        }
        self.groups.clear();
        let found = match &self.regex.simple {
            Some(simple) => simple.find(self.text, self.from),
            None => self.run_engine()?,
        };
        let Some(found) = found.filter(|found| found.end <= self.text.len()) else { return Ok(None) };
        if self.wants_groups && self.groups.is_empty() {
            self.groups.push(Some(found.clone()));
        }
        let step = if found.is_empty() { self.text[found.end..].chars().next().map_or(1, char::len_utf8) } else { 0 };
        self.from = found.end + step;
        Ok(Some(found))
    }

    fn run_engine(&mut self) -> Result<Option<Range<usize>>> {
        let numbers = 0..=self.regex.group_count();
        Ok(match self.regex.engine()? {
            Engine::Linear(engine) if self.wants_groups && self.regex.group_count() > 0 => {
                let locations = self.locations.get_or_insert_with(|| engine.capture_locations());
                let found = engine.captures_read_at(locations, &self.guarded, self.from);
                self.groups.extend(numbers.map(|number| locations.get(number).map(|(start, end)| start..end)));
                found.map(|found| found.range())
            }
            Engine::Linear(engine) => engine.find_at(&self.guarded, self.from).map(|found| found.range()),
            Engine::Backtracking(engine) => {
                let found = engine.captures_from_pos(self.text, self.from).map_err(|_| {
                    let why = format!(
                        "it has back-references or looks around, and needs more than {MAX_BACKTRACKING_STEPS} steps"
                    );
                    self.regex.over_limit(&why)
                })?;
                let Some(found) = found else { return Ok(None) };
                self.groups.extend(numbers.map(|number| found.get(number).map(|group| group.range())));
                self.groups[0].clone()
            }
        })
    }
}
