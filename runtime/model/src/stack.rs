//! Room on the stack for recursion over user data.

use std::cell::Cell;
use std::sync::LazyLock;

const RED_ZONE: usize = 128 << 10;
const SEGMENT: usize = 2 << 20;

/// The addresses of one stack that can be used without growing it.
#[derive(Clone, Copy)]
pub struct Segment {
    floor: usize,
    top: usize,
}

#[inline(always)]
fn stack_pointer() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}

impl Segment {
    /// For a stack of `size` bytes that has just been entered.
    pub fn from_here(size: usize) -> Segment {
        let top = stack_pointer();
        Segment { floor: top.saturating_sub(size - RED_ZONE), top }
    }
}

thread_local!(static COROUTINE: Cell<Option<Segment>> = const { Cell::new(None) });

/// The stack of the coroutine that is running, of which `stacker` knows nothing.
pub fn coroutine() -> Option<Segment> {
    COROUTINE.get()
}

pub fn set_coroutine(segment: Option<Segment>) {
    COROUTINE.set(segment);
}

/// The stack that a program's main thread is taken to have.
const AMPLE_MAIN_STACK: u64 = 4 << 20;

/// Whether the system lets the main thread's stack grow as far as usual. `ulimit -s` can forbid that.
pub fn is_main_stack_ample() -> bool {
    // Asking takes a system call, which is a noticeable part of a tiny run.
    static IS_AMPLE: LazyLock<bool> = LazyLock::new(allows_ample_stack);
    *IS_AMPLE
}

fn allows_ample_stack() -> bool {
    #[cfg(unix)]
    return rustix::process::getrlimit(rustix::process::Resource::Stack)
        .current
        .is_none_or(|size| size >= AMPLE_MAIN_STACK);
    #[cfg(not(unix))]
    return false;
}

/// Runs all of a program, on a stack of its own if that of the main thread is small.
pub fn with_stack_for_main<T>(body: impl FnOnce() -> T) -> T {
    if is_main_stack_ample() { body() } else { stacker::grow(AMPLE_MAIN_STACK as usize, body) }
}

/// Runs `body`, first moving to a new stack segment if this one is nearly full.
#[inline]
pub fn with_stack<T>(body: impl FnOnce() -> T) -> T {
    match COROUTINE.get() {
        None => stacker::maybe_grow(RED_ZONE, SEGMENT, body),
        Some(segment) if (segment.floor..segment.top).contains(&stack_pointer()) => body(),
        outer => stacker::grow(SEGMENT, || {
            COROUTINE.set(Some(Segment::from_here(SEGMENT)));
            let result = body();
            COROUTINE.set(outer);
            result
        }),
    }
}

/// Runs code of the host, which cannot grow the stack, with about as much of it as a thread has.
pub fn with_stack_for_host<T>(body: impl FnOnce() -> T) -> T {
    const LEAST: usize = 1 << 20;
    const FRESH: usize = 8 << 20;
    let Some(outer) = COROUTINE.take() else { return stacker::maybe_grow(LEAST, FRESH, body) };
    let result = stacker::grow(FRESH, body);
    COROUTINE.set(Some(outer));
    result
}
