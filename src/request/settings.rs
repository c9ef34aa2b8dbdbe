//! The whole description of a search.

use std::ops::Range;
use std::sync::Arc;

use super::code::CodeOptions;
use super::git::GitOptions;
use super::logs::LogOptions;
use super::options::{Directories, NeedleForm, PatternOptions, Reading, Shard, Sort, SortKey, Tuning};
use super::output::{Context, Details, Excerpt, Hints, Report, Unit};
use super::policy::Policy;
use super::values::{CountKey, ValueOptions};
use crate::index::IndexOptions;
use crate::input::{Containers, ReadOptions, WhenToMap};
use crate::listener::Listener;
use crate::matcher::{LineEnd, Needles};
use crate::progress::Progress;
use crate::walk::{FileFilter, Ignore, Rules};
use crate::{Error, index};

/// Which entry to the library a request was given to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Purpose {
    #[default]
    Search,
    Edit,
    Ranking,
}

/// A search, as plain data. [`Searcher::new`](crate::Searcher::new) checks it and compiles it.
///
/// By default the needles are exact strings, and each line that holds one is reported with its number, its offset and
/// its matches.
///
/// ```
/// use ssearch::request::{Case, FileFilter, TypeChange};
/// use ssearch::{Request, Searcher, Syntax};
///
/// let mut request = Request::new([r"fn\s+main"])?;
/// request.pattern.syntax = Some(Syntax::Rust);
/// request.pattern.case = Case::Smart;
/// request.files = FileFilter::ripgrep();
/// request.files.types.push(TypeChange::Select("rust".into()));
/// let first = Searcher::new(&request)?.iter(["examples"]).next().unwrap()?;
/// assert!(first.line.starts_with(b"fn main"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Request {
    pub(crate) needles: Arc<Needles>,
    /// In a search of sequences, what each needle is called.
    pub(crate) needle_names: Arc<Needles>,
    /// Whether some needles came from a list.
    pub(crate) has_list: bool,
    pub(crate) purpose: Purpose,
    /// How needles are read and matched.
    pub pattern: PatternOptions,
    /// Whether what does not match is selected.
    pub invert: bool,
    /// For each of these lists, a line must also hold one of its needles.
    #[doc(hidden)]
    pub required: Vec<Vec<Vec<u8>>>,
    /// A line must hold none of these needles.
    #[doc(hidden)]
    pub forbidden: Vec<Vec<u8>>,
    /// Whether only the inputs that hold every needle are searched.
    #[doc(hidden)]
    pub all_match: bool,
    /// The times and fields that a line must have, and whether whole records are selected.
    pub logs: LogOptions,
    /// What is made of the definitions in source code.
    pub code: CodeOptions,
    /// Whether git's history, a revision or only what has changed is searched.
    pub git: GitOptions,
    /// If set, no result is reported, and each is counted under this key. See [`ValueCounts`](crate::ValueCounts).
    pub count_by: Option<CountKey>,
    /// More keys, aggregates, or the values that stand for each result.
    pub values: ValueOptions,
    /// What is selected and counted.
    pub unit: Unit,
    /// What is reported of each input.
    #[doc(hidden)]
    pub report: Report,
    /// The text that a result comes with.
    #[doc(hidden)]
    pub excerpt: Excerpt,
    /// What else is found out about each result.
    #[doc(hidden)]
    pub details: Details,
    /// What is reported around each selected line.
    pub context: Option<Context>,
    /// How many results are selected in each input at most.
    pub max_count: Option<u64>,
    /// How many results, or in a list of inputs how many names, are reported in all. The rest is still searched, and
    /// is described by a `LeftOut`.
    #[doc(hidden)]
    pub max_total: Option<u64>,
    /// Whether an input ends at the first line that is not selected, after one that is.
    #[doc(hidden)]
    pub stop_on_nonmatch: bool,
    /// What each match is replaced by in what is reported. `$1` and `${name}` stand for groups, and `$$` for `$`.
    pub replacement: Option<Vec<u8>>,
    /// The offsets at which a result may start.
    #[doc(hidden)]
    pub range: Option<Range<u64>>,
    /// The part of the whole search that is done.
    #[doc(hidden)]
    pub shard: Option<Shard>,
    /// The order of the files, if it is not that of their paths.
    #[doc(hidden)]
    pub sort: Option<Sort>,
    /// What is done with a directory that is named.
    #[doc(hidden)]
    pub directories: Directories,
    /// Which files of a directory are searched.
    pub files: FileFilter,
    /// How an input's bytes become text.
    pub reading: Reading,
    /// Whether the file that standard output goes to is refused, so that a search cannot feed on its own results.
    #[doc(hidden)]
    pub refuse_stdout: bool,
    /// Where indexes are, and how far they are relied on.
    pub index: IndexOptions,
    /// How the work is split. It changes no answer.
    pub tuning: Tuning,
    /// The conventions that hold where grep and ripgrep differ.
    #[doc(hidden)]
    pub policy: Policy,
    /// Whether likely causes of missed matches are looked for.
    #[doc(hidden)]
    pub hints: Hints,
    /// Hears of what the search works round.
    pub listener: Listener,
    /// Follows the bytes that are searched.
    #[doc(hidden)]
    pub progress: Progress,
}

