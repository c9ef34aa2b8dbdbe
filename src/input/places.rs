//! Where a result is: in its text, or in what that was taken from, such as a commit or a document.

/// The part of its input that a result is in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The input has no parts.
    #[default]
    Whole,
    /// The lines that a commit removed.
    Removed,
    /// The lines that a commit added.
    Added,
    /// A page or a slide of a document. Its number stands for the line's.
    Page,
    /// The sheet with this index in a spreadsheet. The row's number stands for the line's.
    Sheet(u32),
}

/// Where a result is. What the request did not ask for means nothing.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Place {
    /// The line's number, from 1.
    pub line: u64,
    /// The byte in the line, from 1. It is 0 for a whole line.
    pub column: u64,
    /// How many bytes of the input come before it.
    pub offset: u64,
    /// The part of the input that its line is counted in.
    pub part: Part,
}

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
