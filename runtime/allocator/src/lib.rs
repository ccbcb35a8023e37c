//! An allocator for many small, short-lived blocks: a free list for each size on each thread, over huge pages.
//!
//! Blocks of up to a megabyte are never given back to the system, so it suits a command better than a library. With
//! glibc's allocator, a DocBook page has twice the page faults, and a book spends a tenth of its time there.
//!
//! # Invariant
//!
//! A block of a class is [`size_of_class`] bytes, aligned to [`GRAIN`], and has one owner: the program, or one free
//! list. Only while a list owns it are its first two words a [`Free`].
#![allow(unsafe_code)]

mod exhaustion;

pub use exhaustion::on_exhaustion;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

const GRAIN: usize = 16;
const LARGEST: usize = 1 << 20;
const CLASSES: usize = class_of(LARGEST) + 1;
/// What a thread takes at a time to cut new blocks from.
const REGION: usize = 256 << 10;
const HUGE_PAGE: usize = 2 << 20;
/// A thread keeps about twice this much of each class for itself, and shares what it frees beyond that.
const LIST_BYTES: usize = 32 << 10;

/// Steps of one grain up to 256 bytes, and then four steps to each doubling.
#[inline(always)]
const fn class_of(size: usize) -> usize {
    if size <= 256 {
        return size.saturating_sub(1) / GRAIN;
    }
    let power = (size - 1).ilog2() as usize;
    4 * power + ((size - 1) >> (power - 2)) - 20
}

#[inline(always)]
const fn size_of_class(class: usize) -> usize {
    if class < 16 { (class + 1) * GRAIN } else { (5 + class % 4) << (class / 4 + 2) }
}

#[inline(always)]
fn is_small(layout: Layout) -> bool {
    layout.size() <= LARGEST && layout.align() <= GRAIN
}

struct Free {
    next: *mut Free,
    /// In the first block of a shared list, the next list. In a spare region, its end.
    link: *mut Free,
}

/// The blocks of a long list lie scattered, and each must be read to find the next.
#[inline(always)]
fn prefetch(_block: *mut Free) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: this is only a hint, for any address, and all x86-64 processors have it.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_block.cast());
    }
}

struct Shared {
    lists: [*mut Free; CLASSES],
    /// What threads that ended left of their regions.
    regions: *mut Free,
    /// The part of the last huge page that no thread has yet.
    rest: (*mut u8, usize),
}

// SAFETY: the pointers lead to memory that this struct alone owns.
unsafe impl Send for Shared {}

/// A bit for each class that may have a shared list, so that the lock is not taken in vain.
static SHARED_CLASSES: AtomicU64 = AtomicU64::new(0);

fn shared() -> MutexGuard<'static, Shared> {
    static SHARED: Mutex<Shared> =
        Mutex::new(Shared { lists: [null_mut(); CLASSES], regions: null_mut(), rest: (null_mut(), 0) });
    SHARED.lock().unwrap_or_else(PoisonError::into_inner)
}

struct List {
    first: Cell<*mut Free>,
    /// At least what `first` leads to. If it could be less, a list could grow without end.
    bytes: Cell<usize>,
    /// A full list, which spares the lock to a thread that frees and allocates in turn.
    spare: Cell<*mut Free>,
}

impl List {
    /// The caller gives up a block of this list's class.
    #[inline(always)]
    unsafe fn push(&self, block: *mut u8, class: usize) {
        let block = block.cast::<Free>();
        // SAFETY: the block is ours now, and has room for the header.
        unsafe { block.write(Free { next: self.first.replace(block), link: null_mut() }) };
        self.bytes.update(|bytes| bytes + size_of_class(class));
    }
}

struct Cache {
    lists: [List; CLASSES],
    region: Cell<(*mut u8, usize)>,
    /// Whether the heir will share it.
    is_secure: Cell<bool>,
}

/// Shares a thread's cache when the thread ends. The cache has no destructor itself, so that it is quick to reach.
struct Heir;

thread_local! {
    static CACHE: Cache = const {
        let lists = [const { List { first: Cell::new(null_mut()), bytes: Cell::new(0), spare: Cell::new(null_mut()) } }; CLASSES];
        Cache { lists, region: Cell::new((null_mut(), 0)), is_secure: Cell::new(false) }
    };
    static HEIR: Heir = const { Heir };
}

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

impl Shared {
    fn give_list(&mut self, class: usize, list: *mut Free) {
        if !list.is_null() {
            // SAFETY: the list's owner is giving it up.
            unsafe { (&raw mut (*list).link).write(std::mem::replace(&mut self.lists[class], list)) };
            SHARED_CLASSES.fetch_or(1 << class, Relaxed);
        }
    }

    fn take_list(&mut self, class: usize) -> *mut Free {
        let list = self.lists[class];
        // SAFETY: `give_list` linked this list.
        match unsafe { list.as_ref() } {
            Some(first) => self.lists[class] = first.link,
            None => _ = SHARED_CLASSES.fetch_and(!(1 << class), Relaxed),
        }
        list
    }

    fn give_region(&mut self, (start, size): (*mut u8, usize)) {
        if size >= REGION / 8 {
            // SAFETY: the region is unused, aligned, and large enough.
            unsafe { start.cast::<Free>().write(Free { next: self.regions, link: start.add(size).cast() }) };
            self.regions = start.cast();
        }
    }

