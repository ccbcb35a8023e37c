//! What checks of type have found out about a large map, array or sequence.
//!
//! A loop that passes one on through a typed parameter would otherwise check all of it at each step.

use smallvec::SmallVec;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Up to this many members are checked each time.
const FEW: usize = 16;
const MOST_PROOFS: usize = 4;

/// Each says that the members at some indexes are of a type.
type List<T> = SmallVec<[(T, Range<u32>); 1]>;

#[derive(Debug)]
pub(crate) struct Proofs<T>(Mutex<List<T>>);

impl<T> Default for Proofs<T> {
    fn default() -> Self {
        Proofs(Mutex::default())
    }
}

impl<T: Clone + PartialEq> Clone for Proofs<T> {
    fn clone(&self) -> Self {
        Proofs(Mutex::new(self.lock().clone()))
    }
}

impl<T: Clone + PartialEq> Proofs<T> {
    fn lock(&self) -> MutexGuard<'_, List<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the members at `indexes` are of a type. `check` finds out, unless that is known.
    pub fn prove(&self, wanted: &T, indexes: Range<u32>, check: &dyn Fn() -> bool) -> bool {
        if indexes.len() <= FEW {
            return check();
        }
        let covers = |range: &Range<u32>| range.start <= indexes.start && indexes.end <= range.end;
        if self.lock().iter().any(|(known, range)| covers(range) && known == wanted) {
            return true;
        }
        let holds = check();
        if holds {
            let mut proofs = self.lock();
            proofs.truncate(MOST_PROOFS - 1);
            proofs.insert(0, (wanted.clone(), indexes));
        }
        holds
    }

    /// Takes account of a new member at an index. A proof that ends just before it may grow to cover it.
    #[inline]
    pub fn admit(&mut self, index: u32, is_of: &dyn Fn(&T) -> bool) {
        let proofs = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        if !proofs.is_empty() {
            proofs.retain(|(known, range)| {
                range.end += u32::from(index == range.end);
                !range.contains(&index) || is_of(known)
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_proof_answers_only_for_its_type_and_indexes() {
        let proofs = Proofs::default();
        assert!(!proofs.prove(&'a', 10..90, &|| false));
        assert!(proofs.prove(&'a', 10..90, &|| true));
        let is_known = |wanted, indexes| proofs.prove(&wanted, indexes, &|| false);
        assert!(is_known('a', 10..90) && is_known('a', 20..80));
        assert!(!is_known('b', 10..90) && !is_known('a', 9..90) && !is_known('a', 10..91));
    }

    #[test]
    fn a_new_member_extends_or_refutes_a_proof() {
        let mut proofs = Proofs::default();
        assert!(proofs.prove(&'a', 10..90, &|| true) && proofs.prove(&'b', 10..90, &|| true));
        proofs.admit(5, &|_| false);
        proofs.admit(90, &|known| *known == 'a');
        assert!(proofs.prove(&'a', 10..91, &|| false));
        assert!(!proofs.prove(&'b', 10..91, &|| false));
    }
}
