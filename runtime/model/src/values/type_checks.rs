//! What checks of type have found out about a large map, array or sequence.
//!
//! A loop that passes one on through a typed parameter would otherwise check all of it at each step.

use smallvec::SmallVec;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Up to this many members are checked each time.
const FEW: usize = 16;
const MOST_CHECKS: usize = 4;

/// Says that the members at some indexes are of a type.
#[derive(Clone, Debug)]
struct PassedCheck<T> {
    member_type: T,
    indexes: Range<u32>,
}

/// The latest comes first.
type List<T> = SmallVec<[PassedCheck<T>; 1]>;

#[derive(Debug)]
pub(crate) struct PassedChecks<T>(Mutex<List<T>>);

impl<T> Default for PassedChecks<T> {
    fn default() -> Self {
        PassedChecks(Mutex::default())
    }
}

impl<T: Clone + PartialEq> Clone for PassedChecks<T> {
    fn clone(&self) -> Self {
        PassedChecks(Mutex::new(self.lock().clone()))
    }
}

impl<T: Clone + PartialEq> PassedChecks<T> {
    fn lock(&self) -> MutexGuard<'_, List<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the members at `indexes` are of a type. `check` finds out, unless that is known.
    pub fn all_match(&self, wanted: &T, indexes: Range<u32>, check: &dyn Fn() -> bool) -> bool {
        if indexes.len() <= FEW {
            return check();
        }
        let covers = |range: &Range<u32>| range.start <= indexes.start && indexes.end <= range.end;
        if self.lock().iter().any(|known| covers(&known.indexes) && known.member_type == *wanted) {
            return true;
        }
        let holds = check();
        if holds {
            let mut checks = self.lock();
            checks.truncate(MOST_CHECKS - 1);
            checks.insert(0, PassedCheck { member_type: wanted.clone(), indexes });
        }
        holds
    }

    /// Takes account of a new member at an index. A check that ends just before it may grow to cover it.
    #[inline]
    pub fn admit(&mut self, index: u32, is_of: &dyn Fn(&T) -> bool) {
        let checks = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        if checks.is_empty() {
            return;
        }
        for known in checks.iter_mut() {
            if known.indexes.end == index {
                known.indexes.end += 1;
            }
        }
        checks.retain(|known| !known.indexes.contains(&index) || is_of(&known.member_type));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_check_answers_only_for_its_type_and_indexes() {
        let checks = PassedChecks::default();
        assert!(!checks.all_match(&'a', 10..90, &|| false));
        assert!(checks.all_match(&'a', 10..90, &|| true));
        let is_known = |wanted, indexes| checks.all_match(&wanted, indexes, &|| false);
        assert!(is_known('a', 10..90) && is_known('a', 20..80));
        assert!(!is_known('b', 10..90) && !is_known('a', 9..90) && !is_known('a', 10..91));
    }

    #[test]
    fn a_new_member_extends_or_refutes_a_check() {
        let mut checks = PassedChecks::default();
        assert!(checks.all_match(&'a', 10..90, &|| true) && checks.all_match(&'b', 10..90, &|| true));
        checks.admit(5, &|_| false);
        checks.admit(90, &|known| *known == 'a');
        assert!(checks.all_match(&'a', 10..91, &|| false));
        assert!(!checks.all_match(&'b', 10..91, &|| false));
    }
}
