//! Java's classes of characters, and its escapes for them.

use super::Parser;
use crate::regex::syntax::classes;
use regex_syntax::hir::ClassUnicode;
use xslc_model::Result;

enum Escape {
    Single(char),
    Set(ClassUnicode),
}

/// A class by its name in `\p{…}`, in the syntax of the `regex` crate. The POSIX names are of ASCII alone.
fn named_class(name: &str) -> Option<ClassUnicode> {
    classes::native(match name {
        "Lower" => "[[:lower:]]",
        "Upper" => "[[:upper:]]",
        "ASCII" => "[[:ascii:]]",
        "Alpha" => "[[:alpha:]]",
        "Digit" => "[[:digit:]]",
        "Alnum" => "[[:alnum:]]",
        "Punct" => "[[:punct:]]",
        "Graph" => "[[:graph:]]",
        "Print" => "[[:print:]]",
        "Blank" => "[[:blank:]]",
        "Cntrl" => "[[:cntrl:]]",
        "XDigit" => "[[:xdigit:]]",
        "Space" => "[[:space:]]",
        "IsLetter" | "javaLetter" => r"\p{L}",
        "IsAlphabetic" => r"[\p{L}\p{Nl}]",
        "IsDigit" | "javaDigit" => r"\p{Nd}",
        "javaLetterOrDigit" => r"[\p{L}\p{Nd}]",
        "IsLowercase" | "javaLowerCase" => r"\p{Ll}",
        "IsUppercase" | "javaUpperCase" => r"\p{Lu}",
        "IsPunctuation" => r"\p{P}",
        "IsWhite_Space" | "IsWhiteSpace" => r"\s",
        _ => return category_or_block(name),
    })
}

/// `Lu`, `IsLu`, `gc=Lu` or `InGreek`.
fn category_or_block(name: &str) -> Option<ClassUnicode> {
    if let Some(block) = name.strip_prefix("In") {
        return classes::property(&format!("Is{}", block.replace([' ', '_'], "")));
    }
    let category = name.strip_prefix("Is").or(name.strip_prefix("gc=")).unwrap_or(name);
    if category.starts_with("Is") { None } else { classes::property(category) }
}

impl Parser<'_> {
    pub(super) fn range(&self, first: char, last: char) -> ClassUnicode {
        let mut set = classes::range(first, last);
        if !self.flags.case_blind {
            return set;
        }
        if self.flags.unicode_case {
            return classes::with_case_variants(set);
        }
        let ascii = classes::range('\0', '\x7F');
        let mut variants = set.clone();
        variants.intersect(&ascii);
        variants.case_fold_simple();
        variants.intersect(&ascii);
        set.union(&variants);
        set
    }

    /// Starts after the backslash.
    pub(super) fn escaped_set(&mut self) -> Result<ClassUnicode> {
        Ok(match self.escape()? {
            Escape::Single(c) => self.range(c, c),
            Escape::Set(set) => set,
        })
    }

    fn escape(&mut self) -> Result<Escape> {
        let letter = self.next()?;
        Ok(Escape::Single(match letter {
            't' => '\t',
            'n' => '\n',
            'r' => '\r',
            'f' => '\u{C}',
            'a' => '\u{7}',
            'e' => '\u{1B}',
            'c' => char::from(self.next()? as u8 ^ 0x40),
            '0' => self.code_point(8, 3)?,
            'x' if self.eat("{") => {
                let c = self.code_point(16, 6)?;
                self.until("}")?;
                c
            }
            'x' => self.code_point(16, 2)?,
            'u' => self.code_point(16, 4)?,
            _ if letter.is_ascii_alphanumeric() => return self.predefined(letter).map(Escape::Set),
            _ => letter,
        }))
    }

    fn code_point(&mut self, radix: u32, most_digits: usize) -> Result<char> {
        let length = self.rest.chars().take(most_digits).take_while(|c| c.is_digit(radix)).count();
        let (digits, rest) = self.rest.split_at(length);
        self.rest = rest;
        let c = u32::from_str_radix(digits, radix).ok().and_then(char::from_u32);
        c.ok_or_else(|| self.invalid("expected the number of a character"))
    }

    fn predefined(&mut self, letter: char) -> Result<ClassUnicode> {
        let set = match (letter.to_ascii_lowercase(), self.unicode_classes) {
            ('p', _) => {
                let name = if self.eat("{") { self.until("}")?.to_owned() } else { self.next()?.to_string() };
                let unknown = || self.invalid(&format!("the class `{name}` is not supported"));
                Some(named_class(&name).ok_or_else(unknown)?)
            }
            ('d', false) => classes::native("[0-9]"),
            ('s', false) => classes::native("[[:space:]]"),
            ('w', false) => classes::native("[[:word:]]"),
            (class @ ('d' | 's' | 'w'), true) => classes::native(&format!(r"\{class}")),
            ('h', _) => classes::native(r"[\t\p{Zs}\x{180E}]"),
            ('v', _) => classes::native(r"[\n-\r\x85\x{2028}\x{2029}]"),
            _ => None,
        };
        let set = set.ok_or_else(|| self.invalid(&format!("the escape `\\{letter}` is not supported")))?;
        Ok(if letter.is_ascii_uppercase() { classes::complement(set) } else { set })
    }

    /// Starts after the opening bracket. Classes within it are joined, and `&&` intersects.
    pub(super) fn class(&mut self) -> Result<ClassUnicode> {
        let is_negative = self.eat("^");
        // A bracket in first place is itself.
        let first = if self.eat("]") { classes::listed("]") } else { ClassUnicode::empty() };
        let mut set = self.union_onto(first)?;
        while self.eat("&&") {
            set.intersect(&self.union_onto(ClassUnicode::empty())?);
        }
        self.next()?;
        Ok(if is_negative { classes::complement(set) } else { set })
    }

    fn union_onto(&mut self, mut set: ClassUnicode) -> Result<ClassUnicode> {
        loop {
            self.skip_blanks();
            if self.rest.starts_with(']') || self.rest.starts_with("&&") {
                return Ok(set);
            }
            set.union(&self.class_part()?);
        }
    }

    fn class_part(&mut self) -> Result<ClassUnicode> {
        if self.eat("[") {
            return self.nested(Self::class);
        }
        if self.eat(r"\Q") {
            return Ok(classes::listed(self.until(r"\E")?));
        }
        let first = match self.class_character()? {
            Escape::Single(first) => first,
            Escape::Set(set) => return Ok(set),
        };
        if self.rest.starts_with("-]") || self.rest.starts_with("-[") || !self.eat("-") {
            return Ok(self.range(first, first));
        }
        match self.class_character()? {
            Escape::Single(last) if first <= last => Ok(self.range(first, last)),
            _ => Err(self.invalid("a range must end with a single character that is not before its first")),
        }
    }

    fn class_character(&mut self) -> Result<Escape> {
        match self.next()? {
            '\\' => self.escape(),
            c => Ok(Escape::Single(c)),
        }
    }
}
