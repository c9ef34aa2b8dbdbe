//! The `Matcher` trait, which exact, regular and fuzzy searches all implement.

use std::ops::Range;
use std::{fmt, io};

use super::hit::{Flow, Hit, HitSink};
use super::required::RequiredLiterals;
use crate::simd::LineTally;

/// Whether a match can cross a line's end, and so where a text may be cut into chunks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum LineReach {
    /// A match lies within one line.
    Kept,
    /// A match may hold a line's end.
    Crossed,
    /// A match depends on all of its line, so a search must end where a line does.
    Whole,
    /// A match may span any lines, so a search must start and end at a [`Matcher::is_safe_cut`].
    Multiple,
}

/// Why a search could not go on. All that lies before the line at `at` has been reported.
#[derive(Clone, Debug)]
pub(crate) struct MatchError {
    pub at: usize,
    pub cause: Box<str>,
}

impl MatchError {
    #[cold]
    pub fn new(at: usize, cause: impl Into<Box<str>>) -> Self {
        Self { at, cause: cause.into() }
    }
}

impl From<MatchError> for io::Error {
    fn from(failure: MatchError) -> Self {
        Self::other(String::from(failure.cause))
    }
}

pub(crate) type MatchResult<T = ()> = Result<T, MatchError>;

/// Whether empty matches are reported. One that starts where the match before it ends never is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Empties {
    Skip,
    Keep,
}

/// Where a match of no bytes may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Empty {
    Nowhere,
    InSomeLines,
    InEveryLine,
}

/// How much text a matcher must see around a chunk, and what kinds of match it can give.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lookaround {
    /// How many bytes before a match's start decide on it, and how many from there on.
    pub before: usize,
    pub after: usize,
    pub lines: LineReach,
    pub empty: Empty,
}

/// Each method considers the matches that start in `starts`, and takes the ends of `text` for those of the input.
pub(crate) trait Matcher: Send + Sync {
    /// Reports, in order, at least one place in each line that has a match.
    fn lines(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> MatchResult {
        self.matches(text, starts, sink)
    }

    /// Counts the lines that have a match.
    fn count_lines(&self, text: &[u8], starts: Range<usize>, tally: &mut LineTally) -> MatchResult {
        tally_lines(text, starts, tally, |starts, sink| self.lines(text, starts, sink)).unwrap_or(Ok(()))
    }

    /// Reports the matches in [`Hit`]'s order. Several needles may each give the same bytes.
    fn matches(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> MatchResult;

    /// Reports the empty matches too, for a search whose [`Self::matches`] leaves those out.
    fn matches_with_empty(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> MatchResult {
        self.matches(text, starts, sink)
    }

    /// Counts the matches, the same bytes once.
    fn count_matches(&self, text: &[u8], starts: Range<usize>) -> MatchResult<u64> {
        let (count, searched) = count_distinct(|sink| self.matches(text, starts, sink));
        searched.map(|()| count)
    }

    fn reach(&self) -> Lookaround;

    /// Whether the text on each side of the line start `at` can be searched by itself, whatever may follow `text`.
    fn is_safe_cut(&self, _text: &[u8], _at: usize) -> bool {
        true
    }

    /// Whether some text has a safe cut.
    fn has_safe_cuts(&self) -> bool {
        true
    }

    /// Whether two matches can share a byte. It may say yes when they cannot.
    fn may_overlap(&self) -> bool;

    /// `None` if any text may match.
    fn required(&self) -> Option<RequiredLiterals>;

    /// What does the searching, in a word or two.
    fn method(&self) -> &'static str;

    /// Describes what was built from the needles.
    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result;
}

/// Counts what a search reports, and gives the search's own result too.
pub(super) fn count_distinct<T>(search: impl FnOnce(&mut HitSink) -> T) -> (u64, T) {
    let mut count = 0;
    let mut last = None;
    let result = search(&mut HitSink::new(&mut |hit: Hit| {
        count += u64::from(last.replace(hit.start..hit.end) != Some(hit.start..hit.end));
        Flow::Continue
    }));
    (count, result)
}

/// Counts the lines in which a search reports something. Gives the search's own result, if it was needed.
pub(super) fn tally_lines<T>(
    text: &[u8],
    starts: Range<usize>,
    tally: &mut LineTally,
    search: impl FnOnce(Range<usize>, &mut HitSink) -> T,
) -> Option<T> {
    let from = if tally.open { tally.mark(text, starts.clone())? } else { starts.start };
    let mut receive = |hit: Hit| tally.mark(text, hit.start..starts.end).map_or(Flow::Stop, Flow::SkipTo);
    Some(search(from..starts.end, &mut HitSink::new(&mut receive)))
}

/// A place in the first line of `starts` that has a match.
pub(crate) fn first_match_position(
    search: &dyn Matcher,
    text: &[u8],
    starts: Range<usize>,
) -> MatchResult<Option<usize>> {
    let mut first = None;
    search.lines(
        text,
        starts,
        &mut HitSink::new(&mut |hit: Hit| {
            first = Some(hit.start);
            Flow::Stop
        }),
    )?;
    Ok(first)
}
