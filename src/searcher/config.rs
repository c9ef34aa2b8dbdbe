//! What a search is to do, as plain data.

use std::ops::Range;
use std::sync::Arc;

use super::preprocess::Preprocessors;
use super::selection::LineCriteria;
use crate::index::IndexOptions;
use crate::input::{FileId, ReadOptions};
use crate::matcher::{Needles, Query};
use crate::request::Policy;
use crate::walk::Rules;

/// What is selected and counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Lines,
    Occurrences(Overlap),
    Sequences(SequenceTarget),
}

/// What is selected in FASTA or FASTQ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SequenceTarget {
    /// Records whose sequence has a match.
    Records,
    /// Records whose ID is a needle.
    Ids,
    /// The matches themselves.
    Sites(Excerpt),
}

/// Whether a match may overlap the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Overlap {
    Keep,
    /// Leftmost, then longest, then on from its end.
    Drop,
}

/// What is reported of each input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Report {
    /// The selected lines, occurrences or sequences.
    Results,
    Count,
    MatchCount,
    FilesWith,
    FilesWithout,
    Quiet,
}

/// The text that a result comes with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Excerpt {
    Nothing,
    Line,
    Match,
    /// The match and this many bytes on each side.
    Window(usize),
}

/// How many lines are reported before and after each selected line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Context {
    pub before: u64,
    pub after: u64,
}

impl Context {
    /// Every line that is not selected, from the first on.
    pub const PASSTHRU: Self = Self { before: 0, after: u64::MAX };
}

/// What to do with a binary file. In ripgrep's dialect, a NUL anywhere makes the rest of it binary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binary {
    /// Report that it matches, and none of its lines.
    Notice,
    Text,
    /// In ripgrep's dialect, a file that is named still gets a notice.
    Skip,
}

/// What to do with a directory that was named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Directories {
    Refuse,
    Skip,
    Recurse,
}

/// The inputs whose adjacent selected lines the sink can take as one piece of text, since it adds nothing to each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum JoinLines {
    #[default]
    Never,
    InNamedFiles,
    Always,
}

/// What the sink needs to know of each result. All of it costs time to find out.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Details {
    pub line_numbers: bool,
    pub byte_offsets: bool,
    pub columns: bool,
    /// Whether a line comes with the spans of its matches, and those with their distances.
    pub spans: bool,
    pub distances: bool,
    /// Whether a window is plain bytes, and so stops at no line end or character boundary.
    pub raw_windows: bool,
    pub join_lines: JoinLines,
    /// Whether the sink shows only the matches of a selected line, so that it can be given those instead if none is empty.
    pub takes_matches: bool,
    /// Whether matches are counted, the empty ones too, even if no lines are reported.
    pub counts_matches: bool,
    /// Whether the sink can take the lines of a binary file.
    pub binary_lines: bool,
    /// Whether the end of an input is reported even if nothing in it is selected.
    pub every_input: bool,
}

#[derive(Clone)]
pub(crate) struct Config {
    pub policy: Policy,
    pub criteria: LineCriteria,
    pub mode: Mode,
    /// What results call the needles, if not their own text.
    pub needle_names: Option<Arc<Needles>>,
    pub report: Report,
    pub excerpt: Excerpt,
    pub details: Details,
    pub context: Option<Context>,
    /// How many lines or occurrences to select in each input at most.
    pub limit: Option<u64>,
    /// Whether an input ends at the first line that is not selected, after one that is.
    pub stops_on_nonmatch: bool,
    /// The template that each match is replaced by in the lines that are reported.
    pub replacement: Option<Vec<u8>>,
    pub preprocessors: Arc<Preprocessors>,
    /// The offsets at which a result may start.
    pub range: Option<Range<u64>>,
    /// Whether only inputs that hold every needle are searched.
    pub requires_all_needles: bool,
    pub binary: Binary,
    /// Whether text that is not UTF-8 is withheld, as binary data is.
    pub hides_invalid_text: bool,
    pub directories: Directories,
    pub walk: Arc<Rules>,
    pub reading: ReadOptions,
    pub index: IndexOptions,
    /// `None` for one on each core.
    pub threads: Option<usize>,
    /// The file that the results go to, if searching it could feed on them.
    pub output: Option<FileId>,
}

impl Config {
    /// A search for whole lines, with nothing added.
    pub fn new(query: Query) -> Self {
        Self {
            criteria: LineCriteria { query, conditions: Vec::new(), invert: false },
            policy: Policy::grep(),
            mode: Mode::Lines,
            needle_names: None,
            report: Report::Results,
            excerpt: Excerpt::Line,
            details: Details::default(),
            context: None,
            limit: None,
            stops_on_nonmatch: false,
            replacement: None,
            preprocessors: Arc::default(),
            range: None,
            requires_all_needles: false,
            binary: Binary::Notice,
            hides_invalid_text: false,
            directories: Directories::Recurse,
            walk: Arc::default(),
            reading: ReadOptions::default(),
            index: IndexOptions::default(),
            threads: None,
            output: None,
        }
    }
}
