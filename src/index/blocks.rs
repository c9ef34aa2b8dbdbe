//! A set of the blocks of one segment.

use std::ops::Range;

use super::summary::BlockSummary;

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

    pub fn unite(&mut self, other: &Self) {
        self.add_bits(&other.bits);
    }

    pub fn intersect(&mut self, other: &Self) {
        self.bits.iter_mut().zip(&other.bits).for_each(|(old, new)| *old &= new);
    }

    /// Adds the blocks in which a line may start that reaches one of these, or the next segment.
    pub fn reach_back_to_line_starts(&mut self, summaries: &[BlockSummary]) {
        let mut is_reached = true;
        for block in (0..self.len).rev() {
            let is_own = self.has(block);
            if is_reached {
                self.add(block);
            }
            is_reached = is_own || is_reached && summaries[block].newlines == 0;
        }
    }

    /// Adds the blocks that are within `reach` blocks of one of these, or of another segment.
    pub fn widen(&mut self, reach: usize) {
        let own: Vec<usize> = (0..self.len).filter(|&block| self.has(block)).collect();
        let near = own.into_iter().flat_map(|block| block.saturating_sub(reach)..=block + reach);
        near.chain(0..reach).chain(self.len.saturating_sub(reach)..self.len).for_each(|block| self.add(block));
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
