//! The selected lines of one chunk, as the search hands them to the merge.

use crate::code::Outline;
use crate::searcher::plan::selection::LineTestResults;
use crate::simd::{count_byte, prefetch};

/// The text of a result is prefetched this many results ahead.
pub(crate) const PREFETCH_RESULTS: usize = 16;

/// Selected lines or records that follow one another. In a search across lines, the lines of one match, which count as one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub start: usize,
    pub end: usize,
    /// How many lines end in the chunk before this run starts.
    pub line: u64,
    pub count: u64,
}

impl Run {
    pub fn lines(&self, text: &[u8], terminator: u8) -> u64 {
        count_byte(&text[self.start..self.end - 1], terminator) + 1
    }
}

/// Each run in turn, while the text of later ones is fetched. The search has long left it behind, and so has the cache.
#[inline]
pub(crate) fn prefetching<'a>(runs: &'a [Run], text: &'a [u8]) -> impl Iterator<Item = &'a Run> {
    runs.iter().enumerate().map(|(number, run)| {
        if let Some(later) = runs.get(number + PREFETCH_RESULTS) {
            prefetch(text, later.start);
            prefetch(text, later.end - 1);
        }
        run
    })
}

/// The chunk's part of a line that began earlier.
pub(crate) struct LineHead {
    pub seen: LineTestResults,
    /// Where the line ends, if it does in this chunk.
    pub end: Option<usize>,
}

/// The chunk's part of a line that ends later.
pub(crate) struct LineTail {
    pub start: usize,
    pub seen: LineTestResults,
}

#[derive(Default)]
pub(crate) struct FoundLines {
    pub head: Option<LineHead>,
    /// The selected lines that lie wholly in the chunk: how many, and, if the job lists them, where.
    pub count: u64,
    pub runs: Vec<Run>,
    pub tail: Option<LineTail>,
    /// Where the last line that ends in the chunk does so; 0 if none does.
    pub complete_end: usize,
    pub newlines: u64,
    /// Where the search stopped, if it had enough before the chunk's end.
    pub stopped_at: Option<usize>,
    /// Whether nothing after the chunk can be in the window of time.
    pub is_past_window: bool,
    /// The definitions around the runs, if those are to be shown.
    pub outline: Option<Box<Outline>>,
    /// Whether lines were dropped because their file is in no language whose definitions are known.
    pub lacks_language: bool,
}

impl FoundLines {
    /// If it `joins`, a run that follows the last one becomes part of it, and can be printed in one piece.
    #[inline]
    pub fn add(&mut self, run: Run, joins: bool) {
        self.count += run.count;
        match self.runs.last_mut() {
            _ if run.count == 0 => {}
            Some(last) if last.end == run.start && joins => (last.end, last.count) = (run.end, last.count + run.count),
            _ => self.runs.push(run),
        }
    }
}
