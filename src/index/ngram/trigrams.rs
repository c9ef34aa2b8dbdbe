//! The table that serves needles shorter than a gram. Each trigram of letters has a row of its own, so few blocks
//! are read in vain. Most of such a table is zero, and only the rest is stored.

use crate::index::store::{IndexError, Section};

/// Five bits for each of three bytes.
pub(super) const ROW_COUNT: usize = 1 << 15;
/// This many rows share one offset, and one byte that says which of them are not all zero.
const GROUP: usize = 8;
const OFFSETS_BYTES: usize = 4 * (ROW_COUNT / GROUP + 1);

/// For each byte, five bits. ASCII's other characters share the six values that its letters leave.
const CODES: [u8; 256] = {
    let mut codes = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        codes[byte] = match byte as u8 {
            b'a'..=b'z' | b'A'..=b'Z' | 0x80.. => byte as u8 & 31,
            ..=b' ' => 0,
            b'_' => 27,
            b'0'..=b'9' => 28 | byte as u8 & 1,
            b'(' | b')' | b',' | b';' | b'*' => 30,
            _ => 31,
        };
        byte += 1;
    }
    codes
};

/// The row of the trigram that ends with `byte`, given that of the one before.
#[inline(always)]
pub(super) fn next_row(row: usize, byte: u8) -> usize {
    (row << 5 | usize::from(CODES[usize::from(byte)])) % ROW_COUNT
}

pub(super) fn row_of(trigram: &[u8]) -> usize {
    trigram.iter().copied().fold(0, next_row)
}

/// Takes the rows in order, and makes the table's section.
pub(super) struct Encoder {
    section: Vec<u8>,
    rows: usize,
    group_start: usize,
}

impl Encoder {
    pub fn new() -> Self {
        Self { section: vec![0; OFFSETS_BYTES], rows: 0, group_start: 0 }
    }

    pub fn len(&self) -> usize {
        self.section.len()
    }

    fn note_offset(&mut self) {
        let offset = self.section.len() as u32;
        self.section[4 * (self.rows / GROUP)..][..4].copy_from_slice(&offset.to_le_bytes());
    }

    /// A row is stored as a bit for each of its bytes, and then the bytes that are not zero.
    pub fn push(&mut self, row: &[u8]) {
        if self.rows.is_multiple_of(GROUP) {
            self.note_offset();
            self.group_start = self.section.len();
            self.section.push(0);
        }
        if row.iter().fold(0, |any, bits| any | bits) != 0 {
            self.section[self.group_start] |= 1 << (self.rows % GROUP);
            let mask_start = self.section.len();
            let mut end = mask_start + row.len().div_ceil(8);
            self.section.resize(end + row.len(), 0);
            for (number, bytes) in row.chunks(8).enumerate().filter(|(_, bytes)| *bytes != [0; 8]) {
                let mut mask = 0;
                for (bit, &byte) in bytes.iter().enumerate() {
                    self.section[end] = byte;
                    end += usize::from(byte != 0);
                    mask |= u8::from(byte != 0) << bit;
                }
                self.section[mask_start + number] = mask;
            }
            self.section.truncate(end);
        }
        self.rows += 1;
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.note_offset();
        self.section
    }
}

/// Fills `out`, which has a byte for every eight blocks, with one row.
pub(super) fn decode(table: Section, row: usize, out: &mut [u8]) -> Result<(), IndexError> {
    let offsets = table.get(4 * (row / GROUP)..4 * (row / GROUP + 2))?.as_chunks().0;
    let [start, end] = [offsets[0], offsets[1]].map(|offset| u32::from_le_bytes(offset) as usize);
    let (present, mut rest) = table.get(start..end)?.split_first().ok_or(IndexError::Damaged)?;
    out.fill(0);
    for stored in (0..=row % GROUP).filter(|stored| present >> stored & 1 == 1) {
        let mask = rest.split_off(..out.len().div_ceil(8)).ok_or(IndexError::Damaged)?;
        let bytes =
            rest.split_off(..mask.iter().map(|bits| bits.count_ones() as usize).sum()).ok_or(IndexError::Damaged)?;
        if stored == row % GROUP {
            let places = out.iter_mut().enumerate().filter(|(at, _)| mask[at / 8] >> (at % 8) & 1 == 1);
            places.zip(bytes).for_each(|((_, place), &byte)| *place = byte);
        }
    }
    Ok(())
}
