//! The syntax of each XSLT element (XSLT 3.0 Appendix D), as `syntax.txt` lists it.

use hashbrown::HashMap;
use std::sync::LazyLock;

pub(super) struct AttributeSyntax {
    pub name: &'static str,
    pub is_required: bool,
    /// The values that it may have, in the notation of `syntax.txt`.
    pub values: &'static str,
}

impl AttributeSyntax {
    fn parse(written: &'static str) -> AttributeSyntax {
        let (name, values) = written.split_once(':').unwrap_or((written, ""));
        AttributeSyntax { name: name.trim_end_matches('!'), is_required: name.ends_with('!'), values }
    }
}

/// Up to `most` children of these kinds. No kinds stands for a sequence constructor.
pub(super) struct Particle {
    pub kinds: Vec<&'static str>,
    pub is_required: bool,
    pub most: usize,
}

impl Particle {
    fn parse(written: &'static str) -> Particle {
        Particle {
            kinds: written.trim_end_matches(['?', '*', '+', '.']).split_terminator('/').collect(),
            is_required: !written.ends_with(['?', '*', '.']),
            most: if written.ends_with(['*', '+', '.']) { usize::MAX } else { 1 },
        }
    }
}

pub(super) struct Syntax {
    pub is_declaration: bool,
    pub is_instruction: bool,
    pub attributes: Vec<AttributeSyntax>,
    pub content: Vec<Particle>,
    /// The error for a `select` attribute together with content.
    pub exclusive_select: Option<&'static str>,
}

/// The local name of an element, and its syntax.
fn parse_line(line: &'static str) -> Option<(&'static str, Syntax)> {
    let mut fields = line.split('|').map(str::trim);
    let (class, name) = fields.next()?.split_once(' ')?;
    let syntax = Syntax {
        is_declaration: class.contains('D'),
        is_instruction: class.contains('I'),
        attributes: fields.next()?.split_whitespace().map(AttributeSyntax::parse).collect(),
        content: fields.next()?.split_whitespace().map(Particle::parse).collect(),
        exclusive_select: fields.next(),
    };
    Some((name, syntax))
}

pub(super) static SYNTAX: LazyLock<HashMap<&'static str, Syntax>> = LazyLock::new(|| {
    include_str!("syntax.txt").lines().filter(|line| !line.starts_with('#')).filter_map(parse_line).collect()
});

pub(crate) fn is_declaration(kind: &str) -> bool {
    SYNTAX.get(kind).is_some_and(|syntax| syntax.is_declaration)
}

pub(crate) fn is_instruction(kind: &str) -> bool {
    SYNTAX.get(kind).is_some_and(|syntax| syntax.is_instruction)
}
