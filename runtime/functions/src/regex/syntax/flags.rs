//! The flags of a regular expression (Functions 3.1 §5.6.2).

use xslc_model::{Result, bail};

#[derive(Clone, Copy, Default)]
pub(crate) struct Flags {
    pub dot_all: bool,
    pub multi_line: bool,
    pub case_blind: bool,
    pub free_spacing: bool,
    pub literal: bool,
    /// Saxon's `;j` or `!`: the pattern is in the syntax of Java.
    pub is_java: bool,
    /// In Java's syntax, `u`: without it only ASCII letters match the other case.
    pub unicode_case: bool,
}

impl Flags {
    pub fn parse(letters: &str) -> Result<Flags> {
        let mut flags = Flags::default();
        let (letters, options) = letters.split_once(';').unwrap_or((letters, ""));
        flags.is_java = options.contains('j') || letters.contains('!');
        // Saxon's other options choose among its own engines, which agree on what is valid XPath.
        if let Some(option) = options.chars().find(|option| !"jJnNgkK".contains(*option)) {
            bail!("FORX0001", "expected `j` after the `;` in the flags of a regular expression, but found `{option}`");
        }
        for letter in letters.chars() {
            match letter {
                's' => flags.dot_all = true,
                'm' => flags.multi_line = true,
                'i' => flags.case_blind = true,
                'x' => flags.free_spacing = true,
                'q' => flags.literal = true,
                'u' if flags.is_java => flags.unicode_case = true,
                '!' => {}
                _ => bail!("FORX0001", "expected the regular expression flags s, m, i, x or q, but found `{letter}`"),
            }
        }
        Ok(flags)
    }
}
