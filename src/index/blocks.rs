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

/// The first block of a row from `from` on, or else a number past the last.
fn next_in(row: &[u8], from: usize) -> usize {
    let Some((first, rest)) = row.get(from / 8..).and_then(<[u8]>::split_first) else { return from };
    if first >> (from % 8) != 0 {
        return from + (first >> (from % 8)).trailing_zeros() as usize;
    }
    let empty_words = rest.as_chunks::<8>().0.iter().take_while(|word| **word == [0; 8]).count();
    let found = (from / 8 + 1 + 8 * empty_words..row.len()).find(|&at| row[at] != 0);
    found.map_or(8 * row.len(), |at| 8 * at + row[at].trailing_zeros() as usize)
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
            // Going upwards, only blocks that have been passed are added, so none of them is taken for a candidate.
            let mut reached = 0;
            let mut from = 0;
            while from <= summaries.len() {
                let own = next_in(row, from).min(summaries.len());
                for block in (reached..own).rev() {
                    add(row, block);
                    if summaries[block].newlines > 0 {
                        break;
                    }
                }
                reached = own;
                from = own + 1;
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

    /// The first block from `from` on that is there for any tag, or else a number past the last.
    pub fn next_from(&self, from: usize) -> usize {
        let rows = self.bits.chunks(self.width().max(1));
        rows.fold(self.len, |first, row| first.min(next_in(&row[..first.div_ceil(8)], from)))
    }

    #[inline]
    pub fn has(&self, tag: Tag, block: usize) -> bool {
        has(self.row(tag), block)
    }

    /// The first of some blocks that is there for a tag, or else their end.
    #[inline]
    pub fn first_among(&self, tag: Tag, blocks: Range<usize>) -> usize {
        next_in(&self.row(tag)[..blocks.end.div_ceil(8)], blocks.start).min(blocks.end)
    }
}

#[test]
fn the_first_block_among_some_is_that_of_a_walk_through_them() {
    let rng = &mut fastrand::Rng::with_seed(3);
    let tag = Tag::of_file_at(0);
    for _ in 0..2000 {
        let len = rng.usize(1..400);
        let mut blocks = Blocks::none(len, Tagging::On);
        (0..rng.usize(..4)).for_each(|_| blocks.add(rng.usize(..len)));
        let start = rng.usize(..=len);
        let among = start..rng.usize(start..=len);
        let expected = among.clone().find(|&block| blocks.has(tag, block)).unwrap_or(among.end);
        assert_eq!(blocks.first_among(tag, among), expected);
    }
}
