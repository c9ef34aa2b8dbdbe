//! The one type of result.

use std::ops::Range;

use super::spans::MatchSpans;
pub use crate::input::{Part, Place};
use crate::matcher::{NeedleId, Needles, Replaced, Strand};
use crate::words::varint;

/// Why a line is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// The line is selected.
    Selected,
    /// The line is near a selected one.
    Context,
    /// The line names the function or type that holds the next selected line.
    Function,
}

/// The innermost function or type that holds a line.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Function<'a> {
    /// The function's name. In a file of no known language, all of its first line.
    pub name: &'a [u8],
    /// The number of the line that names it.
    pub line: u64,
    /// The number of its last line.
    pub last_line: u64,
}

/// A line. In a search across lines, all the lines of some adjacent matches.
#[non_exhaustive]
pub struct Line<'a> {
    /// Why it is reported.
    pub role: Role,
    /// Where the line starts.
    pub place: Place,
    /// The line's bytes, with its terminator if it has one.
    pub text: &'a [u8],
    /// The matches in `text`, if they were asked for.
    pub spans: &'a MatchSpans,
    /// The text with its matches replaced, if there is a replacement and it has a match.
    pub replaced: Option<&'a Replaced>,
    /// What holds it, if it is selected and functions are shown.
    pub function: Option<Function<'a>>,
    /// Whether the line comes from a search across lines.
    pub is_multiline: bool,
    /// Where the line starts in its chunk.
    pub(crate) index: usize,
}

/// Part of a line, with one match.
#[non_exhaustive]
pub struct LinePart<'a> {
    /// Why its line is reported.
    pub role: Role,
    /// Where the match starts.
    pub place: Place,
    /// The match, or its window.
    pub text: &'a [u8],
    /// The match in `text`.
    pub span: Range<usize>,
    /// Where the match starts in its chunk.
    pub(crate) index: usize,
}

/// A place where a needle starts.
#[non_exhaustive]
pub struct Occurrence<'a> {
    /// Where the occurrence starts.
    pub place: Place,
    /// How many bytes of the input the occurrence covers.
    pub length: u64,
    /// How many errors the occurrence has.
    pub distance: u8,
    /// The match, or its window, if either was asked for.
    pub text: Option<&'a [u8]>,
    /// The match in `text`.
    pub span: Range<usize>,
    pub(crate) needles: &'a Needles,
    pub(crate) needle: NeedleId,
}

impl Occurrence<'_> {
    /// The bytes of the needle that matched, with `None` for each wildcard.
    pub fn needle(&self) -> Vec<Option<u8>> {
        self.needles.spelled(self.needle)
    }
}

/// A match in a sequence.
#[non_exhaustive]
pub struct SequenceSite<'a> {
    /// The ID of its record.
    pub id: &'a [u8],
    /// The positions of the match's letters in the sequence, from 0.
    pub span: Range<u64>,
    /// The needle, or that needle's name.
    pub needle: &'a [u8],
    /// How many errors the match has.
    pub distance: u8,
    /// The strand on which the needle was found.
    pub strand: Strand,
    /// The match's letters as they are stored, if they were asked for.
    pub letters: Option<&'a [u8]>,
}

/// The values that stand for one result. See [`ValueOptions::fields`](crate::request::ValueOptions::fields).
#[non_exhaustive]
pub struct ValueRow<'a> {
    /// Where the row's line is.
    pub place: Place,
    /// Each value follows its length plus one, which is 0 for a missing one.
    pub(crate) encoded: &'a [u8],
    /// Where the row's line starts in its chunk.
    pub(crate) index: usize,
}

impl<'a> ValueRow<'a> {
    #[inline]
    pub(crate) fn push(encoded: &mut Vec<u8>, value: Option<&[u8]>) {
        varint::push(encoded, value.map_or(0, |value| value.len() as u64 + 1));
        encoded.extend_from_slice(value.unwrap_or_default());
    }

    /// Each value that was asked for, or `None` if the result lacks it.
    #[inline]
    pub fn values(&self) -> impl Iterator<Item = Option<&'a [u8]>> + use<'a> {
        let mut rest = self.encoded;
        std::iter::from_fn(move || {
            Some(varint::pop(&mut rest)?.checked_sub(1).and_then(|length| rest.split_off(..length as usize)))
        })
    }
}

/// One result. Which kinds come depends on the request.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Item<'a> {
    /// A selected line, or a line of context.
    Line(&'a Line<'a>),
    /// Several whole selected lines, for a sink that adds nothing to each.
    JoinedLines(&'a [u8]),
    /// The next line is not adjacent to the one before, in a search with context, or has left its function for none.
    GroupBreak,
    /// A match, alone or in its window.
    LinePart(&'a LinePart<'a>),
    /// A place where a needle starts.
    Occurrence(&'a Occurrence<'a>),
    /// A FASTA or FASTQ record as it is stored.
    Sequence(&'a [u8]),
    /// The values of a line, a record or a match.
    Values(&'a ValueRow<'a>),
    /// A match in a sequence.
    Site(&'a SequenceSite<'a>),
}

impl Item<'_> {
    /// Where it starts in its chunk, if it is a line or is made of one.
    pub(crate) fn index(self) -> Option<usize> {
        match self {
            Self::Line(&Line { index, .. })
            | Self::LinePart(&LinePart { index, .. })
            | Self::Values(&ValueRow { index, .. }) => Some(index),
            _ => None,
        }
    }
}
