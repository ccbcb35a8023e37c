//! A regular expression as a tree, whichever dialect it was written in.

use regex_syntax::hir::ClassUnicode;

/// The deepest nesting of groups, and of subtractions.
pub(crate) const MAX_DEPTH: u32 = 100;

pub(crate) enum Term {
    Set(ClassUnicode),
    Start,
    End,
    Sequence(Vec<Term>),
    Choice(Vec<Term>),
    Capture(Box<Term>),
    Repeat {
        term: Box<Term>,
        min: u32,
        max: Option<u32>,
        is_greedy: bool,
    },
    BackReference(usize),
    /// Only Java's syntax has these three.
    Look {
        term: Box<Term>,
        kind: LookAround,
    },
    /// What it has matched is not given back.
    Atomic(Box<Term>),
    /// A back-reference that fails if the group took no part.
    StrictBackReference {
        group: usize,
        is_case_blind: bool,
    },
}

impl Term {
    /// No match has fewer characters.
    pub fn min_length(&self) -> usize {
        match self {
            Term::Set(_) => 1,
            Term::Start | Term::End | Term::BackReference(_) | Term::StrictBackReference { .. } | Term::Look { .. } => {
                0
            }
            Term::Sequence(terms) => terms.iter().map(Term::min_length).fold(0, usize::saturating_add),
            Term::Choice(terms) => terms.iter().map(Term::min_length).min().unwrap_or(0),
            Term::Capture(term) | Term::Atomic(term) => term.min_length(),
            Term::Repeat { term, min, .. } => term.min_length().saturating_mul(*min as usize),
        }
    }
}

pub(crate) struct Parsed {
    pub term: Term,
    /// For each group, the group around it. The whole match is group 0.
    pub parents: Vec<usize>,
    pub needs_backtracking: bool,
    /// In Java's syntax, the number of each group that has a name.
    pub names: Vec<(String, usize)>,
}

/// How often a quantifier lets a term repeat.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub min: u32,
    pub max: Option<u32>,
}

impl Bounds {
    /// `?`
    pub const OPTIONAL: Bounds = Bounds { min: 0, max: Some(1) };
    /// `*`
    pub const ANY: Bounds = Bounds { min: 0, max: None };
    /// `+`
    pub const ONE_OR_MORE: Bounds = Bounds { min: 1, max: None };
}

/// What a look-around asks of the text beside a place.
#[derive(Clone, Copy)]
pub(crate) enum LookAround {
    Ahead,
    NotAhead,
    Behind,
    NotBehind,
}

impl LookAround {
    pub const ALL: [LookAround; 4] =
        [LookAround::Ahead, LookAround::NotAhead, LookAround::Behind, LookAround::NotBehind];

    /// What follows the opening parenthesis.
    pub fn opening(self) -> &'static str {
        match self {
            LookAround::Ahead => "?=",
            LookAround::NotAhead => "?!",
            LookAround::Behind => "?<=",
            LookAround::NotBehind => "?<!",
        }
    }
}
