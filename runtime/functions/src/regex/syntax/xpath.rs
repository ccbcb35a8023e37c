//! Parses the regular expressions of Functions 3.1 §5.6.1 and XSD 1.1 appendix G.

use super::{Bounds, Flags, MAX_DEPTH, Parsed, Term, classes};
use regex_syntax::hir::ClassUnicode;
use xslc_model::{Error, Result, error, lexical};

pub(crate) fn parse(pattern: &str, flags: Flags) -> Result<Parsed> {
    let mut parser = Parser {
        pattern,
        rest: pattern,
        flags,
        in_class: false,
        depth: 0,
        open_groups: vec![0],
        parents: vec![0],
        has_back_references: false,
    };
    let term = if flags.literal {
        Term::Sequence(pattern.chars().map(|c| Term::Set(parser.range(c, c))).collect())
    } else {
        let term = parser.choice()?;
        if parser.next().is_some() {
            return Err(parser.invalid("this `)` has no `(`"));
        }
        term
    };
    Ok(Parsed { term, parents: parser.parents, needs_backtracking: parser.has_back_references, names: Vec::new() })
}

enum Escape {
    Single(char),
    Set(ClassUnicode),
}

struct Parser<'a> {
    pattern: &'a str,
    rest: &'a str,
    flags: Flags,
    in_class: bool,
    depth: u32,
    open_groups: Vec<usize>,
    parents: Vec<usize>,
    has_back_references: bool,
}

