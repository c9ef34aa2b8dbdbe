//! What a search is to do, resolved once.

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use super::selection::Selection;
use crate::index::Padding;
use crate::input::{Chunk, Margins, ReadOptions};
use crate::matcher::{AllNeedles, Lines, Needles};
use crate::printer::{Format, Report};
use crate::walk::{PathSpan, Rules};

/// When only part of a line is printed, this much of the line on each side is checked for a NUL.
pub(super) const NUL_REACH: usize = 4096;
/// A chunk with more records than this is cut short, and its rest becomes another chunk.
pub(super) const MAX_RECORDS: usize = 32 << 10;
/// The longest UTF-8 character.
const CHARACTER: usize = 4;

/// What is selected and counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Lines,
    Occurrences(Overlap),
    Sequences(SequenceTarget),
}

/// What is selected in FASTA or FASTQ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SequenceTarget {
    /// Records, by their letters or by their IDs.
    Records,
    Ids,
    Sites(Excerpt),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Overlap {
    Keep,
    /// Leftmost, then longest, then on from its end.
    Drop,
}

/// The text that a record shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Excerpt {
    Nothing,
    Line,
    Match,
    /// The match and this many bytes on each side.
    Window(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Context {
    pub before: u64,
    pub after: u64,
}

/// What to do with a binary file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binary {
    Notice,
    Text,
    Skip,
}

/// What to do with a directory that was named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Directories {
    Refuse,
    Skip,
    Recurse,
}

/// Which records name their file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Names {
    Always,
    Never,
    InsideDirectories,
}

/// How much must be found out about an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Goal {
    Presence,
    Count,
    Records,
}

/// What is wanted of one input.
#[derive(Clone, Copy)]
pub(super) struct InputGoal {
    pub goal: Goal,
    /// How many lines or occurrences at most.
    pub limit: u64,
    /// Whether lines are printed as they are, so that those that follow one another can go in one piece.
    pub is_verbatim: bool,
}

impl InputGoal {
    /// Whether each line or hit must be listed, or counting them will do.
    pub fn lists(self) -> bool {
        self.goal == Goal::Records || self.limit != u64::MAX
    }
}

pub(crate) struct Settings {
    pub selection: Selection,
    /// As they were given, or their names, for the records that show them.
    pub needles: Arc<Needles>,
    pub unit: Unit,
    pub report: Report,
    pub excerpt: Excerpt,
    pub context: Option<Context>,
    pub limit: Option<u64>,
    pub range: Option<Range<u64>>,
    /// If set, only inputs that hold every needle are searched.
    pub all_needles: Option<AllNeedles>,
    pub binary: Binary,
    /// Whether text that is not UTF-8 is kept from the output, as binary data is.
    pub hides_invalid_text: bool,
    pub directories: Directories,
    pub walk: Arc<Rules>,
    /// The part of each directory to search.
    pub paths: PathSpan,
    pub reading: ReadOptions,
    pub threads: LazyLock<usize, Box<dyn FnOnce() -> usize + Send>>,
    pub names: Names,
    pub stdin_label: Vec<u8>,
    pub format: Arc<Format>,
}

impl Settings {
    /// The indexes into a chunk's view at which a record may start.
    pub(super) fn eligible(&self, chunk: &Chunk) -> Range<usize> {
        match &self.range {
            Some(range) => chunk.index_at_offset(range.start)..chunk.index_at_offset(range.end),
            None => 0..usize::MAX,
        }
    }

    /// The indexes at which records are looked for.
    pub(super) fn searched(&self, chunk: &Chunk) -> Range<usize> {
        if self.range_needs_history() { 0..usize::MAX } else { self.eligible(chunk) }
    }

    /// Whether the scan goes from hit to hit and never needs a line's extent, so that lines may have any length.
    pub(super) fn goes_by_hits(&self) -> bool {
        let by_match = match self.report {
            Report::MatchCount => true,
            // With a limit, a shared input must be left at the end of the last line.
            Report::Records if self.excerpt == Excerpt::Match => self.limit.is_none(),
            Report::Records => self.excerpt != Excerpt::Line,
            _ => false,
        };
        let needs_lines = self.context.is_some() || self.range.is_some() || self.format.columns;
        self.unit != Unit::Lines || by_match && !needs_lines && self.selection.selects_by_hits_alone()
    }

