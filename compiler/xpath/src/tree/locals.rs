//! The local variables that are in scope (XPath 3.1 §2.1.1), and their slots.

use xslc_format::tree::{Op, Slot};
use xslc_model::QName;

/// The local variables of one component. Each binding has its own slot until the body is flattened.
#[derive(Debug, Default)]
pub struct Locals {
    in_scope: Vec<(QName, Slot)>,
    count: Slot,
}

impl Locals {
    /// A slot that no name refers to.
    pub fn fresh(&mut self) -> Slot {
        self.count += 1;
        self.count - 1
    }

    /// Keeps [`Locals::fresh`] from giving out a slot that a node from elsewhere binds.
    pub fn reserve(&mut self, op: &Op) {
        let parameters = if let Op::InlineFunction(closure) = op { &closure.parameters[..] } else { &[] };
        for slot in parameters.iter().copied().chain(op.bound_slot()) {
            self.count = self.count.max(slot + 1);
        }
    }

    pub fn declare(&mut self, name: QName) -> Slot {
        let slot = self.fresh();
        self.in_scope.push((name, slot));
        slot
    }

    pub fn find(&self, name: &QName) -> Option<Slot> {
        self.in_scope.iter().rfind(|(known, _)| known == name).map(|(_, slot)| *slot)
    }

    pub fn in_scope(&self) -> &[(QName, Slot)] {
        &self.in_scope
    }

    /// Ends the scope of all but the first `length` of [`Locals::in_scope`].
    pub fn leave(&mut self, length: usize) {
        self.in_scope.truncate(length);
    }
}
