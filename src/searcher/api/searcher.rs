//! The `Searcher`, and the one way in which every search runs.

use std::fmt;
use std::ops::{ControlFlow, Range};
use std::sync::{Arc, OnceLock};

use super::operand::{CancellableReader, Operand, Target};
use super::sink::ChunkSink;
use super::statistics::Statistics;
use crate::error::{Error, SearchError};
use crate::input::ReadOptions;
use crate::matcher::{Captures, Empties, Groups};
use crate::pipeline::WorkerPanicked;
use crate::pipeline::workers::Workers;
use crate::request::{Hints, Report, Request, Shard};
use crate::searcher::hints::HintFinder;
use crate::searcher::merge::time_order::TimeOrder;
use crate::searcher::open::shards::{self, Share};
use crate::searcher::open::{documents, git};
use crate::searcher::plan::compiled::Compiled;
use crate::searcher::plan::resolve;
use crate::searcher::render::values::Tally;
use crate::searcher::scan::Observers;
use crate::searcher::stages::{self, Inputs};
use crate::walk::{PathSpan, Rules};

/// Searches files, directory trees and readers, on all cores and through any index that covers them.
///
/// Results come in order: each directory's entries sorted by their bytes, and each file's lines from the top.
/// A searcher keeps its threads between searches. Its clones share them, and may search at the same time.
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
#[derive(Clone)]
pub struct Searcher {
    pub(crate) compiled: Arc<Compiled>,
    hints: Option<Arc<HintFinder>>,
    shard: Option<Shard>,
    captures: Arc<OnceLock<Result<Captures, Error>>>,
}

// Nothing that a panic could leave half changed outlives the search that it happened in.
impl std::panic::UnwindSafe for Searcher {}
impl std::panic::RefUnwindSafe for Searcher {}

impl fmt::Debug for Searcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Searcher").field("method", &self.method()).finish_non_exhaustive()
    }
}

impl Searcher {
    /// Checks a request, and compiles its needles.
    pub fn new(request: &Request) -> Result<Self, Error> {
        let config = resolve::config(request)?;
        let wants_hints = request.hints != Hints::Off && request.report != Report::Quiet;
        let for_documents =
            documents::respelled(request).and_then(|own| Compiled::new(resolve::config(&own).ok()?).ok());
        Ok(Self {
            hints: wants_hints.then(|| HintFinder::new(request, &config.criteria).into()),
            compiled: Compiled { for_documents: for_documents.map(Arc::new), ..Compiled::new(config)? }.into(),
            shard: request.shard,
            captures: Arc::default(),
        })
    }