impl Parser<'_> {
    #[cold]
    fn invalid(&self, why: &str) -> Error {
        let position = self.pattern[..self.pattern.len() - self.rest.len()].chars().count();
        error!("FORX0002", "the regular expression \"{}\" is invalid at character {position}: {why}", self.pattern)
    }

    fn peek(&mut self) -> Option<char> {
        if self.flags.free_spacing && !self.in_class {
            self.rest = self.rest.trim_start_matches(lexical::is_space);
        }
        self.rest.chars().next()
    }

    fn next_if(&mut self, accepts: impl FnOnce(char) -> bool) -> Option<char> {
        let c = self.peek().filter(|c| accepts(*c))?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn next(&mut self) -> Option<char> {
        self.next_if(|_| true)
    }

    fn eat(&mut self, wanted: char) -> bool {
        self.next_if(|c| c == wanted).is_some()
    }

    fn expect(&mut self, wanted: char) -> Result<()> {
        match self.next() {
            Some(found) if found == wanted => Ok(()),
            Some(found) => Err(self.invalid(&format!("expected `{wanted}`, but found `{found}`"))),
            None => Err(self.invalid(&format!("expected `{wanted}`, but found the end"))),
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

    fn range(&self, first: char, last: char) -> ClassUnicode {
        let set = classes::range(first, last);
        if self.flags.case_blind { classes::with_case_variants(set) } else { set }
    }

    fn choice(&mut self) -> Result<Term> {
        let mut branches = vec![self.branch()?];
        while self.eat('|') {
            branches.push(self.branch()?);
        }
        Ok(if branches.len() == 1 { branches.swap_remove(0) } else { Term::Choice(branches) })
    }

    fn branch(&mut self) -> Result<Term> {
        let mut pieces = Vec::new();
        while let Some(first) = self.next_if(|c| c != '|' && c != ')') {
            let atom = self.atom(first)?;
            pieces.push(match self.quantifier()? {
                Some(Bounds { min, max }) => Term::Repeat { term: Box::new(atom), min, max, is_greedy: !self.eat('?') },
                None => atom,
            });
        }
        Ok(Term::Sequence(pieces))
    }

    fn quantifier(&mut self) -> Result<Option<Bounds>> {
        Ok(Some(match self.next_if(|c| "?*+{".contains(c)) {
            None => return Ok(None),
            Some('?') => Bounds::OPTIONAL,
            Some('*') => Bounds::ANY,
            Some('+') => Bounds::ONE_OR_MORE,
            Some(_) => {
                let min = self.number().ok_or_else(|| self.invalid("expected a number after `{`"))?;
                let max = if self.eat(',') { self.number() } else { Some(min) };
                self.expect('}')?;
                if max.is_some_and(|max| max < min) {
                    return Err(self.invalid("the upper bound of this quantifier is below its lower bound"));
                }
                // No string is that long.
                Bounds { min, max: max.filter(|max| *max < 1 << 31) }
            }
        }))
    }

    fn number(&mut self) -> Option<u32> {
        let mut number: Option<u32> = None;
        while let Some(digit) = self.next_if(|c| c.is_ascii_digit()) {
            number = Some(number.unwrap_or(0).saturating_mul(10).saturating_add(digit.to_digit(10)?));
        }
        number
    }

    fn atom(&mut self, first: char) -> Result<Term> {
        Ok(match first {
            '^' => Term::Start,
            '$' => Term::End,
            '.' => Term::Set(classes::complement(classes::listed(if self.flags.dot_all { "" } else { "\n\r" }))),
            '(' => self.nested(Self::group)?,
            '[' => {
                self.in_class = true;
                let set = self.class()?;
                self.in_class = false;
                Term::Set(set)
            }
            '\\' => match self.next_if(|c| matches!(c, '1'..='9')).and_then(|c| c.to_digit(10)) {
                Some(digit) => self.back_reference(digit as usize)?,
                None => Term::Set(match self.escape()? {
                    Escape::Single(c) => self.range(c, c),
                    Escape::Set(set) => set,
                }),
            },
            '?' | '*' | '+' | '{' => return Err(self.invalid(&format!("this `{first}` has nothing to repeat"))),
            ']' | '}' => return Err(self.invalid(&format!("write `\\{first}` for the character `{first}`"))),
            c => Term::Set(self.range(c, c)),
        })
    }

    fn group(&mut self) -> Result<Term> {
        let term = if self.eat('?') {
            self.expect(':')?;
            self.choice()?
        } else {
            self.parents.push(self.open_groups.last().copied().unwrap_or(0));
            self.open_groups.push(self.parents.len() - 1);
            let inner = self.choice()?;
            self.open_groups.pop();
            Term::Capture(Box::new(inner))
        };
        self.expect(')')?;
        Ok(term)
    }

    fn back_reference(&mut self, mut number: usize) -> Result<Term> {
        while let Some(digit) = self.peek().and_then(|c| c.to_digit(10))
            && number * 10 + (digit as usize) < self.parents.len()
        {
            number = number * 10 + digit as usize;
            self.next();
        }
        if number >= self.parents.len() || self.open_groups.contains(&number) {
            return Err(self.invalid(&format!("group {number} does not end before this back-reference")));
        }
        self.has_back_references = true;
        Ok(Term::BackReference(number))
    }

    fn escape(&mut self) -> Result<Escape> {
        let letter = self.next().ok_or_else(|| self.invalid("expected a character after `\\`, but found the end"))?;
        Ok(match letter {
            'n' => Escape::Single('\n'),
            'r' => Escape::Single('\r'),
            't' => Escape::Single('\t'),
            _ if r"\|.?*+(){}$-[]^".contains(letter) => Escape::Single(letter),
            'p' | 'P' => {
                self.expect('{')?;
                let mut name = String::new();
                while let Some(c) = self.next_if(|c| c != '}') {
                    name.push(c);
                }
                self.expect('}')?;
                let set = classes::property(&name)
                    .ok_or_else(|| self.invalid(&format!("`{name}` is not a Unicode category or block")))?;
                Escape::Set(if letter == 'P' { classes::complement(set) } else { set })
            }
            _ => Escape::Set(
                classes::multi_character_escape(letter)
                    .ok_or_else(|| self.invalid(&format!("`\\{letter}` is not an escape in XPath")))?,
            ),
        })
    }

    /// Starts after the opening bracket.
    fn class(&mut self) -> Result<ClassUnicode> {
        let is_negative = self.eat('^');
        let mut set = self.class_part()?;
        while !self.rest.starts_with(']') && !self.rest.starts_with("-[") {
            set.union(&self.class_part()?);
        }
        if is_negative {
            set.negate();
        }
        if self.eat('-') && self.eat('[') {
            set.difference(&self.nested(Self::class)?);
        }
        self.expect(']')?;
        Ok(set)
    }

    fn class_part(&mut self) -> Result<ClassUnicode> {
        let starts_with_hyphen = self.rest.starts_with('-');
        let first = match self.class_character()? {
            Escape::Set(set) => return Ok(set),
            Escape::Single(first) => first,
        };
        let hyphen_is_last = ["-]", "-[", "--["].iter().any(|ending| self.rest.starts_with(ending));
        if hyphen_is_last || !self.eat('-') {
            return Ok(self.range(first, first));
        }
        if starts_with_hyphen || self.rest.starts_with('-') {
            return Err(self.invalid("write `\\-` for a hyphen that starts or ends a range"));
        }
        match self.class_character()? {
            Escape::Single(last) if first <= last => Ok(self.range(first, last)),
            Escape::Single(last) => Err(self.invalid(&format!("the range `{first}-{last}` runs backwards"))),
            Escape::Set(_) => Err(self.invalid("a range must end with a single character")),
        }
    }

    fn class_character(&mut self) -> Result<Escape> {
        match self.next() {
            None => Err(self.invalid("expected `]`, but found the end")),
            Some('\\') => self.escape(),
            Some(c @ ('[' | ']')) => Err(self.invalid(&format!("write `\\{c}` for the character `{c}`"))),
            Some(c) => Ok(Escape::Single(c)),
        }
    }
}
