//! The serial numbers that put trees in document order among themselves (XDM 3.1 §2.4).

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering};

/// The serial numbers below this are those of windows, so streamed nodes precede all others in document order.
pub const STREAMED_SERIALS: u64 = 1 << 62;

/// So many more are for the copies that stand in for streamed nodes, which therefore precede the rest too.
pub const STAND_IN_SERIALS: u64 = 1 << 62;

const SERIALS_PER_STREAM: u64 = 1 << 36;

/// Where the serial numbers of a new stream's windows start.
pub fn first_window_serial() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(SERIALS_PER_STREAM, Ordering::Relaxed) % STREAMED_SERIALS
}

/// A number that no other tree of this process has.
pub fn next_serial() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new((STREAMED_SERIALS + STAND_IN_SERIALS) / BLOCK_SIZE);
    thread_local!(static BLOCK: Cell<u64> = const { Cell::new(0) });
    // Each thread takes numbers in blocks, so that threads do not contend for one cache line.
    const BLOCK_SIZE: u64 = 1 << 20;
    let mut last = BLOCK.get();
    if last.is_multiple_of(BLOCK_SIZE) {
        last = NEXT.fetch_add(1, Ordering::Relaxed) * BLOCK_SIZE;
    }
    let serial = last + 1;
    BLOCK.set(serial);
    serial
}
