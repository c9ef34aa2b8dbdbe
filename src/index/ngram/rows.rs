//! Reads the rows of a segment's two tables.

use super::{ROW_COUNT, ROWS, TRIGRAMS, trigrams};
use crate::index::store::{FormatVersion, IndexContainer, IndexError, Section};
use crate::index::tags::{TAG_COUNT, Tagging};

#[derive(Clone, Copy)]
pub(super) enum GramRows<'a> {
    /// `count` is half of `ROW_COUNT` if the table was folded to make room for the trigrams.
    Grams {
        table: Section<'a>,
        count: usize,
        tagging: Tagging,
    },
    Trigrams(Section<'a>),
}

/// A table whose rows depend on tags has one byte after them, which is the number of tags.
pub(in crate::index) fn tagging(segment: &IndexContainer) -> Result<Tagging, IndexError> {
    let table = segment.section(ROWS)?;
    match table.get(table.len - table.len % 2..table.len)? {
        [] => Ok(Tagging::Off),
        &[count] if usize::from(count) == TAG_COUNT => Ok(Tagging::On),
        _ => Err(IndexError::Damaged),
    }
}

impl<'a> GramRows<'a> {
    /// `width` is the number of bytes in a row.
    pub fn of_grams(segment: &'a IndexContainer, width: usize) -> Result<Self, IndexError> {
        let table = segment.section(ROWS)?;
        let fits = |count: &usize| width > 0 && table.len - table.len % 2 == count * width;
        let count = [ROW_COUNT, ROW_COUNT / 2].into_iter().find(fits).ok_or(IndexError::Damaged)?;
        Ok(Self::Grams { table, count, tagging: tagging(segment)? })
    }

    /// `None` if the segment has no such table.
    pub fn of_trigrams(segment: &'a IndexContainer) -> Result<Option<Self>, IndexError> {
        let table = (segment.format >= FormatVersion::Third).then(|| segment.section(TRIGRAMS)).transpose()?;
        Ok(table.filter(|table| table.len > 0).map(Self::Trigrams))
    }

    pub fn tagging(self) -> Tagging {
        match self {
            Self::Grams { tagging, .. } => tagging,
            Self::Trigrams(_) => Tagging::Off,
        }
    }

    /// Fills `out` with a gram's row for each tag in turn.
    #[inline]
    pub fn read(self, row: usize, out: &mut [u8]) -> Result<(), IndexError> {
        match self {
            Self::Grams { table, count, tagging } => {
                let width = out.len() / tagging.count();
                out.chunks_mut(width)
                    .enumerate()
                    .try_for_each(|(tag, out)| table.read((row ^ tag) % count * width, out))
            }
            Self::Trigrams(table) => trigrams::decode(table, row, out),
        }
    }
}