    /// At least `needed` bytes, or none if the system has no more. What is `left` of the last region is kept if it adjoins.
    fn take_region(&mut self, left: (*mut u8, usize), needed: usize) -> (*mut u8, usize) {
        // SAFETY: `give_region` wrote this header.
        if let Some(Free { next, link }) = unsafe { self.regions.as_ref() }
            && link.addr() - self.regions.addr() >= needed
        {
            let start = std::mem::replace(&mut self.regions, *next);
            return (start.cast(), link.addr() - start.addr());
        }
        let size = needed.next_multiple_of(REGION);
        if self.rest.1 < size {
            // SAFETY: the size is not zero, and the alignment is a power of two.
            let page = unsafe { System.alloc(Layout::from_size_align_unchecked(HUGE_PAGE, HUGE_PAGE)) };
            if page.is_null() {
                return (page, 0);
            }
            if !IS_HEAP_STEADY.load(Relaxed) {
                prefer_huge_pages(page, HUGE_PAGE);
            }
            let too_small = std::mem::replace(&mut self.rest, (page, HUGE_PAGE));
            self.give_region(too_small);
        }
        let (start, rest) = self.rest;
        self.rest = (start.wrapping_add(size), rest - size);
        if rest < HUGE_PAGE && left.0.wrapping_add(left.1) == start { (left.0, left.1 + size) } else { (start, size) }
    }
}

impl Drop for Heir {
    fn drop(&mut self) {
        CACHE.with(Cache::share_all);
    }
}

impl Cache {
    fn share_all(&self) {
        let mut shared = shared();
        self.is_secure.set(false);
        for (class, list) in self.lists.iter().enumerate() {
            [&list.first, &list.spare]
                .into_iter()
                .for_each(|blocks| shared.give_list(class, blocks.replace(null_mut())));
        }
        shared.give_region(self.region.replace((null_mut(), 0)));
    }

    /// Makes sure that the cache is shared when the thread ends, or shares it now if that time has passed.
    fn secure(&self) {
        if !self.is_secure.replace(true) && HEIR.try_with(|_| ()).is_err() {
            self.share_all();
        }
    }

    #[inline(always)]
    fn allocate(&self, class: usize) -> *mut u8 {
        let (list, size) = (&self.lists[class], size_of_class(class));
        let block = list.first.get();
        // SAFETY: this thread's list owns the block.
        let Some(free) = (unsafe { block.as_ref() }) else { return self.cut_or_refill(class) };
        list.first.set(free.next);
        prefetch(free.next);
        list.bytes.update(|bytes| bytes - size);
        block.cast()
    }

    /// A young heap has nothing to use again, and only cuts new blocks.
    #[inline(never)]
    fn cut_or_refill(&self, class: usize) -> *mut u8 {
        let (list, size, (start, left)) = (&self.lists[class], size_of_class(class), self.region.get());
        if left < size || !list.spare.get().is_null() || SHARED_CLASSES.load(Relaxed) >> class & 1 != 0 {
            return self.refill(class);
        }
        list.bytes.set(0);
        self.region.set((start.wrapping_add(size), left - size));
        start
    }

    #[inline(never)]
    fn refill(&self, class: usize) -> *mut u8 {
        let (list, size) = (&self.lists[class], size_of_class(class));
        let mut blocks = list.spare.replace(null_mut());
        let is_region_spent = self.region.get().1 < size;
        if blocks.is_null() && (is_region_spent || SHARED_CLASSES.load(Relaxed) >> class & 1 != 0) {
            let mut shared = shared();
            blocks = shared.take_list(class);
            if blocks.is_null() && is_region_spent {
                self.region.set(shared.take_region(self.region.get(), size));
            }
        }
        // SAFETY: the list was just taken, so nothing else owns its first block.
        let block = if let Some(free) = unsafe { blocks.as_ref() } {
            list.first.set(free.next);
            list.bytes.set(LIST_BYTES.next_multiple_of(size) - size);
            blocks.cast()
        } else {
            list.bytes.set(0);
            let (start, left) = self.region.get();
            self.region.set((start.wrapping_add(size), left.saturating_sub(size)));
            if left < size { null_mut() } else { start }
        };
        self.secure();
        if block.is_null() { exhaustion::small_block(size) } else { block }
    }

    /// The caller gives up a block of this class.
    #[inline(always)]
    unsafe fn free(&self, block: *mut u8, class: usize) {
        let list = &self.lists[class];
        // SAFETY: the caller's promise is passed on.
        unsafe {
            match list.bytes.get() < LIST_BYTES && self.is_secure.get() {
                true => list.push(block, class),
                false => self.make_room_and_free(block, class),
            }
        }
    }

    #[inline(never)]
    unsafe fn make_room_and_free(&self, block: *mut u8, class: usize) {
        let list = &self.lists[class];
        if list.bytes.get() >= LIST_BYTES {
            list.bytes.set(0);
            let older = list.spare.replace(list.first.replace(null_mut()));
            if !older.is_null() {
                shared().give_list(class, older);
            }
        }
        // SAFETY: the caller gives up a block of this class.
        unsafe { list.push(block, class) };
        self.secure();
    }
}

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
