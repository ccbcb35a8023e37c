//! Parses the syntax of `java.util.regex`, which Saxon's flags `;j` and `!` ask for.

mod replacement;
mod sets;

pub(super) use replacement::parse_replacement;

use crate::regex::syntax::classes;
use crate::regex::syntax::{Bounds, Flags, LookAround, MAX_DEPTH, Parsed, Term};
use xslc_model::{Error, Result, error};

const LINE_ENDS: &str = "\n\r\u{85}\u{2028}\u{2029}";

pub(super) fn parse(pattern: &str, flags: Flags) -> Result<Parsed> {
    let parsed =
        Parsed { term: Term::Sequence(Vec::new()), parents: vec![0], needs_backtracking: false, names: Vec::new() };
    let mut parser = Parser { pattern, rest: pattern, flags, unicode_classes: false, depth: 0, open_group: 0, parsed };
    let term = if flags.literal { parser.literal(pattern) } else { parser.choice()? };
    if !flags.literal && !parser.rest.is_empty() {
        return Err(parser.invalid("this `)` has no `(`"));
    }
    Ok(Parsed { term, ..parser.parsed })
}

struct Parser<'a> {
    pattern: &'a str,
    rest: &'a str,
    /// They may change within the pattern, as by `(?i)`.
    flags: Flags,
    /// `(?U)`: without it `\w`, `\d` and `\s` are of ASCII alone.
    unicode_classes: bool,
    depth: u32,
    open_group: usize,
    parsed: Parsed,
}

fn one_of(characters: &str) -> Term {
    Term::Set(classes::listed(characters))
}

impl<'a> Parser<'a> {
    #[cold]
    fn invalid(&self, why: &str) -> Error {
        let position = self.pattern[..self.pattern.len() - self.rest.len()].chars().count();
        error!("FORX0002", "the Java regular expression \"{}\" is invalid at character {position}: {why}", self.pattern)
    }

    fn eat(&mut self, wanted: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(wanted) else { return false };
        self.rest = rest;
        true
    }

    fn next(&mut self) -> Result<char> {
        let c = self.rest.chars().next().ok_or_else(|| self.invalid("it ends too soon"))?;
        self.rest = &self.rest[c.len_utf8()..];
        Ok(c)
    }

