//! What every format is given to print.

use std::ops::Range;

use super::spans::MatchSpans;

/// An input, as the output knows it.
#[derive(Debug)]
pub(crate) struct InputLabel {
    pub name: Vec<u8>,
    pub(super) is_shown: bool,
    pub first_nul: Option<u64>,
    /// Whether a notice is to stand for all its lines.
    pub is_binary: bool,
    /// The width to which numbers are padded.
    pub(super) width: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Selected,
    Context,
}

/// Where a record is. A column of 0 is none.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub line: u64,
    pub column: u64,
    pub offset: u64,
}

/// A line with its terminator if it has one.
pub(crate) struct Line<'a> {
    pub role: Role,
    pub place: Place,
    pub text: &'a [u8],
    /// The matches in `text`, if the format needs them.
    pub spans: &'a MatchSpans,
}

pub(crate) struct Occurrence<'a, N> {
    pub place: Place,
    pub length: u64,
    pub distance: u8,
    /// Gives the needle, with `None` for a wildcard. Few formats ask.
    pub needle: N,
    pub text: Option<&'a [u8]>,
    /// The match in `text`.
    pub span: Range<usize>,
}