impl Request {
    pub(crate) fn is_edit(&self) -> bool {
        self.purpose == Purpose::Edit
    }

    /// Whether byte-order marks are bytes like any others.
    pub(crate) fn is_raw(&self) -> bool {
        self.reading.raw || self.pattern.wide || self.pattern.form != NeedleForm::Text
    }

    fn opens_unasked(&self) -> bool {
        self.policy.opens_unasked && !self.is_raw() && (self.is_edit() || !self.git.is_on())
    }

    pub(crate) fn sorts_by_time(&self) -> bool {
        self.sort.is_some_and(|sort| sort.key() == SortKey::Time)
            && self.report == Report::Results
            && !self.counts_values()
    }

    /// Whether results are counted or aggregated, rather than reported.
    pub(crate) fn counts_values(&self) -> bool {
        self.keys().next().is_some() || !self.values.aggregates.is_empty()
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = &CountKey> {
        self.count_by.iter().chain(&self.values.then_by)
    }

    /// The keys, then the values that are aggregated, then those that are reported.
    pub(crate) fn all_values(&self) -> impl Iterator<Item = &CountKey> {
        self.keys().chain(self.values.aggregates.iter().map(|aggregate| &aggregate.value)).chain(&self.values.fields)
    }

    /// Whether some setting needs the times of lines.
    #[doc(hidden)]
    pub fn reads_times(&self) -> bool {
        let has_window = self.logs.since.is_some() || self.logs.until.is_some();
        let has_time_value = self.all_values().any(|value| matches!(value, CountKey::Time(_)));
        (has_window || has_time_value) && !self.git.history
            || self.logs.records == super::Records::ByTimestamp
            || self.sorts_by_time()
    }

    pub(crate) fn rules(&self) -> Result<Rules, Error> {
        let mut rules = self.files.rules(&self.listener)?;
        if self.git.changed_since.is_some() && matches!(rules.ignore, Ignore::Nothing) {
            rules.ignore = Ignore::Git;
        }
        Ok(Rules {
            opens_archives: self.reading.archives,
            opens_named_archives: self.opens_unasked() && !self.is_edit(),
            loops_fail: self.policy.loops_fail,
            ..rules
        })
    }

    pub(crate) fn locator(&self) -> index::Locator {
        index::Locator::new(&self.index, &self.listener)
    }

    pub(crate) fn read_options(&self) -> ReadOptions {
        // A given chunk size, and an index's plan, must hold for small files too.
        let must_map = self.tuning.chunk_size.is_some() || self.index.when == index::IndexUse::Always;
        ReadOptions {
            mapping: match (self.tuning.memory_map, must_map) {
                (false, _) => WhenToMap::Never,
                (true, true) => WhenToMap::Always,
                (true, false) => WhenToMap::WhenLarge,
            },
            chunk_size: self.tuning.chunk_size.map(|size| size.max(1)),
            containers: match (self.opens_unasked(), self.is_edit()) {
                (false, _) => Containers::AsBytes,
                (true, false) => Containers::Opened,
                (true, true) => Containers::Shut,
            },
            decompress: self.opens_unasked()
                || self.reading.decompress
                || self.reading.archives
                || self.reading.documents
                || self.reading.run_decompressors,
            archives: self.reading.archives,
            documents: self.reading.documents,
            max_bytes: self.reading.max_bytes,
            threads: self.tuning.threads,
            encoding: self.reading.encoding.map(|encoding| encoding.whatwg),
            honours_bom: !self.is_raw(),
            trusts_bom: self.policy.always_decodes,
            has_text_offsets: self.policy.always_decodes,
            has_nul_lines: self.pattern.line_end == LineEnd::Nul,
            head_bytes: self.policy.head_bytes,
            ..ReadOptions::default()
        }
    }
}
