//! The ways in which a library's user runs a [`Searcher`] and receives its results.

use std::io::{self, Read};
use std::ops::{ControlFlow, Range};
use std::path::Path;
use std::sync::Mutex;

use super::cancel::CancelToken;
use super::events::{Event, InputInfo, SkipReason};
use super::item::{Item, Line, Part, Role};
use super::operand::Operand;
use super::searcher::Searcher;
use super::sink::ChunkSink;
use crate::error::SearchError;
use crate::git::Commit;
use crate::request::Report;
use crate::searcher::hints::Hint;
use crate::searcher::merge::total::LeftOut;
use crate::searcher::render::results::ChunkResults;
use crate::searcher::render::values::ValueCounts;
use crate::sys::path_of;

/// A batch with more text than this is handed over before it takes more.
const FULL_BATCH_BYTES: usize = 2 << 20;

/// A selected line, or a line of context.
#[derive(Clone, Copy, Debug)]
pub struct LineMatch<'a> {
    path: &'a Path,
    line: &'a [u8],
    replaced: Option<&'a [u8]>,
    matches: &'a [Range<usize>],
    stored: &'a StoredLine,
    pub(crate) input: &'a InputInfo,
}

impl<'a> LineMatch<'a> {
    /// The path that was searched, with the names below it. It is empty for a reader.
    pub fn path(&self) -> &'a Path {
        self.path
    }

    /// The line's number, from 1.
    pub fn line_number(&self) -> u64 {
        self.stored.number
    }

    /// How many bytes of the input come before the line.
    pub fn offset(&self) -> u64 {
        self.stored.offset
    }

    /// The line, without its newline.
    pub fn line(&self) -> &'a [u8] {
        self.line
    }

    /// Where the matches are in [`Self::line`].
    pub fn matches(&self) -> &'a [Range<usize>] {
        self.matches
    }

    /// The line with its matches replaced, if the request has a replacement and the line a match.
    pub fn replaced(&self) -> Option<&'a [u8]> {
        self.replaced
    }

    /// In a history, the commit that added or removed the line.
    pub fn commit(&self) -> Option<&'a Commit> {
        self.input.commit.as_deref()
    }

    /// The part of the input that the line's number counts in.
    pub fn part(&self) -> Part {
        self.stored.part
    }

    /// Whether the line is only context for a selected one.
    pub fn is_context(&self) -> bool {
        self.stored.role != Role::Selected
    }

    /// Whether the line is reported because it names the function that holds the next selected one.
    pub fn names_function(&self) -> bool {
        self.stored.role == Role::Function
    }
}

/// What a search found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// How many selected lines were reported or counted.
    pub selected_lines: u64,
    /// How many bytes were read.
    pub bytes_searched: u64,
    /// How many bytes an index ruled out.
    pub bytes_skipped: u64,
}

/// What a search found, and all that went wrong in it.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// What was found, however the search ended.
    pub summary: Summary,
    /// The errors that the sink gave back, in order. If the search was cancelled or panicked, that comes last.
    pub errors: Vec<SearchError>,
    /// The counts, if the request had a key to count by.
    pub values: ValueCounts,
    /// What the limit for the whole search kept from being reported.
    pub left_out: LeftOut,
    /// The likeliest cause of missed matches, if the request asked for hints and there is one.
    pub hint: Option<Hint>,
}

/// Receives a search's results in order, on one of its threads at a time. Each method may break to end the search.
pub trait Sink: Send {
    /// Takes a selected line, or a line of context.
    fn line(&mut self, found: &LineMatch) -> ControlFlow<()>;

    /// Called after the last line of each input that had one.
    fn file_end(&mut self, _path: &Path) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Takes the count of each input that has one, if the request's [`Report`] is not for results.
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

    /// As [`Self::search`], for a sink that also follows the ends of files, handles errors, or can be cancelled.
    pub fn search_with(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        sink: &mut impl Sink,
    ) -> Result<Summary, SearchError> {
        self.search_all(paths.into_iter().map(Operand::from), sink).into_result()
    }

    /// As [`Self::search`], for what a reader gives.
    pub fn search_reader(
        &self,
        reader: impl Read + Send + 'static,
        receive: impl FnMut(&LineMatch) -> ControlFlow<()> + Send,
    ) -> Result<Summary, SearchError> {
        self.deliver([Operand::reader("", reader)], &mut Callback(receive), None).into_result()
    }

    /// Searches paths and readers for a sink, and gives the summary beside all the errors.
    pub fn search_all(&self, operands: impl IntoIterator<Item = impl Into<Operand>>, sink: &mut impl Sink) -> Outcome {
        let cancel = sink.cancel_token();
        self.deliver(operands.into_iter().map(Into::into), sink, Some(cancel))
    }

