//! What happens when the system has no more memory, as under `ulimit -v`. By default Rust would abort.

use crate::classes::GRAIN;
use std::cell::{Cell, UnsafeCell};
use std::ptr::null_mut;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

const RESERVE_BYTES: usize = 512 << 10;

/// Memory for the handler. It is mapped with the program, and costs nothing until it is touched.
#[repr(align(16))]
struct Reserve(UnsafeCell<[u8; RESERVE_BYTES]>);

const _: () = assert!(align_of::<Reserve>() == GRAIN);

// SAFETY: `RESERVE_USED` hands each byte to one owner, and nothing else reaches the bytes.
unsafe impl Sync for Reserve {}

static RESERVE: Reserve = Reserve(UnsafeCell::new([0; RESERVE_BYTES]));
static RESERVE_USED: AtomicUsize = AtomicUsize::new(0);
static HANDLER: OnceLock<fn()> = OnceLock::new();

thread_local!(static IS_HANDLING: Cell<bool> = const { Cell::new(false) });

/// Sets what is called when an allocation fails. It is expected to end the process, and may allocate small blocks.
/// If it returns, a small block comes from the same reserve, and it is called again at the next failure.
pub fn on_exhaustion(handler: fn()) {
    HANDLER.get_or_init(|| handler);
}

#[cold]
pub(crate) fn report() {
    if let Some(handler) = HANDLER.get()
        && !IS_HANDLING.replace(true)
    {
        handler();
        IS_HANDLING.set(false);
    }
}

/// Reports the failure, and then gives a block of a class's `size`, or null once the reserve is spent too.
#[cold]
pub(crate) fn small_block(size: usize) -> *mut u8 {
    report();
    let take = |used: usize| Some(used + size).filter(|end| *end <= RESERVE_BYTES);
    match RESERVE_USED.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take) {
        Ok(start) => RESERVE.0.get().cast::<u8>().wrapping_add(start),
        Err(_) => null_mut(),
    }
}
