//! The one type of result.

use std::ops::Range;

use super::spans::MatchSpans;
use crate::matcher::{NeedleId, Needles, Replaced, Strand};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Selected,
    Context,
}

/// Where a result is. A column of 0 is none.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub line: u64,
    pub column: u64,
    pub offset: u64,
}

/// A line with its terminator if it has one. In a search across lines, all the lines of some adjacent matches.
pub(crate) struct Line<'a> {
    pub role: Role,
    pub place: Place,
    pub text: &'a [u8],
    /// The matches in `text`, if they were asked for.
    pub spans: &'a MatchSpans,
    pub replaced: Option<&'a Replaced>,
    /// Whether it comes from a search across lines.
    pub is_multiline: bool,
}

pub(crate) struct Occurrence<'a> {
    pub place: Place,
    pub length: u64,
    pub distance: u8,
    pub needles: &'a Needles,
    pub needle: NeedleId,
    pub text: Option<&'a [u8]>,
    /// The match in `text`.
    pub span: Range<usize>,
}

/// A match in a sequence.
pub(crate) struct SequenceSite<'a> {
    pub id: &'a [u8],
    pub span: Range<u64>,
    pub needle: &'a [u8],
    pub distance: u8,
    pub strand: Strand,
    pub letters: Option<&'a [u8]>,
}

/// Part of a line, and the match in it.
pub(crate) struct LinePart<'a> {
    pub role: Role,
    pub place: Place,
    pub text: &'a [u8],
    pub span: Range<usize>,
}

/// One result. Which kinds come depends on the request.
pub(crate) enum Item<'a> {
    Line(&'a Line<'a>),
    /// Several whole selected lines, to which nothing is to be added.
    JoinedLines(&'a [u8]),
    /// The next line is not adjacent to the one before, in a search with context.
    GroupBreak,
    LinePart(&'a LinePart<'a>),
    Occurrence(&'a Occurrence<'a>),
    /// A FASTA or FASTQ record as it is stored.
    Sequence(&'a [u8]),
    Site(&'a SequenceSite<'a>),
}