    /// Searches only for what the outcome says, such as the counts under the request's key.
    pub fn count(&self, operands: impl IntoIterator<Item = impl Into<Operand>>) -> Outcome {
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
    ) -> Outcome {
        let report = self.compiled.config.report;
        let delivery = Delivery { sink, report, outcome: Outcome::default(), has_lines: false, count: 0 };
        let adapter = SinkAdapter { delivery: delivery.into(), cancel };
        let ended = self.run(operands, &adapter);
        let mut outcome = adapter.delivery.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner).outcome;
        match ended {
            Ok(statistics) => {
                outcome.values = statistics.values;
                outcome.left_out = statistics.left_out;
                outcome.hint = statistics.hint;
                outcome.summary.bytes_searched = statistics.bytes_read;
                outcome.summary.bytes_skipped = statistics.bytes_skipped;
                outcome.errors.extend(adapter.cancel.filter(CancelToken::is_cancelled).map(|_| SearchError::Cancelled));
            }
            Err(error) => outcome.errors.push(error),
        }
        outcome
    }
}

impl Outcome {
    /// The summary, or else what ended the search, or else the first input's error.
    fn into_result(mut self) -> Result<Summary, SearchError> {
        let ending = self.errors.pop_if(|last| !matches!(last, SearchError::Input { .. }));
        ending.or(self.errors.into_iter().next()).map_or(Ok(self.summary), Err)
    }
}

#[derive(Debug)]
struct StoredLine {
    role: Role,
    part: Part,
    number: u64,
    offset: u64,
    /// Its parts of the batch's text and spans.
    text: Range<usize>,
    replaced: Option<Range<usize>>,
    spans: Range<usize>,
}

/// Copies of a chunk's lines, which wait for their turn.
#[derive(Default)]
struct Batch {
    lines: Vec<StoredLine>,
    text: Vec<u8>,
    spans: Vec<Range<usize>>,
}

struct Collector<'a> {
    batch: Batch,
    spill: &'a mut dyn FnMut(Batch),
}

impl Collector<'_> {
    fn line(&mut self, line: &Line) {
        if self.batch.text.len() + self.batch.lines.len() > FULL_BATCH_BYTES {
            (self.spill)(std::mem::take(&mut self.batch));
        }
        let Batch { lines, text, spans } = &mut self.batch;
        let text_start = text.len();
        let spans_start = spans.len();
        text.extend(line.text.strip_suffix(b"\n").unwrap_or(line.text));
        spans.extend(line.spans.iter());
        let text_end = text.len();
        let replaced = line.replaced.map(|replaced| {
            text.extend(replaced.text.strip_suffix(b"\n").unwrap_or(&replaced.text));
            text_end..text.len()
        });
        lines.push(StoredLine {
            role: line.role,
            part: line.place.part,
            number: line.place.line,
            offset: line.place.offset,
            text: text_start..text_end,
            replaced,
            spans: spans_start..spans.len(),
        });
    }
}

struct Delivery<'a> {
    sink: &'a mut dyn Sink,
    report: Report,
    outcome: Outcome,
    /// Whether the current input has had a line reported.
    has_lines: bool,
    /// How much of it has been selected, or how many matches it has if those are counted.
    count: u64,
}

impl Delivery<'_> {
    fn fail(&mut self, path: &[u8], source: io::Error) {
        self.outcome.errors.extend(self.sink.error(SearchError::Input { path: path_of(path).into(), source }).err());
    }

    fn event(&mut self, event: Event<Batch>) -> ControlFlow<()> {
        match event {
            Event::Results(input, Batch { lines, text, spans }, counts) => {
                let path = &path_of(&input.path);
                self.has_lines |= !lines.is_empty();
                self.count += if self.report == Report::MatchCount { counts.matches } else { counts.selected };
                self.outcome.summary.selected_lines += if self.report == Report::Results { 0 } else { counts.selected };
                for stored in &lines {
                    self.outcome.summary.selected_lines += u64::from(stored.role == Role::Selected);
                    self.sink.line(&LineMatch {
                        path,
                        line: &text[stored.text.clone()],
                        matches: &spans[stored.spans.clone()],
                        replaced: stored.replaced.clone().map(|replaced| &text[replaced]),
                        stored,
                        input: &input,
                    })?;
                }
            }
            Event::End(input, end) => {
                end.error.into_iter().for_each(|error| self.fail(&input.path, error));
                let count = std::mem::take(&mut self.count);
                if self.report != Report::Results {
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
    type Batch = Batch;

    fn render(&self, results: &mut ChunkResults, spill: &mut dyn FnMut(Batch)) -> Batch {
        let mut collector = Collector { batch: Batch::default(), spill };
        results.visit(|item| {
            if let Item::Line(line) = item {
                collector.line(line)
            }
        });
        collector.batch
    }

    fn cancel_token(&self) -> Option<CancelToken> {
        self.cancel.clone()
    }

    fn footprint(batch: &Batch) -> usize {
        size_of_val(&batch.lines[..]) + batch.text.len() + size_of_val(&batch.spans[..])
    }

    fn commit(&self, events: Vec<Event<Batch>>) -> ControlFlow<()> {
        let Ok(mut delivery) = self.delivery.lock() else { return ControlFlow::Break(()) };
        events.into_iter().try_for_each(|event| delivery.event(event))
    }
}
