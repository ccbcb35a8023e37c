//! The inner loops of the axes, over the records of one tree.

use super::{NO_PARENT, Record, Tree};
use crate::{Axis, KindSet, NameTest, NodeKind, NodeTest};
use std::ops::Range;

const NO_CODE: u32 = u32::MAX;

/// How a cursor moves.
#[derive(Clone, Copy)]
enum Way {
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

/// The indexes of the nodes on an axis that pass a test, in the axis's order.
pub(super) struct Cursor<'a> {
    tree: &'a Tree,
    test: &'a NodeTest,
    /// That of the one name that can pass.
    digest: Option<u64>,
    next: u32,
    end: u32,
    /// A name and kind that is known to pass.
    passed: u32,
    kinds: u8,
    way: Way,
}

const NO_ATTRIBUTES: u8 = !KindSet::of(NodeKind::Attribute).0;

impl Tree {
    #[inline(always)]
    fn cursor<'a>(&'a self, way: Way, range: Range<u32>, kinds: u8, test: &'a NodeTest) -> Cursor<'a> {
        let digest = if let NameTest::Name(name) = &test.name { Some(name.digest()) } else { None };
        let kinds = kinds & test.kinds.0;
        Cursor { tree: self, test, digest, next: range.start, end: range.end, passed: NO_CODE, kinds, way }
    }

    /// The namespace axis is not among the records, and gives nothing here.
    #[inline(always)]
    pub(super) fn along<'a>(&'a self, origin: u32, axis: Axis, test: &'a NodeTest) -> Cursor<'a> {
        let record = self.record(origin);
        let after = if record.is_parent() { record.end } else { origin + 1 };
        let has_siblings = record.parent != NO_PARENT && !record.is_attribute();
        let (way, range, kinds) = match axis {
            Axis::Child => (Way::Siblings, origin + 1..after, NO_ATTRIBUTES),
            Axis::Attribute => (Way::Attributes, origin + 1..after, !0),
            Axis::Itself => (Way::Onwards, origin..origin + 1, !0),
            Axis::DescendantOrSelf if !record.is_parent() => (Way::Onwards, origin..after, !0),
            Axis::Parent => (Way::Onwards, record.parent..record.parent.wrapping_add(1), !0),
            Axis::Ancestor => (Way::Upwards, record.parent..0, !0),
            Axis::AncestorOrSelf => (Way::Upwards, origin..0, !0),
            Axis::Descendant => return self.sweep(origin + 1..after, test),
            Axis::DescendantOrSelf => return self.sweep(origin..after, test),
            Axis::Following => return self.sweep(after..self.size(), test),
            Axis::FollowingSibling if has_siblings => (Way::Siblings, after..self.after(record.parent), !0),
            Axis::PrecedingSibling if has_siblings => (Way::PrecedingSiblings, origin..origin, !0),
            Axis::Preceding => (Way::Preceding, origin..origin, NO_ATTRIBUTES),
            _ => (Way::Onwards, 0..0, 0),
        };
        self.cursor(way, range, kinds, test)
    }

    /// The outermost nodes of a run of records.
    pub(super) fn across<'a>(&'a self, range: Range<u32>, test: &'a NodeTest) -> Cursor<'a> {
        self.cursor(Way::Siblings, range, NO_ATTRIBUTES, test)
    }

    /// All the nodes of a run of records, attributes aside.
    #[inline(never)]
    pub(super) fn sweep<'a>(&'a self, range: Range<u32>, test: &'a NodeTest) -> Cursor<'a> {
        let mut cursor = self.cursor(Way::Onwards, range.clone(), NO_ATTRIBUTES, test);
        let NodeTest { name: NameTest::Name(name), refinement: None, kinds } = test else { return cursor };
        if !self.may_have(name.digest()) {
            cursor.end = 0;
        } else if *kinds == KindSet::of(NodeKind::Element) && range.len() > self.names.len() {
            // Over a long run it pays to turn the name into the one integer that its elements have.
            let mut codes = (0u32..).zip(&self.names).filter(|(_, entry)| entry.name == *name).map(|(code, _)| code);
            match (codes.next(), codes.next()) {
                (None, _) => cursor.end = 0,
                (Some(code), None) => {
                    (cursor.way, cursor.passed) = (Way::OnwardsByCode, code << 3 | NodeKind::Element as u32)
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

    #[inline(never)]
    fn backwards(&mut self) -> Option<u32> {
        let (tree, origin) = (self.tree, self.end);
        let parent = tree.record(origin).parent;
        loop {
            let mut index = self.next.checked_sub(1)?;
            if matches!(self.way, Way::PrecedingSiblings) {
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
        let (all, mut next) = (&self.tree.records[..], self.next);
        let records = &all[..all.len().min(self.end as usize)];
        macro_rules! search {
            ($records:expr, |$index:ident, $record:ident| $following:expr) => {
                loop {
                    let ($index, $record) = (next, *$records.get(next as usize)?);
                    next = $following;
                    if self.admits($index, $record) {
                        break $index;
                    }
                }
            };
        }
        let found = match self.way {
            Way::Siblings => search!(records, |index, record| if record.is_parent() { record.end } else { index + 1 }),
            Way::Attributes => search!(records, |index, record| record.is_attribute().then_some(index + 1)?),
            Way::Onwards => search!(records, |index, record| index + 1),
            Way::Upwards => search!(all, |index, record| record.parent),
            Way::OnwardsByCode => {
                next += 1 + records.get(next as usize..)?.iter().position(|it| it.name_and_kind == self.passed)? as u32;
                next - 1
            }
            Way::PrecedingSiblings | Way::Preceding => return self.backwards(),
        };
        self.next = next;
        Some(found)
    }
}
