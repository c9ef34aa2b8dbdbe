//! The typed results of a scan, and the traits that receive them.

use std::io;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::results::ChunkResults;
use super::spans::MatchSpans;
use crate::matcher::{NeedleId, Needles, Replaced, Strand};

/// An input whose search has begun.
#[derive(Debug)]
pub(crate) struct InputInfo {
    pub path: Vec<u8>,
    /// Whether it was found in a directory or an archive, rather than named.
    pub is_inside: bool,
    pub size: Option<u64>,
    pub first_nul: Option<u64>,
    /// Whether a notice is to stand for all its lines.
    pub is_binary: bool,
}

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

/// Takes the results of one chunk, in order. Which methods are called depends on the configuration.
pub(crate) trait Visitor {
    fn line(&mut self, line: &Line);
    /// Announces about how many lines, and bytes of them, will follow.
    fn reserve(&mut self, _lines: usize, _bytes: usize) {}
    /// Several whole selected lines.
    fn joined_lines(&mut self, _text: &[u8]) {}
    /// The next line is not adjacent to the one before, in a search with context.
    fn group_break(&mut self) {}
    /// Part of a line, and the match in it.
    fn excerpt(&mut self, _role: Role, _place: Place, _text: &[u8], _span: Range<usize>) {}
    fn occurrence(&mut self, _found: &Occurrence) {}
    /// A FASTA or FASTQ record as it is stored.
    fn sequence(&mut self, _record: &[u8]) {}
    fn site(&mut self, _site: &SequenceSite) {}
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    /// Lines, or occurrences.
    pub selected: u64,
    /// Matches in the selected lines, where they were looked for.
    pub matches: u64,
    /// Whether a result was withheld for not being text.
    pub has_hidden: bool,
}

impl Counts {
    pub fn add(&mut self, other: Self) {
        self.selected += other.selected;
        self.matches += other.matches;
        self.has_hidden |= other.has_hidden;
    }
}

/// How the search of an input ended.
#[derive(Debug, Default)]
pub(crate) struct InputEnd {
    /// Whether selected lines were withheld because the input is binary.
    pub is_binary: bool,
    pub searched: u64,
    /// The offset of the first NUL that was seen, and whether the search stopped there.
    pub first_nul: Option<u64>,
    pub stopped_at_nul: bool,
    pub error: Option<io::Error>,
}

impl InputEnd {
    pub fn failed(error: io::Error) -> Self {
        Self { error: Some(error), ..Self::default() }
    }
}

/// Why a path was not searched.
pub(crate) enum SkipReason {
    Unreadable(io::Error),
    /// The configuration rules it out.
    Refused(io::Error),
    /// It is a link to a directory above it.
    Loop,
}

/// When a hint is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum HintUrgency {
    IfNothingSelected,
    Always,
}

/// A likely cause of missed matches in an input, and its remedy.
#[derive(Debug)]
pub(crate) struct Hint {
    pub cause: String,
    pub urgency: HintUrgency,
}

/// What a sink is told besides results.
pub(crate) enum Notice {
    Hint(Vec<u8>, Hint),
    /// Nothing more comes for this input.
    End(Arc<InputInfo>, InputEnd),
    Skipped(Vec<u8>, SkipReason),
}

pub(crate) enum Event<Batch> {
    Results(Arc<InputInfo>, Batch, Counts),
    Notice(Notice),
}

/// Receives a search's results in two steps, so that formatting is parallel and output is in order.
pub(crate) trait ChunkSink: Sync {
    type Batch: Send;

    /// Turns a chunk's results into a batch, on any worker. Parts too large to hold go to `spill`, which commits them.
    fn render(&self, results: &mut ChunkResults, spill: &mut dyn FnMut(Self::Batch)) -> Self::Batch;

    /// The memory that a batch takes while it waits.
    fn footprint(batch: &Self::Batch) -> usize;

    /// Takes events in order, on one thread at a time. Breaks to stop the search.
    fn commit(&self, events: Vec<Event<Self::Batch>>) -> ControlFlow<()>;
}