    /// Takes the text up to `end`, and that too.
    fn until(&mut self, end: &str) -> Result<&'a str> {
        let (text, rest) = self.rest.split_once(end).ok_or_else(|| self.invalid(&format!("expected `{end}`")))?;
        self.rest = rest;
        Ok(text)
    }

    /// With the flag `x`, passes over white space and comments.
    fn skip_blanks(&mut self) {
        while self.flags.free_spacing {
            self.rest = self.rest.trim_ascii_start();
            if !self.eat("#") {
                break;
            }
            self.rest = self.rest.split_once('\n').map_or("", |(_, rest)| rest);
        }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_DEPTH {
            return Err(Error::limit(format!("a regular expression is nested deeper than the limit of {MAX_DEPTH}")));
        }
        self.depth += 1;
        let parsed = xslc_model::with_stack(|| parse(self));
        self.depth -= 1;
        parsed
    }

    fn literal(&self, text: &str) -> Term {
        Term::Sequence(text.chars().map(|c| Term::Set(self.range(c, c))).collect())
    }

    fn choice(&mut self) -> Result<Term> {
        let mut branches = vec![self.branch()?];
        while self.eat("|") {
            branches.push(self.branch()?);
        }
        Ok(if branches.len() == 1 { branches.swap_remove(0) } else { Term::Choice(branches) })
    }

    fn branch(&mut self) -> Result<Term> {
        let mut pieces = Vec::new();
        loop {
            self.skip_blanks();
            if self.rest.is_empty() || self.rest.starts_with(['|', ')']) {
                return Ok(Term::Sequence(pieces));
            }
            let atom = if self.eat(r"\Q") { self.quotation(&mut pieces) } else { self.atom()? };
            pieces.push(self.quantified(atom)?);
        }
    }

    /// Adds what is between `\Q` and `\E`, but for its last character, which a quantifier would repeat.
    fn quotation(&mut self, pieces: &mut Vec<Term>) -> Term {
        let (text, rest) = self.rest.split_once(r"\E").unwrap_or((self.rest, ""));
        self.rest = rest;
        let (start, last) = text.split_at(text.char_indices().next_back().map_or(0, |(at, _)| at));
        pieces.push(self.literal(start));
        self.literal(last)
    }

    fn bounds(&mut self) -> Result<Option<Bounds>> {
        for (symbol, bounds) in [("?", Bounds::OPTIONAL), ("*", Bounds::ANY), ("+", Bounds::ONE_OR_MORE)] {
            if self.eat(symbol) {
                return Ok(Some(bounds));
            }
        }
        if !self.eat("{") {
            return Ok(None);
        }
        let text = self.until("}")?;
        let number = |digits: &str| digits.parse::<u32>().map_err(|_| self.invalid("expected a number in `{…}`"));
        let (lower, upper) = text.split_once(',').unwrap_or((text, text));
        let min = number(lower)?;
        let max = if upper.is_empty() { None } else { Some(number(upper)?) };
        if max.is_some_and(|max| max < min) {
            return Err(self.invalid("the upper bound of this quantifier is below its lower bound"));
        }
        Ok(Some(Bounds { min, max }))
    }

    fn quantified(&mut self, atom: Term) -> Result<Term> {
        self.skip_blanks();
        let Some(Bounds { min, max }) = self.bounds()? else { return Ok(atom) };
        let is_greedy = !self.eat("?");
        let repeat = Term::Repeat { term: Box::new(atom), min, max, is_greedy };
        let is_possessive = is_greedy && self.eat("+");
        Ok(if is_possessive { self.atomic(repeat) } else { repeat })
    }

    fn atomic(&mut self, term: Term) -> Term {
        self.parsed.needs_backtracking = true;
        Term::Atomic(Box::new(term))
    }

    fn look(&mut self, kind: LookAround, term: Term) -> Term {
        self.parsed.needs_backtracking = true;
        Term::Look { term: Box::new(term), kind }
    }

    fn atom(&mut self) -> Result<Term> {
        Ok(match self.next()? {
            '^' if self.flags.multi_line => self.line_start(),
            '^' => Term::Start,
            '$' if self.flags.multi_line => self.line_end(),
            '$' => self.end_of_last_line(),
            '.' => Term::Set(classes::complement(classes::listed(if self.flags.dot_all { "" } else { LINE_ENDS }))),
            '(' => self.nested(Self::group)?,
            '[' => Term::Set(self.nested(Self::class)?),
            '\\' => self.escaped_atom()?,
            c @ ('?' | '*' | '+' | '{') => return Err(self.invalid(&format!("this `{c}` has nothing to repeat"))),
            c => Term::Set(self.range(c, c)),
        })
    }

    fn not_within_crlf(&mut self) -> Term {
        let within = Term::Sequence(vec![self.look(LookAround::Behind, one_of("\r")), one_of("\n")]);
        self.look(LookAround::NotAhead, within)
    }

    fn line_start(&mut self) -> Term {
        let after_line = vec![self.look(LookAround::Behind, one_of(LINE_ENDS)), self.not_within_crlf()];
        let anywhere = Term::Choice(vec![Term::Start, Term::Sequence(after_line)]);
        Term::Sequence(vec![anywhere, self.look(LookAround::NotAhead, Term::End)])
    }

    fn line_end(&mut self) -> Term {
        let before_end = self.look(LookAround::Ahead, Term::Choice(vec![one_of(LINE_ENDS), Term::End]));
        Term::Sequence(vec![before_end, self.not_within_crlf()])
    }

    fn line_break() -> Term {
        Term::Choice(vec![Term::Sequence(vec![one_of("\r"), one_of("\n")]), one_of(LINE_ENDS)])
    }

    /// The end, or before a line break at the end.
    fn end_of_last_line(&mut self) -> Term {
        let line_break = Term::Repeat { term: Box::new(Self::line_break()), min: 0, max: Some(1), is_greedy: true };
        let before_end = self.look(LookAround::Ahead, Term::Sequence(vec![line_break, Term::End]));
        Term::Sequence(vec![before_end, self.not_within_crlf()])
    }

    fn word_boundary(&mut self, is_negated: bool) -> Term {
        let word = || Term::Set(classes::native(r"[\p{L}\p{Nd}\p{Mn}_]").unwrap_or_else(|| classes::listed("")));
        let next_after_word = if is_negated { LookAround::Ahead } else { LookAround::NotAhead };
        let next_after_other = if is_negated { LookAround::NotAhead } else { LookAround::Ahead };
        let after_word = vec![self.look(LookAround::Behind, word()), self.look(next_after_word, word())];
        let after_other = vec![self.look(LookAround::NotBehind, word()), self.look(next_after_other, word())];
        Term::Choice(vec![Term::Sequence(after_word), Term::Sequence(after_other)])
    }

    fn escaped_atom(&mut self) -> Result<Term> {
        let from_letter = self.rest;
        Ok(match self.next()? {
            'A' => Term::Start,
            'z' => Term::End,
            'Z' => self.end_of_last_line(),
            'b' => self.word_boundary(false),
            'B' => self.word_boundary(true),
            'R' => Term::Choice(vec![Self::line_break(), one_of("\u{B}\u{C}")]),
            'k' if self.eat("<") => {
                let name = self.until(">")?;
                let group = self.parsed.names.iter().find(|(own, _)| own == name).map(|(_, group)| *group);
                self.back_reference(group.unwrap_or(usize::MAX))?
            }
            digit @ '1'..='9' => {
                let group = self.group_number(digit);
                self.back_reference(group)?
            }
            _ => {
                self.rest = from_letter;
                Term::Set(self.escaped_set()?)
            }
        })
    }

    /// Takes as many digits as make the number of a group that has begun.
    fn group_number(&mut self, first_digit: char) -> usize {
        let mut number = first_digit as usize - '0' as usize;
        while let Some(digit) = self.rest.chars().next().and_then(|c| c.to_digit(10))
            && number * 10 + (digit as usize) < self.parsed.parents.len()
        {
            number = number * 10 + digit as usize;
            self.rest = &self.rest[1..];
        }
        number
    }

    fn back_reference(&mut self, group: usize) -> Result<Term> {
        if group >= self.parsed.parents.len() {
            return Err(self.invalid("no such group comes before this back-reference"));
        }
        self.parsed.needs_backtracking = true;
        Ok(Term::StrictBackReference { group, is_case_blind: self.flags.case_blind })
    }

    /// What is in parentheses, up to the closing one. Flags that are set in there end with it.
    fn group_content(&mut self) -> Result<Term> {
        let outer_flags = self.flags;
        let outer_classes = self.unicode_classes;
        let term = self.choice()?;
        self.flags = outer_flags;
        self.unicode_classes = outer_classes;
        if self.eat(")") { Ok(term) } else { Err(self.invalid("expected `)`, but found the end")) }
    }

    fn group(&mut self) -> Result<Term> {
        for kind in LookAround::ALL {
            if self.eat(kind.opening()) {
                let term = self.group_content()?;
                return Ok(self.look(kind, term));
            }
        }
        if self.eat("?>") {
            let term = self.group_content()?;
            return Ok(self.atomic(term));
        }
        if self.eat("?<") {
            let name = self.until(">")?;
            self.parsed.names.push((name.into(), self.parsed.parents.len()));
        } else if self.eat("?") {
            return self.with_flags();
        }
        self.parsed.parents.push(self.open_group);
        let outer = std::mem::replace(&mut self.open_group, self.parsed.parents.len() - 1);
        let term = self.group_content()?;
        self.open_group = outer;
        Ok(Term::Capture(Box::new(term)))
    }

    /// `(?i-s)`, which holds to the end of the group around it, or `(?i-s:…)`.
    fn with_flags(&mut self) -> Result<Term> {
        let outer_flags = self.flags;
        let outer_classes = self.unicode_classes;
        let mut is_on = true;
        loop {
            match self.next()? {
                '-' => is_on = false,
                'i' => self.flags.case_blind = is_on,
                'm' => self.flags.multi_line = is_on,
                's' => self.flags.dot_all = is_on,
                'x' => self.flags.free_spacing = is_on,
                'u' => self.flags.unicode_case = is_on,
                'U' => {
                    self.flags.unicode_case = is_on;
                    self.unicode_classes = is_on;
                }
                ')' => return Ok(Term::Sequence(Vec::new())),
                ':' => break,
                other => return Err(self.invalid(&format!("the flag `{other}` is not supported"))),
            }
        }
        let term = self.group_content()?;
        self.flags = outer_flags;
        self.unicode_classes = outer_classes;
        Ok(term)
    }
}
