//! The size classes: a request is rounded up to one of a few dozen sizes.

use std::alloc::Layout;

pub(crate) const GRAIN: usize = 16;

pub(crate) const LARGEST: usize = 1 << 20;

pub(crate) const CLASSES: usize = class_of(LARGEST) + 1;

/// Steps of one grain up to 256 bytes, and then four steps to each doubling.
#[inline(always)]
pub(crate) const fn class_of(size: usize) -> usize {
    if size <= 256 {
        return size.saturating_sub(1) / GRAIN;
    }
    let power = (size - 1).ilog2() as usize;
    4 * power + ((size - 1) >> (power - 2)) - 20
}

#[inline(always)]
pub(crate) const fn size_of_class(class: usize) -> usize {
    if class < 16 { (class + 1) * GRAIN } else { (5 + class % 4) << (class / 4 + 2) }
}

#[inline(always)]
pub(crate) fn is_small(layout: Layout) -> bool {
    layout.size() <= LARGEST && layout.align() <= GRAIN
}
