//! The inner loops of the axes (XPath 3.1 §3.3.2.1), over the records of one tree.

use super::{NO_PARENT, Record, Tree};
use crate::{Axis, KindSet, NameTest, NodeKind, NodeTest};
use std::ops::Range;

const NO_CODE: u32 = u32::MAX;

/// How a cursor moves.
#[derive(Clone, Copy)]
enum Movement {
    Siblings,
    Attributes,
    /// Every record of the range.
    Onwards,
    /// The same, where only `Cursor::passed` can pass.
    OnwardsByCode,
    Upwards,
    /// These two go back from `Cursor::next`; `Cursor::end` is the origin.
    PrecedingSiblings,
    Preceding,
}

/// The records that an axis goes over.
struct Stretch {
    movement: Movement,
    range: Range<u32>,
    /// A bit for each kind of node that the axis can give.
    kinds: u8,
}

impl Stretch {
    #[inline(always)]
    fn new(movement: Movement, range: Range<u32>, kinds: u8) -> Stretch {
        Stretch { movement, range, kinds }
    }
}

/// The indexes of the nodes on an axis that pass a test, in the axis's order.
pub(crate) struct Cursor<'a> {
    tree: &'a Tree,
    test: &'a NodeTest,
    /// That of the one name that can pass.
    digest: Option<u64>,
    next: u32,
    end: u32,
    /// A name and kind that is known to pass.
    passed: u32,
    kinds: u8,
    movement: Movement,
}

const ALL_KINDS: u8 = !0;
const NO_ATTRIBUTES: u8 = !KindSet::of(NodeKind::Attribute).0;

impl Tree {
    #[inline(always)]
    fn cursor<'a>(&'a self, stretch: Stretch, test: &'a NodeTest) -> Cursor<'a> {
        let Stretch { movement, range, kinds } = stretch;
        let digest = if let NameTest::Name(name) = &test.name { Some(name.digest()) } else { None };
        let kinds = kinds & test.kinds.0;
        Cursor { tree: self, test, digest, next: range.start, end: range.end, passed: NO_CODE, kinds, movement }
    }

    /// The namespace axis is not among the records, and gives nothing here.
    #[inline(always)]
    pub(crate) fn along<'a>(&'a self, origin: u32, axis: Axis, test: &'a NodeTest) -> Cursor<'a> {
        let record = self.record(origin);
        let after = if record.is_parent() { record.end } else { origin + 1 };
        let has_siblings = record.parent != NO_PARENT && !record.is_attribute();

        let stretch = match axis {
            Axis::Child => Stretch::new(Movement::Siblings, origin + 1..after, NO_ATTRIBUTES),
            Axis::Attribute => Stretch::new(Movement::Attributes, origin + 1..after, ALL_KINDS),
            Axis::Itself => Stretch::new(Movement::Onwards, origin..origin + 1, ALL_KINDS),
            Axis::DescendantOrSelf if !record.is_parent() => Stretch::new(Movement::Onwards, origin..after, ALL_KINDS),
            Axis::Parent => Stretch::new(Movement::Onwards, record.parent..record.parent.wrapping_add(1), ALL_KINDS),
            Axis::Ancestor => Stretch::new(Movement::Upwards, record.parent..0, ALL_KINDS),
            Axis::AncestorOrSelf => Stretch::new(Movement::Upwards, origin..0, ALL_KINDS),
            Axis::Descendant => return self.sweep(origin + 1..after, test),
            Axis::DescendantOrSelf => return self.sweep(origin..after, test),
            Axis::Following => return self.sweep(after..self.size(), test),
            Axis::FollowingSibling if has_siblings => {
                Stretch::new(Movement::Siblings, after..self.after(record.parent), ALL_KINDS)
            }
            Axis::PrecedingSibling if has_siblings => {
                Stretch::new(Movement::PrecedingSiblings, origin..origin, ALL_KINDS)
            }
            Axis::Preceding => Stretch::new(Movement::Preceding, origin..origin, NO_ATTRIBUTES),
            _ => Stretch::new(Movement::Onwards, 0..0, 0),
        };
        self.cursor(stretch, test)
    }

