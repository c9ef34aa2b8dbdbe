//! The ways in which a library's user runs a [`Searcher`] and receives its results.

use std::io::{self};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Mutex;

use super::cancel::CancelToken;
use super::events::{Event, SkipReason};
use super::item::Role;
use super::matches::{LineMatch, MatchBatch};
use super::operand::Operand;
use super::searcher::Searcher;
use super::sink::ChunkSink;
use super::statistics::Statistics;
use crate::error::SearchError;
use crate::request::Report;
use crate::searcher::hints::Hint;
use crate::searcher::merge::total::LeftOut;
use crate::searcher::render::results::ChunkResults;
use crate::searcher::render::values::ValueCounts;
use crate::sys::path_of;

/// A batch that takes more memory than this is handed over before it takes more.
const FULL_BATCH_BYTES: usize = 2 << 20;

/// What a search found, and all that went wrong in it.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// How many selected lines were reported or counted.
    pub selected_lines: u64,
    /// How many bytes were read.
    pub bytes_searched: u64,
    /// How many bytes an index ruled out.
    pub bytes_skipped: u64,
    /// The errors that the sink gave back, in order. If the search was cancelled or panicked, that comes last.
    pub errors: Vec<SearchError>,
    /// The counts, if the request had a key to count by.
    pub values: ValueCounts,
    /// What the limit for the whole search kept from being reported.
    #[doc(hidden)]
    pub left_out: LeftOut,
    pub(crate) hint: Option<Hint>,
}

/// Receives a search's results in order, on one of its threads at a time. Each method may break to end the search.
pub trait Sink: Send {
    /// Takes a result.
    fn line(&mut self, found: &LineMatch) -> ControlFlow<()>;

    /// Called after the last line of each input that had one.
    fn file_end(&mut self, _path: &Path) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Takes the count of each input that has one, if the request's report is not for results.
    #[doc(hidden)]
    fn count(&mut self, _path: &Path, _count: u64) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Stands for the selected lines of a binary file.
    fn binary_match(&mut self, _path: &Path) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Takes the error of one input. If it is given back, as by default, the search still goes on, and returns the first.
    fn error(&mut self, error: SearchError) -> Result<(), SearchError> {
        Err(error)
    }

    /// A token with which another thread may end the search.
    fn cancel_token(&self) -> CancelToken {
        CancelToken::new()
    }
}

struct Callback<F>(F);

impl<F: FnMut(&LineMatch) -> ControlFlow<()> + Send> Sink for Callback<F> {
    fn line(&mut self, found: &LineMatch) -> ControlFlow<()> {
        (self.0)(found)
    }
}

impl Searcher {
    /// Calls `receive` with each line that is reported in these files and directories, until it breaks.
    ///
    /// An input that cannot be read does not stop the search. The first such error is returned at its end.
    pub fn search(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        receive: impl FnMut(&LineMatch) -> ControlFlow<()> + Send,
    ) -> Result<Summary, SearchError> {
        self.deliver(paths.into_iter().map(Operand::from), &mut Callback(receive), None).into_result()
    }

    /// Searches paths and readers for a sink, which can also follow the ends of files, handle errors or cancel.
    pub fn search_all(&self, operands: impl IntoIterator<Item = impl Into<Operand>>, sink: &mut impl Sink) -> Summary {
        let cancel = sink.cancel_token();
        self.deliver(operands.into_iter().map(Into::into), sink, Some(cancel))
    }

    /// Searches only for what the summary says, such as the counts under the request's key.
    pub fn count(&self, operands: impl IntoIterator<Item = impl Into<Operand>>) -> Summary {
        self.deliver(
            operands.into_iter().map(Into::into),
            &mut Callback(|_: &LineMatch| ControlFlow::Continue(())),
            None,
        )
    }

