//! Searches files, trees and streams. Every input becomes chunks, which are searched in parallel and merged in order.

mod binary;
mod builder;
mod cancel;
mod chunks;
mod compiled;
mod config;
mod events;
mod finish;
mod hits;
mod holes;
mod inspector;
mod item;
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
mod stages;
mod start;
mod tasks;

use std::fmt;
use std::ops::Range;

pub use self::builder::SearcherBuilder;
pub use self::cancel::CancelToken;
use self::compiled::Compiled;
pub(crate) use self::config::*;
pub(crate) use self::events::*;
pub(crate) use self::inspector::{InputHead, Inspector};
pub(crate) use self::item::*;
pub(crate) use self::preprocess::Preprocessors;
pub use self::public::{LineMatch, SearchError, Sink, Summary};
pub(crate) use self::results::ChunkResults;
pub(crate) use self::scan::{Observers, Stats};
pub(crate) use self::selection::{Condition, LineCriteria, Selection};
pub(crate) use self::sink::*;
pub(crate) use self::spans::MatchSpans;
pub(crate) use self::tasks::Operand;
use crate::Error;
pub(crate) use crate::pipeline::WorkerPanicked;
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
pub struct Searcher(pub(crate) Compiled);

impl fmt::Debug for Searcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Searcher").field("method", &self.method()).finish_non_exhaustive()
    }
}

impl Searcher {
    pub(crate) fn new(config: Config) -> Result<Self, Error> {
        Compiled::new(config).map(Self)
    }

    pub(crate) fn config(&self) -> &Config {
        &self.0.config
    }

    /// What does the matching, in a word or two.
    pub(crate) fn method(&self) -> &'static str {
        self.0.selection.search.method()
    }

    pub(crate) fn threads(&self) -> usize {
        self.0.workers.count()
    }

    /// Whether a NUL keeps a line from being reported.
    pub(crate) fn stops_at_nul(&self) -> bool {
        self.0.binary.withholds_lines
    }

    /// Limits later searches to the results that start in a range.
    pub(crate) fn set_range(&mut self, range: Option<Range<u64>>) {
        self.0 = self.0.with_range(range);
    }

    /// Searches the operands, and in directories the part `paths`. Every kind of search goes through here.
    pub(crate) fn run(
        &self,
        operands: Vec<Operand>,
        paths: &PathSpan,
        sink: &impl ChunkSink,
        observers: &Observers,
    ) -> Result<(), WorkerPanicked> {
        stages::run(&self.0, operands, paths, sink, observers)
    }
}