    /// The outermost nodes of a run of records.
    pub(crate) fn across<'a>(&'a self, range: Range<u32>, test: &'a NodeTest) -> Cursor<'a> {
        self.cursor(Stretch::new(Movement::Siblings, range, NO_ATTRIBUTES), test)
    }

    /// All the nodes of a run of records, attributes aside.
    #[inline(never)]
    pub(crate) fn sweep<'a>(&'a self, range: Range<u32>, test: &'a NodeTest) -> Cursor<'a> {
        let mut cursor = self.cursor(Stretch::new(Movement::Onwards, range.clone(), NO_ATTRIBUTES), test);
        let NodeTest { name: NameTest::Name(name), refinement: None, kinds } = test else { return cursor };
        if !self.may_have(name.digest()) {
            cursor.end = 0;
        } else if *kinds == KindSet::of(NodeKind::Element) && range.len() > self.names.len() {
            // Over a long run it pays to turn the name into the one integer that its elements have.
            let mut codes = (0u32..).zip(&self.names).filter(|(_, entry)| entry.name == *name).map(|(code, _)| code);
            match (codes.next(), codes.next()) {
                (None, _) => cursor.end = 0,
                (Some(code), None) => {
                    cursor.movement = Movement::OnwardsByCode;
                    cursor.passed = code << 3 | NodeKind::Element as u32;
                }
                _ => {}
            }
        }
        cursor
    }
}

impl Cursor<'_> {
    #[inline(always)]
    fn admits(&mut self, index: u32, record: Record) -> bool {
        let has_digest = |wanted| self.tree.names.get(record.name()).is_some_and(|it| it.name.digest() == wanted);
        self.kinds >> (record.name_and_kind & 7) & 1 != 0
            && self.digest.is_none_or(has_digest)
            && (record.name_and_kind == self.passed || self.confirm(index, record))
    }

    #[inline(always)]
    fn confirm(&mut self, index: u32, record: Record) -> bool {
        if matches!(self.test, NodeTest { name: NameTest::Any, refinement: None, .. }) {
            return true;
        }
        let passes = self.tree.passes_rest(index, record, self.test);
        if passes && self.test.refinement.is_none() {
            self.passed = record.name_and_kind;
        }
        passes
    }

    /// Moves to just past the first record that passes. `following` gives the index after a record, or ends the search.
    #[inline(always)]
    fn search(&mut self, records: &[Record], following: impl Fn(u32, Record) -> Option<u32>) -> Option<u32> {
        let mut next = self.next;
        loop {
            let index = next;
            let record = *records.get(index as usize)?;
            next = following(index, record)?;
            if self.admits(index, record) {
                self.next = next;
                return Some(index);
            }
        }
    }

    #[inline(never)]
    fn backwards(&mut self) -> Option<u32> {
        let tree = self.tree;
        let origin = self.end;
        let parent = tree.record(origin).parent;
        loop {
            let mut index = self.next.checked_sub(1)?;
            if matches!(self.movement, Movement::PrecedingSiblings) {
                while index != parent && tree.record(index).parent != parent {
                    index = tree.record(index).parent;
                }
                if index == parent || tree.record(index).is_attribute() {
                    return None;
                }
            }
            self.next = index;
            if tree.after(index) <= origin && self.admits(index, tree.record(index)) {
                return Some(index);
            }
        }
    }
}

impl Iterator for Cursor<'_> {
    type Item = u32;

    #[inline(never)]
    fn next(&mut self) -> Option<u32> {
        let all = &self.tree.records[..];
        let records = &all[..all.len().min(self.end as usize)];
        match self.movement {
            Movement::Siblings => {
                self.search(records, |index, record| Some(if record.is_parent() { record.end } else { index + 1 }))
            }
            Movement::Attributes => self.search(records, |index, record| record.is_attribute().then_some(index + 1)),
            Movement::Onwards => self.search(records, |index, _| Some(index + 1)),
            Movement::Upwards => self.search(all, |_, record| Some(record.parent)),
            Movement::OnwardsByCode => {
                let rest = records.get(self.next as usize..)?;
                let found = self.next + rest.iter().position(|record| record.name_and_kind == self.passed)? as u32;
                self.next = found + 1;
                Some(found)
            }
            Movement::PrecedingSiblings | Movement::Preceding => self.backwards(),
        }
    }
}