    pub(super) fn goal(&self) -> Goal {
        match self.report {
            Report::Records => Goal::Records,
            // Matches are counted line by line, as if to print them.
            Report::MatchCount if !self.goes_by_hits() => Goal::Records,
            Report::Count | Report::MatchCount => Goal::Count,
            Report::FilesWith | Report::FilesWithout | Report::Quiet => Goal::Presence,
        }
    }

    pub(super) fn overlap(&self) -> Overlap {
        if matches!(self.unit, Unit::Occurrences(Overlap::Keep) | Unit::Sequences(_))
            || !self.selection.search.may_overlap()
        {
            Overlap::Keep
        } else {
            Overlap::Drop
        }
    }

    /// Whether the answer for an input is the number of all its hits, wherever they lie.
    pub fn counts_all_occurrences(&self) -> bool {
        let is_whole = self.limit.is_none() && self.range.is_none();
        self.goal() == Goal::Count && self.goes_by_hits() && self.overlap() == Overlap::Keep && is_whole
    }

    /// Whether a limit counts lines although the scan goes by hits.
    pub(super) fn limits_lines_of_hits(&self) -> bool {
        self.unit == Unit::Lines && self.limit.is_some() && self.goes_by_hits()
    }

    pub(super) fn counts_lines(&self, goal: Goal) -> bool {
        goal == Goal::Records && self.format.line_numbers || self.limits_lines_of_hits()
    }

    /// Whether what is printed in a range depends on matches before it, so that the search must
    /// start at the top and the range only clips its output.
    pub(super) fn range_needs_history(&self) -> bool {
        let follow_one_another = || self.overlap() == Overlap::Drop || self.selection.keeps_whole().is_some();
        self.range.is_some() && (self.context.is_some() || self.unit != Unit::Lines && follow_one_another())
    }

    /// Limits the search to the lines, or occurrences, that start in a range.
    pub fn set_range(&mut self, range: Option<Range<u64>>) {
        self.range = range;
        self.reading.start = self.first_needed_offset();
    }

    /// The first offset that has to be read.
    fn first_needed_offset(&self) -> u64 {
        let can_skip = !self.range_needs_history() && !self.counts_lines(self.goal()) && self.all_needles.is_none();
        self.range.as_ref().filter(|_| can_skip).map_or(0, |range| range.start)
    }

    /// Whether a NUL keeps a line from being printed.
    pub fn stops_at_nul(&self) -> bool {
        let is_text_anyway = self.binary == Binary::Text || self.selection.terminator == 0;
        self.unit == Unit::Lines && self.report == Report::Records && !is_text_anyway
    }

    /// What must be decompressed around a match. An index knows no other line end than a newline.
    pub fn padding(&self) -> Option<Padding> {
        let margins = self.margins();
        let context = self.context.map_or(0, |context| context.before.max(context.after));
        let lines = if self.unit == Unit::Lines || margins.whole_lines.is_some() { context + 1 } else { 0 };
        (self.selection.terminator == b'\n').then_some(Padding { bytes: margins.before.max(margins.after), lines })
    }

    /// Whether a record must be UTF-8 to be printed.
    pub(super) fn checks_text(&self) -> bool {
        self.hides_invalid_text
            && self.unit == Unit::Lines
            && self.report == Report::Records
            && self.binary != Binary::Text
    }

    pub(super) fn margins(&self) -> Margins {
        let prints = self.goal() == Goal::Records;
        let by_lines = prints && !self.goes_by_hits();
        let reach = self.selection.reach;
        let mut around = 0;
        if let (true, false, Excerpt::Window(size)) = (prints, by_lines, self.excerpt) {
            around = size + CHARACTER;
        }
        if !by_lines && self.stops_at_nul() {
            around += NUL_REACH;
        }
        let crosses_lines = reach.lines == Lines::Crossed || self.format.hex;
        Margins {
            before: around.max(CHARACTER).max(reach.before),
            after: around + reach.after.saturating_sub(1),
            barrier: (!crosses_lines).then_some(self.selection.terminator),
            whole_lines: (by_lines || reach.lines == Lines::Whole)
                .then(|| self.context.map_or(0, |context| context.before)),
        }
    }
}
