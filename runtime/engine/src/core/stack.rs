//! Recursion: the limit on its depth, and a stack that grows as far as that needs.

use super::Worker;
use std::cell::Cell;
use xslc_model::{Error, Result};

/// The stack that the code between two checks may use.
pub(crate) const RED_ZONE: usize = if cfg!(debug_assertions) { 1 << 20 } else { 256 << 10 };
const SEGMENT: usize = 16 << 20;
/// The start of a segment, which is often all that is used.
const SHALLOW: usize = 512 << 10;
/// What is surely left of a main thread's stack of the usual size.
const MAIN_THREAD_ROOM: usize = 512 << 10;

#[inline(always)]
fn stack_pointer() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}

/// The addresses at which the stack need not grow. On any other stack, such as a segment that a library made, it
/// is not known what is left.
#[derive(Clone, Copy)]
struct Room {
    floor: usize,
    size: usize,
}

impl Room {
    fn below_here(size: usize) -> Room {
        Room { floor: stack_pointer().saturating_sub(size), size: size + RED_ZONE }
    }

    #[inline]
    fn contains(self, address: usize) -> bool {
        address.wrapping_sub(self.floor) < self.size
    }
}

/// How far one thread has gone into its stack.
#[derive(Clone)]
pub(super) struct StackUse {
    depth: Cell<u32>,
    room: Cell<Room>,
}

impl StackUse {
    pub fn of_this_thread() -> StackUse {
        // Asking the system about the main thread reads `/proc`, so a safe guess stands in.
        let is_main = cfg!(target_os = "linux") && std::thread::current().name() == Some("main");
        let size = if is_main && xslc_model::stack::is_main_stack_ample() {
            MAIN_THREAD_ROOM
        } else {
            stacker::remaining_stack().unwrap_or(0).saturating_sub(RED_ZONE)
        };
        StackUse { depth: Cell::new(0), room: Cell::new(Room::below_here(size)) }
    }

    pub fn one_deeper(&self) -> StackUse {
        StackUse { depth: Cell::new(self.depth.get() + 1), room: self.room.clone() }
    }
}

impl Worker<'_> {
    /// How many calls are going on.
    pub fn depth(&self) -> u32 {
        self.stack.depth.get()
    }

    /// Runs `body`, on a new segment if this one is nearly full.
    #[inline]
    pub fn with_stack<T>(&self, body: impl FnOnce() -> T) -> T {
        if self.stack.room.get().contains(stack_pointer()) { body() } else { self.on_new_segment(body) }
    }

    #[cold]
    #[inline(never)]
    fn on_new_segment<T>(&self, body: impl FnOnce() -> T) -> T {
        stacker::grow(SEGMENT, || {
            let room = Room::below_here(SEGMENT - RED_ZONE);
            let deep_part = std::ptr::without_provenance_mut(room.floor);
            (self.settings.memory_advice.stack_may_fill)(deep_part, SEGMENT - RED_ZONE - SHALLOW);
            let outer = self.stack.room.replace(room);
            let result = body();
            self.stack.room.set(outer);
            result
        })
    }

    /// Counts one level of recursion around `body`.
    #[inline]
    pub fn deeper<T>(&self, body: impl FnOnce() -> Result<T>) -> Result<T> {
        let depth = self.stack.depth.get();
        if depth >= self.settings.max_depth {
            return Err(too_deep(self.settings.max_depth));
        }
        self.check_limits()?;
        self.stack.depth.set(depth + 1);
        let result = self.with_stack(body);
        self.stack.depth.set(depth);
        result
    }

    /// For a coroutine that has just started on a stack of `size` bytes.
    pub fn start_on_stack(&self, size: usize) {
        self.stack.room.set(Room::below_here(size - RED_ZONE));
    }

    /// Runs `switch`, which goes to another coroutine and comes back.
    pub fn keeping_stack_use<T>(&self, switch: impl FnOnce() -> T) -> T {
        let before = self.stack.clone();
        let result = switch();
        self.stack.room.set(before.room.get());
        self.stack.depth.set(before.depth.get());
        result
    }
}

#[cold]
pub(crate) fn too_deep(limit: u32) -> Error {
    Error::limit(format!("calls nest more deeply than the limit of {limit}"))
        .with_hint("look for a recursion that does not end, or raise the limit with `--max-depth`")
}