    /// The engine that does the matching, in a word or two.
    #[doc(hidden)]
    pub fn method(&self) -> &'static str {
        self.compiled.selection.search.method()
    }

    /// How many threads a search may use.
    #[doc(hidden)]
    pub fn threads(&self) -> usize {
        self.compiled.workers.count()
    }

    pub(crate) fn workers(&self) -> &Workers {
        &self.compiled.workers
    }

    pub(crate) fn read_options(&self) -> &ReadOptions {
        &self.compiled.config.reading
    }

    /// The same search, which walks directories by other rules.
    pub(crate) fn with_rules(&self, rules: Rules) -> Self {
        let mut compiled = Compiled::clone(&self.compiled);
        compiled.config.walk = rules.into();
        Self { compiled: compiled.into(), ..self.clone() }
    }

    /// The first group that the replacement names and no pattern has.
    pub(crate) fn missing_group(&self) -> Option<String> {
        self.compiled.replacer.as_ref()?.missing_group()
    }

    fn captures(&self) -> Result<&Captures, &Error> {
        self.captures.get_or_init(|| Captures::new(&self.compiled.config.criteria.query)).as_ref()
    }

    pub(super) fn has_groups(&self) -> bool {
        self.compiled.config.criteria.query.has_patterns() && self.captures().is_ok_and(|all| all.group_count() > 0)
    }

    /// For each match in a line, or in the lines of a multi-line match, the spans of its groups. The first is the
    /// whole match, and one that took no part is `None`.
    ///
    /// ```
    /// let searcher = ssearch::Searcher::builder().syntax(ssearch::Syntax::Perl).build([r"(\w+)=(\d+)"])?;
    /// assert_eq!(searcher.groups(b"took ms=15")?, [[Some(5..10), Some(5..7), Some(8..10)]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn groups(&self, line: &[u8]) -> std::io::Result<Vec<Vec<Option<Range<usize>>>>> {
        let captures = self.captures().map_err(|error| std::io::Error::other(error.clone()))?;
        let mut hits = Vec::new();
        self.compiled.selection.disjoint_hits(line, 0..line.len(), Empties::Keep, |hit| {
            hits.push(hit);
            ControlFlow::Continue(())
        })?;
        let mut from = 0;
        let with_groups = |hit: crate::matcher::Hit| {
            let mut groups = Groups::new();
            captures
                .groups(line, std::mem::replace(&mut from, hit.end), hit, &mut groups)
                .map_err(std::io::Error::other)?;
            Ok([Some(hit.start..hit.end)].into_iter().chain(groups).collect())
        };
        hits.into_iter().map(with_groups).collect()
    }

    /// Hands every kind of result to a sink that formats on all cores. The other ways to search are built on this.
    ///
    /// An input that cannot be read is an event for the sink, and no error here.
    #[doc(hidden)]
    pub fn run(
        &self,
        operands: impl IntoIterator<Item = impl Into<Operand>>,
        sink: &impl ChunkSink,
    ) -> Result<Statistics, SearchError> {
        let Some(order) = self.compiled.config.time_order else { return self.scan(operands, sink) };
        let sorter = TimeOrder::new(sink, order, self.compiled.config.request.max_total);
        let statistics = self.scan(operands, &sorter)?;
        let left_out = sorter.finish().map_err(|source| SearchError::Input { path: std::env::temp_dir(), source })?;
        Ok(Statistics { left_out, ..statistics })
    }

    fn scan(
        &self,
        operands: impl IntoIterator<Item = impl Into<Operand>>,
        sink: &impl ChunkSink,
    ) -> Result<Statistics, SearchError> {
        let renewed = self.compiled.at_now();
        let compiled = renewed.as_ref().unwrap_or(&self.compiled);
        let mut observers = Observers::new(&compiled.config, self.hints.as_deref(), sink.cancel_token());
        observers.base = git::BaseCommit::of(compiled).map_err(SearchError::Repository)?.map(Arc::new);
        let target = |operand: Operand| match (operand.0, sink.cancel_token()) {
            (Target::Reader(label, reader), Some(cancel)) => match CancellableReader::new(reader, cancel) {
                Ok(reader) => Ok(Target::Reader(label, Box::new(reader))),
                Err(source) => Err(SearchError::Input { path: crate::sys::path_of(&label).into(), source }),
            },
            (target, _) => Ok(target),
        };
        let targets = operands.into_iter().map(Into::into).map(target).collect::<Result<Vec<_>, _>>()?;
        let panicked = |WorkerPanicked| SearchError::Panicked;
        let Some(shard) = self.shard else {
            let scan = |inputs| stages::run(compiled, inputs, &PathSpan::default(), sink, &observers).map_err(panicked);
            match compiled.config.request.git.reads_objects() {
                true => git::search(compiled, &targets, &observers, &|texts| scan(Inputs::Texts(texts)))?,
                false => scan(Inputs::Operands(targets))?,
            }
            let lack = observers.tally.as_ref().and_then(Tally::lack_of_values);
            return lack.map_or_else(|| Ok(observers.into_statistics(None)), Err);
        };
        let plan = shards::plan(shard, &self.compiled, targets)?;
        for Share { operands, paths, range } in plan.shares {
            let overlap =
                |a: Range<u64>, b: Range<u64>| a.start.max(b.start)..a.end.min(b.end).max(a.start.max(b.start));
            let range = range.into_iter().chain(self.compiled.config.request.range.clone()).reduce(overlap);
            stages::run(&compiled.with_range(range), Inputs::Operands(operands), &paths, sink, &observers)
                .map_err(panicked)?;
        }
        Ok(observers.into_statistics(Some(plan.listing)))
    }
}
