//! What all threads share, behind one lock: the lists and regions that a thread has given up.

use crate::classes::CLASSES;
use crate::pages::{HUGE_PAGE, Region};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// What a thread takes at a time to cut new blocks from.
const REGION: usize = 256 << 10;

/// The first two words of a block that a free list owns.
pub(crate) struct Free {
    pub next: *mut Free,
    /// In the first block of a shared list, the next list. In a spare region, its end.
    pub link: *mut Free,
}

pub(crate) struct Shared {
    lists: [*mut Free; CLASSES],
    /// What threads that ended left of their regions.
    regions: *mut Free,
    /// The part of the last huge page that no thread has yet.
    rest: Region,
}

// SAFETY: the pointers lead to memory that this struct alone owns.
unsafe impl Send for Shared {}

/// A bit for each class that may have a shared list, so that the lock is not taken in vain.
static SHARED_CLASSES: AtomicU64 = AtomicU64::new(0);

#[inline(always)]
pub(crate) fn may_have_list(class: usize) -> bool {
    SHARED_CLASSES.load(Relaxed) >> class & 1 != 0
}

pub(crate) fn shared() -> MutexGuard<'static, Shared> {
    static SHARED: Mutex<Shared> =
        Mutex::new(Shared { lists: [null_mut(); CLASSES], regions: null_mut(), rest: Region::EMPTY });
    SHARED.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shared {
    pub fn give_list(&mut self, class: usize, list: *mut Free) {
        if !list.is_null() {
            // SAFETY: the list's owner is giving it up.
            unsafe { (&raw mut (*list).link).write(self.lists[class]) };
            self.lists[class] = list;
            SHARED_CLASSES.fetch_or(1 << class, Relaxed);
        }
    }

    pub fn take_list(&mut self, class: usize) -> *mut Free {
        let list = self.lists[class];
        // SAFETY: `give_list` linked this list.
        match unsafe { list.as_ref() } {
            Some(first) => self.lists[class] = first.link,
            None => {
                SHARED_CLASSES.fetch_and(!(1 << class), Relaxed);
            }
        }
        list
    }

    pub fn give_region(&mut self, Region { start, size }: Region) {
        if size >= REGION / 8 {
            // SAFETY: the region is unused, aligned, and large enough.
            unsafe { start.cast::<Free>().write(Free { next: self.regions, link: start.add(size).cast() }) };
            self.regions = start.cast();
        }
    }

    /// At least `needed` bytes, or none if the system has no more. What is `left` of the last region is kept if it
    /// adjoins.
    pub fn take_region(&mut self, left: Region, needed: usize) -> Region {
        // SAFETY: `give_region` wrote this header.
        if let Some(Free { next, link }) = unsafe { self.regions.as_ref() }
            && link.addr() - self.regions.addr() >= needed
        {
            let start = std::mem::replace(&mut self.regions, *next);
            return Region { start: start.cast(), size: link.addr() - start.addr() };
        }
        let size = needed.next_multiple_of(REGION);
        if self.rest.size < size {
            let Some(page) = Region::new_huge_page() else { return Region::EMPTY };
            let too_small = std::mem::replace(&mut self.rest, page);
            self.give_region(too_small);
        }
        let start = self.rest.start;
        // A new page may start where another ends, but is a different allocation.
        let adjoins = self.rest.size < HUGE_PAGE && left.end() == start;
        self.rest = self.rest.after(size);
        if adjoins { Region { start: left.start, size: left.size + size } } else { Region { start, size } }
    }
}
