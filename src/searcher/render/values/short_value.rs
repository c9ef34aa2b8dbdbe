//! A short value as a key of fixed size, which a table compares without following a pointer.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;

/// A value of at most 15 bytes, padded with zeros, and its length in the last byte.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ShortValue([u64; 2]);

impl ShortValue {
    /// No value is this long.
    pub const NONE: Self = Self([0, u64::MAX]);

    /// Two loads that may overlap take the place of a loop over the bytes.
    #[inline(always)]
    pub fn new(value: &[u8]) -> Option<Self> {
        let length = value.len();
        let [low, high] = match length {
            0 => [0, 0],
            1..4 => {
                [[0, length / 2, length - 1].iter().fold(0, |word, &at| word | u64::from(value[at]) << (8 * at)), 0]
            }
            4..8 => {
                let [first, last] =
                    [value.first_chunk()?, value.last_chunk()?].map(|&half| u64::from(u32::from_le_bytes(half)));
                [first | last << (8 * (length - 4)), 0]
            }
            8..16 => {
                let [first, last] = [value.first_chunk()?, value.last_chunk()?].map(|&word| u64::from_le_bytes(word));
                [first, last >> 8 >> (8 * (15 - length))]
            }
            _ => return None,
        };
        Some(Self([low, high | (length as u64) << 56]))
    }

    #[inline(always)]
    pub fn hash(self, hasher: &RandomState) -> u64 {
        hasher.hash_one((self.0[0], self.0[1]))
    }

    pub fn append_to(self, out: &mut Vec<u8>) {
        let bytes = self.0.map(u64::to_le_bytes);
        out.extend(&bytes.as_flattened()[..bytes[1][7].into()]);
    }
}
