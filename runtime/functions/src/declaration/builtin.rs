//! What the compiler and the engine know of a built-in function.

use super::signature;
use crate::Call;
use std::fmt;
use xslc_format::tree::Op;
use xslc_model::{Fold, FunctionType, QName, Result, Sequence};

pub type StartFold = for<'a> fn(&'a Call<'a>, &[Sequence]) -> Result<Box<dyn Fold + 'a>>;

/// Which built-in function something calls, at any arity. `#[builtin]` declares a constant for each, such as
/// `Builtin::Count`, which can be a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Builtin<'a>(&'a str);

impl<'a> Builtin<'a> {
    /// By the conventionally prefixed name that packages use.
    pub const fn named(name: &'a str) -> Builtin<'a> {
        Builtin(name)
    }

    /// The function that a node calls, if it is such a call.
    #[inline]
    pub fn called_by(op: &'a Op) -> Option<Builtin<'a>> {
        match op {
            Op::Call(name) => Some(Builtin(name)),
            _ => None,
        }
    }

    pub const fn name(self) -> &'a str {
        self.0
    }

    /// The node kind that calls it.
    pub fn call(self) -> Op {
        Op::Call(self.0.into())
    }
}

impl fmt::Display for Builtin<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.0)
    }
}

/// One arity of a built-in function.
pub struct BuiltinFunction {
    /// With its conventional prefix.
    pub name: &'static str,
    /// The least arity, if the function is variadic.
    pub arity: usize,
    pub variadic: bool,
    /// Takes arguments that match the signature.
    pub call: fn(&Call, &[Sequence]) -> Result<Sequence>,
    /// For an aggregate: takes the arguments after the first, and gives a fold that takes the items of the first.
    pub fold: Option<StartFold>,
    pub reads: Reads,
    /// The signature, as XPath would write it.
    pub declaration: &'static str,
    pub(crate) usages: &'static str,
}

impl BuiltinFunction {
    pub fn id(&self) -> Builtin<'static> {
        Builtin(self.name)
    }

    pub fn qname(&self) -> QName {
        let (prefix, local) = self.name.split_once(':').unwrap_or(("", self.name));
        QName::new(prefix, signature::namespace_of(prefix), local)
    }

    /// The arity matters only to a variadic function.
    pub fn signature(&self, arity: usize) -> FunctionType {
        let mut signature = signature::parse_declaration(self.declaration);
        if let Some(last) = signature.parameters.last().filter(|_| self.variadic).cloned() {
            signature.parameters.resize(arity, last);
        }
        signature
    }

    /// The operand usage of an argument, counted from 0: `A`, `I`, `T` or `N` (XSLT 3.0 §19.8.9).
    pub fn usage(&self, argument: usize) -> char {
        self.usages.chars().nth(argument).unwrap_or('A')
    }
}

impl fmt::Debug for BuiltinFunction {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.declaration)
    }
}

/// What a function depends on, or does, beyond its arguments and result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reads(u8);

impl Reads {
    pub const NONE: Reads = Reads(0);
    /// This arity means the next one, with `.` as its last argument.
    pub const CONTEXT_ARGUMENT: Reads = Reads(1);
    /// Reads the focus in another way.
    pub const FOCUS: Reads = Reads(1 << 1);
    pub const BASE_URI: Reads = Reads(1 << 2);
    /// The default collation.
    pub const COLLATION: Reads = Reads(1 << 3);
    pub const NAMESPACES: Reads = Reads(1 << 4);
    /// Depends on the run or the outside world, or calls function items; so it is never folded to a constant.
    pub const RUN: Reads = Reads(1 << 5);
    pub const CREATES_NODES: Reads = Reads(1 << 6);
    pub const EFFECTS: Reads = Reads(1 << 7);

    pub const fn or(self, other: Reads) -> Reads {
        Reads(self.0 | other.0)
    }

    pub const fn contains(self, other: Reads) -> bool {
        self.0 & other.0 == other.0
    }

    pub const fn intersects(self, other: Reads) -> bool {
        self.0 & other.0 != 0
    }
}

impl std::ops::BitOr for Reads {
    type Output = Reads;

    fn bitor(self, other: Reads) -> Reads {
        self.or(other)
    }
}
