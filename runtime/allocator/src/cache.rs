//! What one thread keeps for itself, and reaches without a lock: a free list for each class, and a region.

use crate::classes::{CLASSES, size_of_class};
use crate::exhaustion;
use crate::pages::Region;
use crate::shared::{Free, may_have_list, shared};
use std::cell::Cell;
use std::ptr::null_mut;

/// A thread keeps about twice this much of each class for itself, and shares what it frees beyond that.
const LIST_BYTES: usize = 32 << 10;

/// The blocks of a long list lie scattered, and each must be read to find the next.
#[inline(always)]
fn prefetch(_block: *mut Free) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: this is only a hint, for any address, and all x86-64 processors have it.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_block.cast());
    }
}

struct List {
    first: Cell<*mut Free>,
    /// At least what `first` leads to. If it could be less, a list could grow without end.
    bytes: Cell<usize>,
    /// A full list, which spares the lock to a thread that frees and allocates in turn.
    spare: Cell<*mut Free>,
}

impl List {
    const fn new() -> List {
        List { first: Cell::new(null_mut()), bytes: Cell::new(0), spare: Cell::new(null_mut()) }
    }

    /// The caller gives up a block of this list's class.
    #[inline(always)]
    unsafe fn push(&self, block: *mut u8, class: usize) {
        let block = block.cast::<Free>();
        // SAFETY: the block is ours now, and has room for the header.
        unsafe { block.write(Free { next: self.first.replace(block), link: null_mut() }) };
        self.bytes.update(|bytes| bytes + size_of_class(class));
    }
}

pub(crate) struct Cache {
    lists: [List; CLASSES],
    region: Cell<Region>,
    /// Whether the exit hook is set, which will share it.
    has_exit_hook: Cell<bool>,
}

/// Shares a thread's cache when the thread ends. The cache has no destructor itself, so that it is quick to reach.
struct ExitHook;

thread_local! {
    pub(crate) static CACHE: Cache = const {
        let lists = [const { List::new() }; CLASSES];
        Cache { lists, region: Cell::new(Region::EMPTY), has_exit_hook: Cell::new(false) }
    };
    static EXIT_HOOK: ExitHook = const { ExitHook };
}

impl Drop for ExitHook {
    fn drop(&mut self) {
        CACHE.with(Cache::share_all);
    }
}

impl Cache {
    fn share_all(&self) {
        let mut shared = shared();
        self.has_exit_hook.set(false);
        for (class, list) in self.lists.iter().enumerate() {
            shared.give_list(class, list.first.replace(null_mut()));
            shared.give_list(class, list.spare.replace(null_mut()));
        }
        shared.give_region(self.region.replace(Region::EMPTY));
    }

    /// Makes sure that the cache is shared when the thread ends, or shares it now if that time has passed.
    fn set_exit_hook(&self) {
        if !self.has_exit_hook.replace(true) && EXIT_HOOK.try_with(|_| ()).is_err() {
            self.share_all();
        }
    }

    #[inline(always)]
    pub fn allocate(&self, class: usize) -> *mut u8 {
        let list = &self.lists[class];
        let size = size_of_class(class);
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
        let list = &self.lists[class];
        let size = size_of_class(class);
        let region = self.region.get();
        if region.size < size || !list.spare.get().is_null() || may_have_list(class) {
            return self.refill(class);
        }
        list.bytes.set(0);
        self.region.set(region.after(size));
        region.start
    }

    #[inline(never)]
    fn refill(&self, class: usize) -> *mut u8 {
        let list = &self.lists[class];
        let size = size_of_class(class);
        let mut blocks = list.spare.replace(null_mut());
        let is_region_spent = self.region.get().size < size;
        if blocks.is_null() && (is_region_spent || may_have_list(class)) {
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
            let region = self.region.get();
            self.region.set(region.after(size));
            if region.size < size { null_mut() } else { region.start }
        };
        self.set_exit_hook();
        if block.is_null() { exhaustion::small_block(size) } else { block }
    }

    /// The caller gives up a block of this class.
    #[inline(always)]
    pub unsafe fn free(&self, block: *mut u8, class: usize) {
        let list = &self.lists[class];
        // SAFETY: the caller's promise is passed on.
        unsafe {
            if list.bytes.get() < LIST_BYTES && self.has_exit_hook.get() {
                list.push(block, class)
            } else {
                self.make_room_and_free(block, class)
            }
        }
    }

    /// The caller gives up a block of this class.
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
        self.set_exit_hook();
    }
}