    fn deliver(
        &self,
        operands: impl IntoIterator<Item = Operand>,
        sink: &mut dyn Sink,
        cancel: Option<CancelToken>,
    ) -> Summary {
        let delivery = Delivery { searcher: self, sink, summary: Summary::default(), has_lines: false, count: 0 };
        let adapter = SinkAdapter { delivery: delivery.into(), cancel };
        let ended = self.run(operands, &adapter);
        let mut summary = adapter.delivery.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner).summary;
        summary.errors.extend(adapter.cancel.filter(CancelToken::is_cancelled).map(|_| SearchError::Cancelled));
        match ended {
            Ok(Statistics { values, left_out, hint, bytes_read, bytes_skipped, .. }) => {
                Summary { values, left_out, hint, bytes_searched: bytes_read, bytes_skipped, ..summary }
            }
            Err(error) => {
                summary.errors.push(error);
                summary
            }
        }
    }
}

impl Summary {
    /// Fails with what ended the search, or else with the first input's error.
    fn into_result(mut self) -> Result<Self, SearchError> {
        let ending = self.errors.pop_if(|last| !matches!(last, SearchError::Input { .. }));
        let first = std::mem::take(&mut self.errors).into_iter().next();
        ending.or(first).map_or(Ok(self), Err)
    }
}

struct Delivery<'a> {
    searcher: &'a Searcher,
    sink: &'a mut dyn Sink,
    summary: Summary,
    /// Whether the current input has had a line reported.
    has_lines: bool,
    /// How much of it has been selected, or how many matches it has if those are counted.
    count: u64,
}

impl Delivery<'_> {
    fn fail(&mut self, path: &[u8], source: io::Error) {
        self.summary.errors.extend(self.sink.error(SearchError::Input { path: path_of(path).into(), source }).err());
    }

    fn event(&mut self, event: Event<MatchBatch>) -> ControlFlow<()> {
        let report = self.searcher.compiled.config.request.report;
        match event {
            Event::Results(input, batch, counts) => {
                let path = &path_of(&input.path);
                self.has_lines |= !batch.matches.is_empty();
                self.count += if report == Report::MatchCount { counts.matches } else { counts.selected };
                self.summary.selected_lines += if report == Report::Results { 0 } else { counts.selected };
                for stored in &batch.matches {
                    self.summary.selected_lines += u64::from(stored.role == Role::Selected);
                    self.sink.line(&LineMatch {
                        searcher: self.searcher,
                        input: &input,
                        path,
                        batch: &batch,
                        stored,
                    })?;
                }
            }
            Event::End(input, end) => {
                end.error.into_iter().for_each(|error| self.fail(&input.path, error));
                let count = std::mem::take(&mut self.count);
                if report != Report::Results {
                    self.sink.count(&path_of(&input.path), count)?;
                } else if count > 0 && end.is_binary {
                    self.sink.binary_match(&path_of(&input.path))?;
                }
                if std::mem::take(&mut self.has_lines) {
                    self.sink.file_end(&path_of(&input.path))?;
                }
            }
            Event::Skipped(path, SkipReason::Unreadable(error) | SkipReason::Refused(error)) => self.fail(&path, error),
            Event::Skipped(_, SkipReason::Loop) => {}
        }
        ControlFlow::Continue(())
    }
}

/// Copies lines on the workers, and hands them to a [`Sink`] in order.
struct SinkAdapter<'a> {
    delivery: Mutex<Delivery<'a>>,
    cancel: Option<CancelToken>,
}

impl ChunkSink for SinkAdapter<'_> {
    type Batch = MatchBatch;

    fn render(&self, results: &mut ChunkResults, spill: &mut dyn FnMut(MatchBatch)) -> MatchBatch {
        let mut batch = MatchBatch::default();
        results.visit_with_times(&mut |item, time| {
            if batch.footprint() > FULL_BATCH_BYTES {
                spill(std::mem::take(&mut batch));
            }
            batch.add(item, time);
        });
        batch
    }

    fn cancel_token(&self) -> Option<CancelToken> {
        self.cancel.clone()
    }

    fn footprint(batch: &MatchBatch) -> usize {
        batch.footprint()
    }

    fn commit(&self, events: Vec<Event<MatchBatch>>) -> ControlFlow<()> {
        let Ok(mut delivery) = self.delivery.lock() else { return ControlFlow::Break(()) };
        events.into_iter().try_for_each(|event| delivery.event(event))
    }
}
