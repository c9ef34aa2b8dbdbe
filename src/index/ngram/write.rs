//! Builds a segment of the n-gram index.

use std::io;

use super::{OVERHANG, ROW_COUNT, row_of};
use crate::index::feed::Feed;
use crate::index::store::ContainerWriter;
use crate::index::{BLOCK, TAIL};

/// Eight blocks give one byte of every row: a column, which fits the L1 cache.
type Column = [u8; ROW_COUNT];
const COLUMN_BYTES: usize = 8 * BLOCK;
const READ_BYTES: usize = 4 * COLUMN_BYTES;
/// Rows are gathered from the columns this many at a time, which is a cache line of each.
const BAND: usize = 64;

pub(in crate::index) fn write(feed: &mut Feed, gram: usize, out: &mut ContainerWriter) -> io::Result<()> {
    let size = feed.segment.size as usize;
    let mut columns: Vec<Column> = vec![[0; ROW_COUNT]; size.div_ceil(COLUMN_BYTES)];
    crate::sys::prefer_huge_pages(&columns);
    // The text runs a tail ahead of the blocks that are being marked.
    let mut text = vec![0; READ_BYTES + TAIL];
    feed.read(0, &mut text[READ_BYTES..]);
    for (offset, columns) in (0..size).step_by(READ_BYTES).zip(columns.chunks_mut(READ_BYTES / COLUMN_BYTES)) {
        text.copy_within(READ_BYTES.., 0);
        let wanted = READ_BYTES.min(size - offset);
        let filled = TAIL + feed.read(offset + TAIL, &mut text[TAIL..][..wanted]);
        text[filled..].fill(0);
        text.make_ascii_lowercase();
        for block in 0..wanted.div_ceil(BLOCK) {
            mark(&text[block * BLOCK..][..BLOCK + OVERHANG + 7], gram, 1 << (block % 8), &mut columns[block / 8]);
        }
    }

    feed.write_newlines(out)?;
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

fn mark(text: &[u8], gram: usize, bit: u8, column: &mut Column) {
    for word in text.windows(8) {
        column[row_of(u64::from_le_bytes(word.try_into().expect("a window has 8 bytes")), gram)] |= bit;
    }
}
