//! What a search is to do, as plain data.

use std::ops::Range;
use std::sync::Arc;

use super::log_plan::LogPlan;
use super::selection::LineCriteria;
use crate::index::IndexOptions;
use crate::input::{FileId, ReadOptions};
use crate::listener::Listener;
use crate::matcher::Needles;
use crate::progress::Progress;
use crate::request::{
    Binary, CodeOptions, Context, Details, Directories, Excerpt, GitOptions, Overlap, Policy, Report, Sort,
};
use crate::searcher::open::preprocess::Preprocessors;
use crate::searcher::render::values::ValuePlan;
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

#[derive(Clone)]
pub(crate) struct Config {
    pub policy: Policy,
    pub criteria: LineCriteria,
    pub mode: Mode,
    pub logs: Option<Arc<LogPlan>>,
    pub code: CodeOptions,
    pub git: GitOptions,
    /// In a history, the ends of the window of time, and how many commits with results are wanted.
    pub commit_times: [Option<String>; 2],
    pub max_commits: Option<u64>,
    pub max_total: Option<u64>,
    pub values: Option<Arc<ValuePlan>>,
    /// Set if results are merged by their times.
    pub time_order: Option<Sort>,
    /// What results call the needles, if not their own text.
    pub needle_names: Option<Arc<Needles>>,
    pub report: Report,
    pub excerpt: Excerpt,
    pub details: Details,
    /// Whether a window is plain bytes, and so stops at no line end or character boundary.
    pub has_raw_windows: bool,
    pub context: Option<Context>,
    /// How many lines or occurrences to select in each input at most.
    pub limit: Option<u64>,
    /// Whether an input ends at the first line that is not selected, after one that is.
    pub stops_on_nonmatch: bool,
    /// The template that each match is replaced by in the lines that are reported.
    pub replacement: Option<Vec<u8>>,
    /// Whether that is a name, which takes the style of each match.
    pub keeps_case: bool,
    pub preprocessors: Arc<Preprocessors>,
    /// The offsets at which a result may start.
    pub range: Option<Range<u64>>,
    /// Whether only inputs that hold every needle are searched.
    pub requires_all_needles: bool,
    pub binary: Binary,
    /// Whether text that is not UTF-8 is withheld, as binary data is.
    pub hides_invalid_text: bool,
    pub directories: Directories,
    pub sort: Option<Sort>,
    pub walk: Arc<Rules>,
    pub reading: ReadOptions,
    pub index: IndexOptions,
    pub listener: Listener,
    pub progress: Progress,
    /// `None` for one on each core.
    pub threads: Option<usize>,
    /// The file that the results go to, if searching it could feed on them.
    pub output: Option<FileId>,
}

impl Config {
    /// Whether a chunk's lines are chosen from after all of them have been found.
    pub fn judges_whole_files(&self) -> bool {
        self.code.is_on() || self.git.changed_since.is_some()
    }

    /// Whether a line is judged by those around it, so that chunks must hold whole records or definitions.
    pub fn needs_records(&self) -> bool {
        self.judges_whole_files() || self.logs.as_ref().is_some_and(|logs| logs.needs_records())
    }
}
