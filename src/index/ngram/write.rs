//! Builds a segment of the n-gram index.

use std::io;

use super::rows::GramRows;
use super::{OVERHANG, ROW_COUNT, row_of, trigrams};

use crate::index::store::{ContainerWriter, IndexContainer, IndexError};
use crate::index::tags::{TAG_COUNT, Tag, TagMap, Tagging};
use crate::index::{BLOCK, TAIL};

/// Eight blocks give one byte of every row: a column, which fits the L1 cache.
type Column = [u8; ROW_COUNT];
pub(in crate::index) const COLUMN_BYTES: usize = 8 * BLOCK;
const READ_BYTES: usize = 4 * COLUMN_BYTES;
/// Rows are gathered from the columns this many at a time, which is a cache line of each.
const BAND: usize = 64;

/// Both tables together take at most this many bytes for each column, which keeps an index within 15% of its data.
const MAX_STORED_BYTES: usize = COLUMN_BYTES * 142 / 1000;
/// A small segment may take this much even so, since a table of trigrams is never very small.
const LEAST_BUDGET: usize = 96 << 10;

/// The tables of a segment, by columns.
#[derive(Default)]
pub(in crate::index) struct GramTable {
    grams: Vec<Column>,
    /// Empty if grams are no longer than three bytes.
    trigrams: Vec<[u8; trigrams::ROW_COUNT]>,
    tags: TagMap,
}

/// Adds `width` columns. If there are no rows to read, any block may have any gram.
fn absorb_rows<const N: usize>(
    columns: &mut Vec<[u8; N]>,
    rows: Option<GramRows>,
    width: usize,
) -> Result<(), IndexError> {
    let first = columns.len();
    columns.resize(first + width, [u8::MAX; N]);
    let Some(rows) = rows else { return Ok(()) };
    let mut buffer = vec![0; width];
    for row in 0..N {
        rows.read(row, &mut buffer)?;
        columns[first..].iter_mut().zip(&buffer).for_each(|(column, &byte)| column[row] = byte);
    }
    Ok(())
}

/// Calls `visit` with the first `count` rows, a band of them at a time.
fn for_each_band<const N: usize>(
    columns: &[[u8; N]],
    count: usize,
    mut visit: impl FnMut(&[u8]) -> io::Result<()>,
) -> io::Result<()> {
    let mut band = vec![0; BAND * columns.len()];
    for first in (0..count).step_by(BAND) {
        for (number, column) in columns.iter().enumerate() {
            for (row, &byte) in column[first..first + BAND].iter().enumerate() {
                band[row * columns.len() + number] = byte;
            }
        }
        visit(&band)?;
    }
    Ok(())
}

impl GramTable {
    pub fn new(tags: TagMap) -> Self {
        Self { tags, ..Self::default() }
    }

    /// Adds the columns of a segment of so many blocks that was built before, for one file.
    pub fn absorb(&mut self, segment: &IndexContainer, blocks: usize, gram: usize) -> Result<(), IndexError> {
        let width = blocks.div_ceil(8);
        let grams = Some(GramRows::of_grams(segment, width)?).filter(|rows| rows.tagging() == Tagging::Off);
        absorb_rows(&mut self.grams, grams, width)?;
        absorb_rows(&mut self.trigrams, GramRows::of_trigrams(segment)?, if gram > 3 { width } else { 0 })
    }

    /// Adds columns for up to `most` bytes, and says how many there were. `read` fills a buffer from an offset, as
    /// far as there are bytes, and is asked for each once, in order, and for a tail past `most`.
    pub fn gather(&mut self, most: usize, gram: usize, mut read: impl FnMut(usize, &mut [u8]) -> usize) -> usize {
        let has_trigrams = gram > 3;
        self.grams.reserve(most.div_ceil(COLUMN_BYTES));
        self.trigrams.reserve(if has_trigrams { most.div_ceil(COLUMN_BYTES) } else { 0 });
        crate::sys::prefer_huge_pages(self.grams.spare_capacity_mut());
        crate::sys::prefer_huge_pages(self.trigrams.spare_capacity_mut());
        // The text runs a tail ahead of the blocks that are being marked.
        let mut text = vec![0; READ_BYTES + TAIL];
        let mut known = read(0, &mut text[READ_BYTES..]);
        let mut offset = 0;
        while offset < known.min(most) {
            text.copy_within(READ_BYTES.., 0);
            known += read(offset + TAIL, &mut text[TAIL..][..READ_BYTES.min(most - offset)]);
            text[known - offset..].fill(0);
            text.make_ascii_lowercase();
            let blocks = READ_BYTES.min(known.min(most) - offset).div_ceil(BLOCK);
            for first in (0..blocks).step_by(8) {
                let starts = (0..8.min(blocks - first)).map(|bit| ((first + bit) * BLOCK, 1 << bit));
                let column = self.grams.push_mut([0; ROW_COUNT]);
                for (start, bit) in starts.clone() {
                    for (piece, tag) in self.tags.pieces(offset + start..offset + start + BLOCK + OVERHANG) {
                        mark(&text[piece.start - offset..piece.end - offset + 7], gram, tag, bit, column);
                    }
                }
                if has_trigrams {
                    let column = self.trigrams.push_mut([0; trigrams::ROW_COUNT]);
                    starts.for_each(|(start, bit)| mark_trigrams(&text[start..][..BLOCK + OVERHANG + 7], bit, column));
                }
            }
            offset += READ_BYTES;
        }
        known.min(most)
    }

    /// The trigrams take the room that is left. If they need more, the table of grams gives up half of its own, and
    /// if that is too little, as for random bytes, they are left out.
    pub fn write(mut self, out: &mut ContainerWriter) -> io::Result<()> {
        let width = self.grams.len();
        let budget = LEAST_BUDGET.max(MAX_STORED_BYTES * width);
        let mut encoder = (!self.trigrams.is_empty()).then(trigrams::Encoder::new);
        for_each_band(&self.trigrams, trigrams::ROW_COUNT, |band| {
            encoder.iter_mut().for_each(|encoder| band.chunks(width).for_each(|row| encoder.push(row)));
            encoder.take_if(|encoder| ROW_COUNT / 2 * width + encoder.len() > budget);
            Ok(())
        })?;
        let trigrams = encoder.map(trigrams::Encoder::finish).unwrap_or_default();
        let count = if ROW_COUNT * width + trigrams.len() <= budget { ROW_COUNT } else { ROW_COUNT / 2 };
        for (low, high) in self.grams.iter_mut().map(|column| column.split_at_mut(count)) {
            low.iter_mut().zip(high).for_each(|(low, high)| *low |= *high);
        }
        for_each_band(&self.grams, count, |band| out.put(band))?;
        if self.tags.tagging() == Tagging::On {
            out.put(&[TAG_COUNT as u8])?;
        }
        out.end_section();
        out.section(&trigrams)
    }
}

fn mark_trigrams(text: &[u8], bit: u8, column: &mut [u8; trigrams::ROW_COUNT]) {
    let mut row = trigrams::row_of(&text[..2]);
    for &byte in &text[2..] {
        row = trigrams::next_row(row, byte);
        column[row] |= bit;
    }
}

fn mark(text: &[u8], gram: usize, tag: Tag, bit: u8, column: &mut Column) {
    let tag = tag.index() % TAG_COUNT;
    for &word in text.array_windows() {
        column[row_of(u64::from_le_bytes(word), gram) ^ tag] |= bit;
    }
}
