//! Builds a segment of the n-gram index.

use std::io;

use super::{OVERHANG, ROW_COUNT, ROWS, row_of};

use crate::index::store::{Container, ContainerWriter, IndexError};
use crate::index::{BLOCK, TAIL};

/// Eight blocks give one byte of every row: a column, which fits the L1 cache.
type Column = [u8; ROW_COUNT];
pub(in crate::index) const COLUMN_BYTES: usize = 8 * BLOCK;
const READ_BYTES: usize = 4 * COLUMN_BYTES;
/// Rows are gathered from the columns this many at a time, which is a cache line of each.
const BAND: usize = 64;

/// The table of a segment, by columns.
#[derive(Default)]
pub(in crate::index) struct Table(Vec<Column>);

impl Table {
    /// Adds the columns of a segment that was built before.
    pub fn absorb(&mut self, segment: &Container) -> Result<(), IndexError> {
        let rows = segment.section(ROWS)?.all()?;
        let first = self.0.len();
        let width = rows.len() / ROW_COUNT;
        self.0.resize(first + width, [0; ROW_COUNT]);
        for (row, bytes) in rows.chunks_exact(width.max(1)).take(ROW_COUNT).enumerate() {
            self.0[first..].iter_mut().zip(bytes).for_each(|(column, &byte)| column[row] = byte);
        }
        Ok(())
    }

    /// Adds columns for up to `most` bytes, and says how many there were. `read` fills a buffer from an offset, as
    /// far as there are bytes, and is asked for each once, in order, and for a tail past `most`.
    pub fn gather(&mut self, most: usize, gram: usize, mut read: impl FnMut(usize, &mut [u8]) -> usize) -> usize {
        self.0.reserve(most.div_ceil(COLUMN_BYTES));
        crate::sys::prefer_huge_pages(self.0.spare_capacity_mut());
        // The text runs a tail ahead of the blocks that are being marked.
        let mut text = vec![0; READ_BYTES + TAIL];
        let mut known = read(0, &mut text[READ_BYTES..]);
        let mut offset = 0;
        while offset < known.min(most) {
            text.copy_within(READ_BYTES.., 0);
            known += read(offset + TAIL, &mut text[TAIL..][..READ_BYTES.min(most - offset)]);
            text[known - offset..].fill(0);
            text.make_ascii_lowercase();
            for block in 0..READ_BYTES.min(known.min(most) - offset).div_ceil(BLOCK) {
                if block % 8 == 0 {
                    self.0.push([0; ROW_COUNT]);
                }
                let column = self.0.last_mut().expect("it was just added");
                mark(&text[block * BLOCK..][..BLOCK + OVERHANG + 7], gram, 1 << (block % 8), column);
            }
            offset += READ_BYTES;
        }
        known.min(most)
    }

    pub fn write(&self, out: &mut ContainerWriter) -> io::Result<()> {
        let columns = &self.0;
        let mut band = vec![0; BAND * columns.len()];
        for first in (0..ROW_COUNT).step_by(BAND) {
            for (number, column) in columns.iter().enumerate() {
                for (row, &byte) in column[first..first + BAND].iter().enumerate() {
                    band[row * columns.len() + number] = byte;
                }
            }
            out.put(&band)?;
        }
        out.end_section();
        Ok(())
    }
}

fn mark(text: &[u8], gram: usize, bit: u8, column: &mut Column) {
    for word in text.windows(8) {
        column[row_of(u64::from_le_bytes(word.try_into().expect("a window has 8 bytes")), gram)] |= bit;
    }
}
