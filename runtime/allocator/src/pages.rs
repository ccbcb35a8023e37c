//! Memory as the system gives it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub(crate) const HUGE_PAGE: usize = 2 << 20;

static IS_HEAP_STEADY: AtomicBool = AtomicBool::new(false);

/// From now on the heap grows by ordinary pages. With huge ones, a few more bytes can cost a stream two megabytes.
pub fn expect_steady_heap() {
    IS_HEAP_STEADY.store(true, Relaxed);
}

/// One fault then maps what would take 512.
pub fn prefer_huge_pages(_start: *mut u8, _size: usize) {
    #[cfg(target_os = "linux")]
    if !_start.is_null() && _size >= HUGE_PAGE {
        let offset = _start.addr() % 4096;
        // SAFETY: the advice changes no content, and covers only pages that the block touches.
        unsafe { libc::madvise(_start.wrapping_sub(offset).cast(), _size + offset, libc::MADV_HUGEPAGE) };
    }
}

/// Unused memory, from which blocks are cut.
#[derive(Clone, Copy)]
pub(crate) struct Region {
    pub start: *mut u8,
    pub size: usize,
}

impl Region {
    pub const EMPTY: Region = Region { start: null_mut(), size: 0 };

    /// `None` if the system has no more.
    pub fn new_huge_page() -> Option<Region> {
        // SAFETY: the size is not zero, and the alignment is a power of two.
        let start = unsafe { System.alloc(Layout::from_size_align_unchecked(HUGE_PAGE, HUGE_PAGE)) };
        if start.is_null() {
            return None;
        }
        if !IS_HEAP_STEADY.load(Relaxed) {
            prefer_huge_pages(start, HUGE_PAGE);
        }
        Some(Region { start, size: HUGE_PAGE })
    }

    #[inline(always)]
    pub fn end(self) -> *mut u8 {
        self.start.wrapping_add(self.size)
    }

    /// What is left after so many bytes.
    #[inline(always)]
    pub fn after(self, bytes: usize) -> Region {
        Region { start: self.start.wrapping_add(bytes), size: self.size.saturating_sub(bytes) }
    }
}
