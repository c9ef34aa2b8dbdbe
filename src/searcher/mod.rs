//! Searches files, trees and streams. Every input becomes chunks, which are searched in parallel and merged in order.

mod builder;
mod cancel;
mod chunks;
mod config;
mod finish;
mod hits;
mod holes;
mod inspector;
mod job;
mod line_cursor;
mod lines;
mod merge;
mod open;
mod plan;
mod preprocess;
mod public;
mod replacing;
mod results;
mod scan;
mod selection;
mod sequences;
mod sink;
mod spans;
mod start;
mod tasks;

use std::fmt;
use std::ops::Range;

pub use self::builder::SearcherBuilder;
pub use self::cancel::CancelToken;
pub(crate) use self::config::*;
pub(crate) use self::inspector::{InputHead, Inspector};
use self::plan::ScanPlan;
pub(crate) use self::preprocess::Preprocessors;
pub use self::public::{LineMatch, SearchError, Sink, Summary};
pub(crate) use self::results::ChunkResults;
pub(crate) use self::scan::{Observers, Stats};
pub(crate) use self::selection::{Condition, LineCriteria, Selection};
pub(crate) use self::sink::*;
pub(crate) use self::spans::MatchSpans;
pub(crate) use self::tasks::Operand;
use crate::Error;
use crate::input::ReadOptions;
use crate::matcher::{AllNeedles, Dialect, Replacer};
pub(crate) use crate::pipeline::WorkerPanicked;
use crate::pipeline::workers::Workers;
use crate::walk::PathSpan;

/// Searches files, directory trees and readers for lines, on all cores and through any index that covers them.
///
/// Results come in order: each directory's entries sorted by their bytes, and each file's lines from the top.
///
/// ```
/// use std::ops::ControlFlow;
/// use ssearch::{LineMatch, Searcher, Syntax};
///
/// let searcher = Searcher::builder().syntax(Syntax::Extended).build(["^name = |^edition = "])?;
/// let mut numbers = Vec::new();
/// searcher.search(["Cargo.toml"], |found: &LineMatch| {
///     numbers.push(found.line_number());
///     ControlFlow::Break(())
/// })?;
/// assert_eq!(numbers.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Searcher {
    config: Config,
    selection: Selection,
    plan: ScanPlan,
    all_needles: Option<AllNeedles>,
    replacer: Option<Replacer>,
    pub(crate) workers: Workers,
}

impl fmt::Debug for Searcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Searcher").field("method", &self.method()).finish_non_exhaustive()
    }
}

impl Searcher {
    pub(crate) fn new(mut config: Config) -> Result<Self, Error> {
        // The other searches tell needles apart, and would see more of them.
        if config.mode == Mode::Lines
            && !config.requires_all_needles
            && let Some(words) = crate::matcher::plain_alternatives(&config.criteria.query)
        {
            config.criteria.query.needles = words.into();
        }
        config.criteria = config.criteria.simplified();
        let selection = Selection::new(&config.criteria)?;
        let all_needles = config.requires_all_needles.then(|| AllNeedles::new(&config.criteria.query)).transpose()?;
        let replacer =
            config.replacement.as_ref().map(|template| Replacer::new(template, &config.criteria.query)).transpose()?;
        let plan = ScanPlan::new(&config, &selection);
        config.reading.start = plan.first_offset(&config);
        Ok(Self { workers: Workers::new(config.threads), config, selection, plan, all_needles, replacer })
    }

    pub(crate) fn config(&self) -> &Config {
        &self.config
    }

    /// What does the matching, in a word or two.
    pub(crate) fn method(&self) -> &'static str {
        self.selection.search.method()
    }

    pub(crate) fn threads(&self) -> usize {
        self.workers.count()
    }

    /// Whether a NUL keeps a line from being reported.
    pub(crate) fn stops_at_nul(&self) -> bool {
        self.plan.stops_at_nul
    }

    /// Whether a NUL ends the search of an input that was found in a directory, or else named.
    fn quits_at_nul(&self, is_inside: bool) -> bool {
        self.config.binary == Binary::Skip && (is_inside || self.config.criteria.query.dialect == Dialect::Grep)
    }

    /// How such an input is read. Where ripgrep goes on in a binary file, it takes each NUL for a line end.
    fn reading(&self, is_inside: bool) -> ReadOptions {
        let splits = self.config.criteria.query.dialect == Dialect::Ripgrep
            && !self.quits_at_nul(is_inside)
            && !self.selection.is_multiline();
        ReadOptions { splits_binary_at_nul: splits && self.selection.terminator == b'\n', ..self.config.reading }
    }

    /// Limits later searches to the results that start in a range.
    pub(crate) fn set_range(&mut self, range: Option<Range<u64>>) {
        self.config.range = range;
        self.plan = ScanPlan::new(&self.config, &self.selection);
        self.config.reading.start = self.plan.first_offset(&self.config);
    }

    /// Searches the operands, and in directories the part `paths`. Every kind of search goes through here.
    pub(crate) fn run(
        &self,
        operands: Vec<Operand>,
        paths: &PathSpan,
        sink: &impl ChunkSink,
        observers: &Observers,
    ) -> Result<(), WorkerPanicked> {
        scan::run(self, operands, paths, sink, observers)
    }
}
