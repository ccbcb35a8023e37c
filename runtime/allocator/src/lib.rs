//! An allocator for many small, short-lived blocks: a free list for each size on each thread, over huge pages.
//!
//! Blocks of up to a megabyte are never given back to the system, so it suits a command better than a library. With
//! glibc's allocator, a DocBook page has twice the page faults, and a book spends a tenth of its time there.
//!
//! # Invariant
//!
//! A block of a class is `size_of_class` bytes, aligned to `GRAIN`, and has one owner: the program, or one free
//! list. Only while a list owns it are its first two words a `Free`.
#![allow(unsafe_code)]

mod cache;
mod classes;
mod exhaustion;
mod pages;
mod shared;

pub use exhaustion::on_exhaustion;
pub use pages::{expect_steady_heap, prefer_huge_pages};

use cache::CACHE;
use classes::{class_of, is_small};
use std::alloc::{GlobalAlloc, Layout, System};

pub struct Allocator;

// SAFETY: a layout always leads to the same class or to the system, and the invariant keeps blocks apart.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if is_small(layout) {
            return CACHE.with(|cache| cache.allocate(class_of(layout.size())));
        }
        // SAFETY: the caller's contract is the system allocator's.
        let block = unsafe { System.alloc(layout) };
        if block.is_null() {
            exhaustion::report();
        }
        prefer_huge_pages(block, layout.size());
        block
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block came from `alloc` with this layout.
        unsafe {
            if is_small(layout) {
                CACHE.with(|cache| cache.free(block, class_of(layout.size())))
            } else {
                System.dealloc(block, layout)
            }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller guarantees that the new size makes a valid layout, and that the block has the old one.
        unsafe {
            let wanted = Layout::from_size_align_unchecked(size, layout.align());
            match (is_small(layout), is_small(wanted)) {
                (true, true) if class_of(size) == class_of(layout.size()) => block,
                (false, false) => {
                    let moved = System.realloc(block, layout, size);
                    if moved.is_null() {
                        exhaustion::report();
                    }
                    prefer_huge_pages(moved, size);
                    moved
                }
                _ => {
                    let moved = self.alloc(wanted);
                    if !moved.is_null() {
                        moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
        }
    }
}

#[cfg(test)]
mod tests;
