//! Reads the rows of a segment's two tables.

use super::{ROW_COUNT, ROWS, TRIGRAMS, trigrams};
use crate::index::store::{Container, Format, IndexError, Section};

#[derive(Clone, Copy)]
pub(super) enum Rows<'a> {
    /// `count` is half of `ROW_COUNT` if the table was folded to make room for the trigrams.
    Grams {
        table: Section<'a>,
        count: usize,
    },
    Trigrams(Section<'a>),
}

impl<'a> Rows<'a> {
    /// `width` is the number of bytes in a row.
    pub fn of_grams(segment: &'a Container, width: usize) -> Result<Self, IndexError> {
        let table = segment.section(ROWS)?;
        let count = [ROW_COUNT, ROW_COUNT / 2].into_iter().find(|count| width > 0 && table.len == count * width);
        Ok(Self::Grams { table, count: count.ok_or(IndexError::Damaged)? })
    }

    /// `None` if the segment has no such table.
    pub fn of_trigrams(segment: &'a Container) -> Result<Option<Self>, IndexError> {
        let table = (segment.format >= Format::Third).then(|| segment.section(TRIGRAMS)).transpose()?;
        Ok(table.filter(|table| table.len > 0).map(Self::Trigrams))
    }

    /// One row. `buffer` is as wide, and is used if the row has to be decoded.
    #[inline]
    pub fn get<'b>(self, row: usize, buffer: &'b mut [u8]) -> Result<&'b [u8], IndexError>
    where
        'a: 'b,
    {
        match self {
            Self::Grams { table, count } => table.get(row % count * buffer.len()..(row % count + 1) * buffer.len()),
            Self::Trigrams(table) => trigrams::decode(table, row, buffer).map(|()| &*buffer),
        }
    }
}
