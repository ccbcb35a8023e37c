//! Names that fit two vector registers, so that they are compared and hashed without a loop.

use crate::block::{self, Block, WIDTH};
use std::hash::{BuildHasher, Hasher};

const ROOM: usize = 2 * WIDTH;

/// A name followed by zeros, of which there is at least one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct ShortName([u8; ROOM]);

impl ShortName {
    /// Stands for a name that is too long, and equals none that is short.
    pub const NONE: ShortName = ShortName([0xFF; ROOM]);

    #[inline]
    pub fn of(name: &str) -> Option<ShortName> {
        let mut padded = [0; ROOM];
        padded[..ROOM - 1].get_mut(..name.len())?.copy_from_slice(name.as_bytes());
        Some(ShortName(padded))
    }

    /// The first `length` bytes at `at`, if there is room after it and they are few enough.
    #[inline(always)]
    pub fn at(bytes: &[u8], at: usize, length: usize) -> Option<ShortName> {
        static MASKS: [[u8; ROOM]; 2] = [[0xFF; ROOM], [0; ROOM]];
        let room: &[u8; ROOM] = bytes.get(at..)?.first_chunk().filter(|_| length < ROOM)?;
        let mask: &[u8; ROOM] = MASKS.as_flattened()[ROOM - length..].first_chunk()?;
        // Without link-time optimisation, an iterator here would make a call.
        let mut name = [0; ROOM];
        name[..WIDTH].copy_from_slice(&Block::at(room, 0)?.masked(Block::at(mask, 0)?));
        name[WIDTH..].copy_from_slice(&Block::at(room, WIDTH)?.masked(Block::at(mask, WIDTH)?));
        Some(ShortName(name))
    }

    /// The run of ASCII NameChars at `at`, and its length.
    #[inline(always)]
    pub fn scan(bytes: &[u8], at: usize) -> Option<(ShortName, usize)> {
        let room: &[u8; ROOM] = bytes.get(at..)?.first_chunk()?;
        let length = match block::first(!Block::at(room, 0)?.is_name()) {
            Some(length) => length,
            None => WIDTH + block::first(!Block::at(room, WIDTH)?.is_name())?,
        };
        Some((ShortName::at(room, 0, length)?, length))
    }

    pub fn bytes(&self) -> &[u8; ROOM] {
        &self.0
    }

    /// A cheap hash below 256.
    #[inline(always)]
    pub fn slot(&self) -> usize {
        let word = |index: usize| u64::from_le_bytes(self.0.as_chunks().0[index]);
        ((word(0) ^ word(1).rotate_left(21)).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 56) as usize
    }

    #[inline(always)]
    pub fn hash(&self, state: &impl BuildHasher) -> u64 {
        let mut hasher = state.build_hasher();
        let (halves, _) = self.0.as_chunks::<WIDTH>();
        for half in halves {
            hasher.write_u128(u128::from_le_bytes(*half));
        }
        hasher.finish()
    }
}
