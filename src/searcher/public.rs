//! The ways in which a library's user runs a [`Searcher`] and receives its results.

use std::io::{self, Read};
use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::{
    CancelToken, ChunkResults, ChunkSink, Event, Item, Line, Notice, Observers, Operand, Role, Searcher, SkipReason,
    WorkerPanicked,
};
use crate::sys::{bytes_of, path_of};
use crate::walk::{Entry, PathSpan};

/// A batch with more text than this is handed over before it takes more.
const FULL_BATCH_BYTES: usize = 2 << 20;

/// A selected line, or a line of context.
#[derive(Clone, Copy, Debug)]
pub struct LineMatch<'a> {
    path: &'a Path,
    line: &'a [u8],
    matches: &'a [Range<usize>],
    stored: &'a StoredLine,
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

    /// Whether the line is only context for a selected one.
    pub fn is_context(&self) -> bool {
        self.stored.role == Role::Context
    }
}

/// Why a search, or part of it, failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SearchError {
    /// An input could not be searched to its end.
    #[error("{}: {source}", path.display())]
    Input {
        /// The file or directory.
        path: PathBuf,
        /// The cause.
        source: io::Error,
    },
    /// The [`CancelToken`] was cancelled.
    #[error("the search was cancelled")]
    Cancelled,
    /// A worker, or the sink, panicked.
    #[error("{}", WorkerPanicked)]
    Panicked,
}

/// What a search found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// How many selected lines were reported.
    pub selected_lines: u64,
    /// How many bytes were read.
    pub bytes_searched: u64,
    /// How many bytes an index ruled out.
    pub bytes_skipped: u64,
}

/// Receives a search's results in order, on one of its threads at a time. Each method may break to end the search.
pub trait Sink: Send {
    /// Takes a selected line, or a line of context.
    fn line(&mut self, found: &LineMatch) -> ControlFlow<()>;

    /// Called after the last line of each input that had one.
    fn file_end(&mut self, _path: &Path) -> ControlFlow<()> {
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
        self.search_with(paths, &mut Callback(receive))
    }

    /// As [`Self::search`], for a sink that also follows the ends of files, handles errors, or can be cancelled.
    pub fn search_with(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        sink: &mut impl Sink,
    ) -> Result<Summary, SearchError> {
        self.deliver(
            paths.into_iter().map(|path| Operand::Entry(Entry::named(&bytes_of(path.as_ref())))).collect(),
            sink,
        )
    }

    /// As [`Self::search`], for what a reader gives.
    pub fn search_reader(
        &self,
        reader: impl Read + Send + 'static,
        receive: impl FnMut(&LineMatch) -> ControlFlow<()> + Send,
    ) -> Result<Summary, SearchError> {
        self.deliver(vec![Operand::Reader(Vec::new(), Box::new(reader))], &mut Callback(receive))
    }

    fn deliver(&self, operands: Vec<Operand>, sink: &mut dyn Sink) -> Result<Summary, SearchError> {
        let observers = Observers { cancel: sink.cancel_token(), ..Observers::default() };
        let delivery =
            Mutex::new(Delivery { sink, selected_lines: 0, has_lines: false, has_selected: false, first_error: None });
        self.run(operands, &PathSpan::default(), &delivery, &observers)
            .map_err(|WorkerPanicked| SearchError::Panicked)?;
        let Delivery { selected_lines, first_error, .. } = delivery.into_inner().map_err(|_| SearchError::Panicked)?;
        match first_error {
            _ if observers.cancel.is_cancelled() => Err(SearchError::Cancelled),
            Some(error) => Err(error),
            None => Ok(Summary {
                selected_lines,
                bytes_searched: observers.stats.read.into_inner(),
                bytes_skipped: observers.stats.skipped.into_inner(),
            }),
        }
    }
}

#[derive(Debug)]
struct StoredLine {
    role: Role,
    number: u64,
    offset: u64,
    /// Its parts of the batch's text and spans.
    text: Range<usize>,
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
        lines.push(StoredLine {
            role: line.role,
            number: line.place.line,
            offset: line.place.offset,
            text: text_start..text.len(),
            spans: spans_start..spans.len(),
        });
    }
}

struct Delivery<'a> {
    sink: &'a mut dyn Sink,
    selected_lines: u64,
    /// Whether the current input has had a line reported, and one selected.
    has_lines: bool,
    has_selected: bool,
    first_error: Option<SearchError>,
}

impl Delivery<'_> {
    fn fail(&mut self, path: &[u8], source: io::Error) {
        let unhandled = self.sink.error(SearchError::Input { path: path_of(path).into(), source }).err();
        self.first_error = self.first_error.take().or(unhandled);
    }

    fn event(&mut self, event: Event<Batch>) -> ControlFlow<()> {
        match event {
            Event::Results(input, Batch { lines, text, spans }, counts) => {
                let path = &path_of(&input.path);
                self.has_lines |= !lines.is_empty();
                self.has_selected |= counts.selected > 0;
                for stored in &lines {
                    self.selected_lines += u64::from(stored.role == Role::Selected);
                    self.sink.line(&LineMatch {
                        path,
                        line: &text[stored.text.clone()],
                        matches: &spans[stored.spans.clone()],
                        stored,
                    })?;
                }
            }
            Event::Notice(Notice::End(input, end)) => {
                end.error.into_iter().for_each(|error| self.fail(&input.path, error));
                if std::mem::take(&mut self.has_selected) && end.is_binary {
                    self.sink.binary_match(&path_of(&input.path))?;
                }
                if std::mem::take(&mut self.has_lines) {
                    self.sink.file_end(&path_of(&input.path))?;
                }
            }
            Event::Notice(Notice::Skipped(path, SkipReason::Unreadable(error) | SkipReason::Refused(error))) => {
                self.fail(&path, error)
            }
            Event::Notice(_) => {}
        }
        ControlFlow::Continue(())
    }
}

impl ChunkSink for Mutex<Delivery<'_>> {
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

    fn footprint(batch: &Batch) -> usize {
        size_of_val(&batch.lines[..]) + batch.text.len() + size_of_val(&batch.spans[..])
    }

    fn commit(&self, events: Vec<Event<Batch>>) -> ControlFlow<()> {
        let Ok(mut delivery) = self.lock() else { return ControlFlow::Break(()) };
        events.into_iter().try_for_each(|event| delivery.event(event))
    }
}
