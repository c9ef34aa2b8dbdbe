//! A set of the blocks of one segment.

use std::ops::Range;

#[derive(Debug)]
pub(super) struct Blocks {
    bits: Vec<u8>,
    len: usize,
}

impl Blocks {
    pub fn none(len: usize) -> Self {
        Self { bits: vec![0; len.div_ceil(8)], len }
    }

    /// How many blocks the segment has.
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn count(&self) -> usize {
        self.bits.iter().map(|bits| bits.count_ones() as usize).sum()
    }

    /// Adds a block, if the segment has it.
    pub fn add(&mut self, block: usize) {
        if block < self.len {
            self.bits[block / 8] |= 1 << (block % 8);
        }
    }

    pub fn add_bits(&mut self, bits: &[u8]) {
        self.bits.iter_mut().zip(bits).for_each(|(old, new)| *old |= new);
    }

    pub fn fill(&mut self) {
        self.bits.fill(u8::MAX);
    }

    #[inline]
    pub fn has(&self, block: usize) -> bool {
        self.bits[block / 8] >> (block % 8) & 1 == 1
    }

    #[inline]
    pub fn has_any(&self, mut blocks: Range<usize>) -> bool {
        blocks.any(|block| self.has(block))
    }
}
