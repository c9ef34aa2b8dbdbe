//! Where the parts of a text are in what it was taken from, such as a commit's version of a file.

use super::item::{Part, Place};

/// The text from one position up to the next mark.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    pub position: u64,
    /// The number that results there have.
    pub number: u64,
    /// What their offsets count from.
    pub offset: u64,
    pub part: Part,
}

/// Marks in the order of their positions. With none, a text is its own origin.
#[derive(Debug, Default)]
pub(crate) struct Places(pub Vec<Mark>);

impl Places {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The place of a result whose first match is at `position` in the text.
    #[inline]
    pub fn relocate(&self, place: Place, position: u64) -> Place {
        let Some(mark) = self.0[..self.0.partition_point(|mark| mark.position <= position)].last() else {
            return place;
        };
        let offset = (place.offset + mark.offset).saturating_sub(mark.position);
        Place { line: mark.number, offset, part: mark.part, ..place }
    }
}
