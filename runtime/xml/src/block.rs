//! Sixteen bytes compared at once. Most runs in XML end before memchr would have set up.

use wide::u8x16;

pub(crate) const WIDTH: usize = 16;

#[derive(Clone, Copy)]
pub(crate) struct Block(u8x16);

impl Block {
    #[inline(always)]
    pub fn new(bytes: [u8; WIDTH]) -> Block {
        Block(u8x16::from_array(bytes))
    }

    /// `None` if too few bytes are left.
    #[inline(always)]
    pub fn at(bytes: &[u8], at: usize) -> Option<Block> {
        bytes.get(at..)?.first_chunk().map(|chunk| Block::new(*chunk))
    }

    #[inline(always)]
    pub fn is(self, byte: u8) -> u8x16 {
        self.0.simd_eq(u8x16::splat(byte))
    }

    #[inline(always)]
    pub fn is_between(self, first: u8, last: u8) -> u8x16 {
        let offsets = self.0 - u8x16::splat(first);
        offsets.min(u8x16::splat(last - first)).simd_eq(offsets)
    }

    #[inline(always)]
    pub fn masked(self, mask: Block) -> [u8; WIDTH] {
        (self.0 & mask.0).to_array()
    }

    /// Marks the ASCII NameChars.
    #[inline(always)]
    pub fn is_name(self) -> u8x16 {
        let letters = Block(self.0 | u8x16::splat(0x20)).is_between(b'a', b'z');
        letters | (self.is_between(b'-', b':') ^ self.is(b'/')) | self.is(b'_')
    }
}

/// The index of the first marked byte.
#[inline(always)]
pub(crate) fn first(marks: u8x16) -> Option<usize> {
    let bits = marks.to_bitmask();
    (bits != 0).then(|| bits.trailing_zeros() as usize)
}

/// The offset of the next byte that `marks` marks, or else `Err` with that of a last part shorter than a block.
#[inline(always)]
pub(crate) fn find(bytes: &[u8], mut at: usize, marks: impl Fn(Block) -> u8x16) -> Result<usize, usize> {
    while let Some(block) = Block::at(bytes, at) {
        if let Some(index) = first(marks(block)) {
            return Ok(at + index);
        }
        at += WIDTH;
    }
    Err(at)
}
