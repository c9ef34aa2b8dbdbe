//! A set of the blocks of one segment, for each tag that it tells apart.

use std::ops::Range;

use super::summary::BlockSummary;
use super::tags::{Tag, Tagging};

#[derive(Debug)]
pub(super) struct Blocks {
    /// A row of bits for each tag in turn.
    bits: Vec<u8>,
    len: usize,
    tagging: Tagging,
}

#[inline]
fn has(row: &[u8], block: usize) -> bool {
    row[block / 8] >> (block % 8) & 1 == 1
}

fn add(row: &mut [u8], block: usize) {
    row[block / 8] |= 1 << (block % 8);
}

impl Blocks {
    pub fn none(len: usize, tagging: Tagging) -> Self {
        Self { bits: vec![0; tagging.count() * len.div_ceil(8)], len, tagging }
    }

    pub fn segment_blocks(&self) -> usize {
        self.len
    }

    /// How many bytes the row of one tag has.
    #[inline]
    pub fn width(&self) -> usize {
        self.len.div_ceil(8)
    }

    /// Whether so few blocks are left out that skipping them would save nothing.
    pub fn is_nearly_full(&self) -> bool {
        let count: usize = self.bits.iter().map(|bits| bits.count_ones() as usize).sum();
        count * 8 > self.tagging.count() * self.len * 7
    }

    fn rows(&mut self) -> impl Iterator<Item = &mut [u8]> {
        let width = self.width();
        self.bits.chunks_mut(width.max(1))
    }

    /// Adds a block for every tag, if the segment has it.
    pub fn add(&mut self, block: usize) {
        if block < self.len {
            self.rows().for_each(|row| add(row, block));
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
        for row in self.rows() {
            let mut is_reached = true;
            for (block, summary) in summaries.iter().enumerate().rev() {
                let is_own = has(row, block);
                if is_reached {
                    add(row, block);
                }
                is_reached = is_own || is_reached && summary.newlines == 0;
            }
        }
    }

    /// Adds the blocks that are within `reach` blocks of one of these, or of another segment.
    pub fn widen(&mut self, reach: usize) {
        let len = self.len;
        for row in self.rows() {
            let own: Vec<usize> = (0..len).filter(|&block| has(row, block)).collect();
            let near = own.into_iter().flat_map(|block| block.saturating_sub(reach)..=block + reach);
            let ends = (0..reach).chain(len.saturating_sub(reach)..len);
            near.chain(ends).filter(|&block| block < len).for_each(|block| add(row, block));
        }
    }

    pub fn fill(&mut self) {
        self.bits.fill(u8::MAX);
    }

    #[inline]
    fn row(&self, tag: Tag) -> &[u8] {
        &self.bits[if self.tagging == Tagging::On { tag.index() * self.width() } else { 0 }..]
    }

    #[inline]
    pub fn has(&self, tag: Tag, block: usize) -> bool {
        has(self.row(tag), block)
    }

    #[inline]
    pub fn has_any(&self, tag: Tag, mut blocks: Range<usize>) -> bool {
        let row = self.row(tag);
        blocks.any(|block| has(row, block))
    }
}
