//! What a node kind declares about itself and its operands.

use serde::{Deserialize, Serialize};

/// What a construct does with the nodes that an operand gives it (XSLT 3.0 §19.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    Absorption,
    Inspection,
    Transmission,
    Navigation,
    /// Decided by the signature of what is called, or by a required type.
    Declared,
}

/// The focus with which an operand is evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Focus {
    Same,
    /// An item of the first operand.
    First,
    /// Some other item, or none.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Role {
    pub name: &'static str,
    pub usage: Usage,
    pub focus: Focus,
    /// Whether it may be evaluated more than once for one evaluation of its parent.
    pub repeated: bool,
    /// Whether it is one of a group of which at most one is evaluated.
    pub choice: bool,
}

impl Role {
    pub(super) const fn new(usage: Usage) -> Role {
        Role { name: "", usage, focus: Focus::Same, repeated: false, choice: false }
    }

    pub(super) const fn named(self, name: &'static str) -> Role {
        Role { name, ..self }
    }

    pub(super) const fn repeated(self) -> Role {
        Role { repeated: true, ..self }
    }

    pub(super) const fn choice(self) -> Role {
        Role { choice: true, ..self }
    }

    pub(super) const fn focus(self, focus: Focus) -> Role {
        Role { focus, ..self }
    }

    /// Evaluated once for each item of the first operand, with that item as its focus.
    pub(super) const fn per_item(self) -> Role {
        self.focus(Focus::First).repeated()
    }

    /// Evaluated repeatedly, with a focus of the parent's choosing.
    pub(super) const fn refocused(self) -> Role {
        self.focus(Focus::Other).repeated()
    }
}

/// The operands of a node kind: the `head`, any number of `repeat` groups, then the `tail`.
#[derive(Debug)]
pub struct Shape {
    pub name: &'static str,
    pub head: &'static [Role],
    pub repeat: &'static [Role],
    pub tail: &'static [Role],
    /// What the kind itself reads and does, its operands aside.
    pub traits: Traits,
}

impl Shape {
    #[inline]
    pub fn accepts(&self, count: usize) -> bool {
        match count.checked_sub(self.head.len() + self.tail.len()) {
            Some(0) => true,
            Some(rest) => !self.repeat.is_empty() && rest.is_multiple_of(self.repeat.len()),
            None => false,
        }
    }

    /// The role of an operand, among a `count` that [`Shape::accepts`].
    #[inline]
    pub fn role(&self, index: usize, count: usize) -> Role {
        match (self.head.get(index), (index + self.tail.len()).checked_sub(count)) {
            (Some(role), _) => *role,
            (None, Some(in_tail)) => self.tail[in_tail],
            (None, None) => self.repeat[(index - self.head.len()) % self.repeat.len()],
        }
    }
}

/// What an expression reads and does, and what is known of the nodes that it returns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Traits(u16);

impl Traits {
    pub const NONE: Traits = Traits(0);
    /// Reads the context item.
    pub const ITEM: Traits = Traits(1);
    pub const POSITION: Traits = Traits(1 << 1);
    pub const SIZE: Traits = Traits(1 << 2);
    /// Returns nodes in document order without duplicates.
    pub const ORDERED: Traits = Traits(1 << 3);
    /// Returns no node that is an ancestor of another.
    pub const PEERS: Traits = Traits(1 << 4);
    /// Returns only the context node and nodes under it.
    pub const SUBTREE: Traits = Traits(1 << 5);
    pub const CREATES_NODES: Traits = Traits(1 << 6);
    /// Reads XSLT's context: parameters, the current mode, rule, group or captured substrings.
    pub const STATE: Traits = Traits(1 << 7);
    /// Depends on the run or the outside world, so it has no value at compile time.
    pub const RUN: Traits = Traits(1 << 8);
    /// May emit a message. It is not repeated or moved, but may be deferred or dropped.
    pub const MESSAGES: Traits = Traits(1 << 9);
    /// May write a result or steer a loop. It is never deferred, dropped or repeated.
    pub const WRITES: Traits = Traits(1 << 10);
    /// Reads a local variable.
    pub const LOCALS: Traits = Traits(1 << 11);

    pub const FOCUS: Traits = Traits::ITEM.or(Traits::POSITION).or(Traits::SIZE);
    pub const EFFECTS: Traits = Traits::MESSAGES.or(Traits::WRITES);
    /// The traits that describe the result, and so do not spread to the parent.
    pub const RESULT: Traits = Traits::ORDERED.or(Traits::PEERS).or(Traits::SUBTREE);

    pub const fn or(self, other: Traits) -> Traits {
        Traits(self.0 | other.0)
    }

    pub const fn and(self, other: Traits) -> Traits {
        Traits(self.0 & other.0)
    }

    pub const fn without(self, other: Traits) -> Traits {
        Traits(self.0 & !other.0)
    }

    /// Whether any of `other` is set.
    pub const fn any(self, other: Traits) -> bool {
        self.0 & other.0 != 0
    }

    pub const fn all(self, other: Traits) -> bool {
        self.0 & other.0 == other.0
    }
}

impl std::ops::BitOr for Traits {
    type Output = Traits;

    fn bitor(self, other: Traits) -> Traits {
        self.or(other)
    }
}

impl std::ops::BitOrAssign for Traits {
    fn bitor_assign(&mut self, other: Traits) {
        *self = self.or(other);
    }
}
