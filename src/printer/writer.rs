//! Writes results in their order, with all that stands around a file's records: separators,
//! headings, counts, names and messages.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use indicatif::ProgressBar;

use super::buffer::OutputBuffer;
use super::format::{Format, Layout};
use super::json::{self, Statistics};
use super::record::InputLabel;

use crate::input::{FileId, FileKind, Metadata};
use crate::messages::print_error;
use crate::sys::{Stdout, describe};

/// What is printed of each input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Report {
    Records,
    Count,
    MatchCount,
    FilesWith,
    FilesWithout,
    Quiet,
}

impl Report {
    /// Whether an input in which nothing is selected still gets a line.
    pub fn mentions_every_input(self) -> bool {
        matches!(self, Self::Count | Self::MatchCount | Self::FilesWithout)
    }
}

/// Whether to tell of inputs that cannot be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Messages {
    Show,
    Hide,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    /// Lines, or occurrences.
    pub selected: u64,
    /// Matches in the selected lines, where they were looked for.
    pub matches: u64,
    /// Whether a record was left out for not being text, so that a notice is due.
    pub has_hidden: bool,
}

impl Counts {
    fn add(&mut self, other: Self) {
        self.selected += other.selected;
        self.matches += other.matches;
        self.has_hidden |= other.has_hidden;
    }
}

/// How the search of an input ended.
#[derive(Debug, Default)]
pub(crate) struct InputEnd {
    /// Whether a notice must stand for selected lines that were not printed.
    pub is_binary: bool,
    pub searched: u64,
    pub error: Option<io::Error>,
}

impl InputEnd {
    pub fn failed(error: io::Error) -> Self {
        Self { error: Some(error), ..Self::default() }
    }
}

/// Why a path was not searched.
pub(crate) enum SkipReason {
    Unreadable(Vec<u8>, io::Error),
    /// The options rule it out, which `-s` does not hide.
    Refused(Vec<u8>, io::Error),
    Loop(Vec<u8>),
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
    pub due: HintUrgency,
}

pub(crate) enum Event {
    Hint(Vec<u8>, Hint),
    Text(Arc<InputLabel>, Vec<u8>, Counts),
    /// Whatever comes later for the same subject is dropped.
    End(Arc<InputLabel>, InputEnd),
    SkipReason(SkipReason),
}

impl Event {
    pub fn footprint(&self) -> usize {
        size_of::<Self>() + if let Self::Text(_, bytes, _) = self { bytes.capacity() } else { 0 }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Outcome {
    pub tally: Counts,
    pub has_failed: bool,
    /// The first of the most pressing hints, and the name of its input.
    hint: Option<(Vec<u8>, Hint)>,
}

impl Outcome {
    /// The name of an input and the hint on it, if it is at least as pressing as `least`.
    pub fn hint(&self, least: HintUrgency) -> Option<(&[u8], &str)> {
        let due = self.hint.as_ref().filter(|(_, hint)| hint.due >= least);
        due.map(|(path, hint)| (&path[..], &hint.cause[..]))
    }
}

/// The input whose results are being written.
#[derive(Default)]
struct Current {
    tally: Counts,
    /// When its first record was written.
    opened: Option<Instant>,
    printed: u64,
}

pub(crate) struct Writer {
    format: Arc<Format>,
    report: Report,
    messages: Messages,
    /// Whether ripgrep's messages stand around each file's records, and after them all.
    frames_json: bool,
    progress: Option<ProgressBar>,
    out: BufWriter<Stdout>,
    has_write_failed: bool,
    current: Current,
    ended: Option<Arc<InputLabel>>,
    /// Whether an earlier input had records, so that the next one's need a separator.
    has_records: bool,
    started: Instant,
    totals: Statistics,
    outcome: Outcome,
}

impl Writer {
    pub fn new(format: Arc<Format>, report: Report, messages: Messages, progress: Option<ProgressBar>) -> Self {
        Self {
            frames_json: format.layout == Layout::Json && !format.is_offsets && report == Report::Records,
            format,
            report,
            messages,
            progress,
            out: BufWriter::with_capacity(32 << 10, Stdout::default()),
            has_write_failed: false,
            current: Current::default(),
            ended: None,
            has_records: false,
            started: Instant::now(),
            totals: Statistics::default(),
            outcome: Outcome::default(),
        }
    }

    pub fn progress(&self) -> Option<ProgressBar> {
        self.progress.clone()
    }

    /// The regular file that records go to, if they do.
    pub fn file_id(&self) -> Option<FileId> {
        let metadata = Metadata::of(io::stdout()).ok()?;
        (metadata.kind == FileKind::Regular && self.report == Report::Records).then_some(metadata.id)
    }

    /// Writes and flushes, so that a hit shows as soon as it is found. Breaks when the search should stop.
    pub fn write(&mut self, events: Vec<Event>) -> ControlFlow<()> {
        let is_visible = |event: &Event| !matches!(event, Event::Text(_, bytes, _) if bytes.is_empty());
        let bar = self.progress().filter(|_| events.iter().any(is_visible) && io::stderr().is_terminal());
        let write_all = || {
            for event in events {
                self.event(event)?;
                if self.is_answered() {
                    break;
                }
            }
            self.out.flush()
        };
        let result = match bar {
            Some(bar) => bar.suspend(write_all),
            None => write_all(),
        };
        self.note_failure(result);
        if self.has_write_failed || self.is_answered() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    pub fn finish(mut self, searches: u64, bytes_searched: u64) -> Outcome {
        if self.frames_json && !self.has_write_failed {
            let Counts { selected: matched_lines, matches, .. } = self.outcome.tally;
            let totals = Statistics {
                elapsed: self.started.elapsed(),
                searches,
                bytes_searched,
                matched_lines,
                matches,
                ..self.totals
            };
            let result = self.put(|out| json::summary(out, &totals)).and_then(|()| self.out.flush());
            self.note_failure(result);
        }
        if let Some(bar) = &self.progress {
            bar.finish_and_clear();
        }
        // After a failure, what is left in the buffer must not be tried again.
        drop(self.out.into_parts());
        self.outcome
    }

    fn is_answered(&self) -> bool {
        self.report == Report::Quiet && self.outcome.tally.selected > 0
    }

    fn note_failure(&mut self, result: io::Result<()>) {
        if let Err(error) = result {
            print_error(&[b"write error", describe(&error).as_bytes()]);
            self.has_write_failed = true;
            self.outcome.has_failed = true;
        }
    }

    fn put(&mut self, fill: impl FnOnce(&mut OutputBuffer)) -> io::Result<()> {
        let bytes = OutputBuffer::collect(fill);
        self.current.printed += bytes.len() as u64;
        self.out.write_all(&bytes)
    }

    /// Writes a message after all the output that comes before it.
    fn tell(&mut self, messages: Messages, path: &[u8], cause: &str) -> io::Result<()> {
        self.out.flush()?;
        if messages == Messages::Show {
            print_error(&[path, cause.as_bytes()]);
        }
        Ok(())
    }

    fn fail(&mut self, messages: Messages, path: &[u8], error: &io::Error) -> io::Result<()> {
        self.outcome.has_failed = true;
        self.tell(messages, path, &describe(error))
    }

    fn event(&mut self, event: Event) -> io::Result<()> {
        match event {
            Event::Text(label, ..) | Event::End(label, _)
                if self.ended.as_ref().is_some_and(|ended| Arc::ptr_eq(ended, &label)) =>
            {
                Ok(())
            }
            Event::Hint(path, hint) => {
                if self.outcome.hint.as_ref().is_none_or(|(_, first)| first.due < hint.due) {
                    self.outcome.hint = Some((path, hint));
                }
                Ok(())
            }
            Event::Text(label, bytes, tally) => self.text(&label, &bytes, tally),
            Event::End(label, ending) => {
                let result = self.end(&label, ending);
                self.ended = Some(label);
                self.current = Current::default();
                result
            }
            Event::SkipReason(SkipReason::Unreadable(path, error)) => self.fail(self.messages, &path, &error),
            Event::SkipReason(SkipReason::Refused(path, error)) => self.fail(Messages::Show, &path, &error),
            Event::SkipReason(SkipReason::Loop(path)) => {
                self.tell(self.messages, &path, "warning: recursive directory loop")
            }
        }
    }

    fn text(&mut self, label: &InputLabel, bytes: &[u8], tally: Counts) -> io::Result<()> {
        self.current.tally.add(tally);
        self.outcome.tally.add(tally);
        // With -o, a selected line may have no text to print, and still opens a group as it does in grep.
        let opens_group = tally.selected > 0 && !label.is_binary && self.format.layout == Layout::Grep;
        let has_records = !bytes.is_empty() || opens_group;
        if has_records && self.report == Report::Records && self.current.opened.is_none() {
            self.open(label)?;
        }
        self.current.printed += bytes.len() as u64;
        self.out.write_all(bytes)
    }

    /// Writes what stands before an input's first record.
    fn open(&mut self, label: &InputLabel) -> io::Result<()> {
        self.current.opened = Some(Instant::now());
        let format = Arc::clone(&self.format);
        let frames_json = self.frames_json;
        let is_later = self.has_records;
        self.has_records = true;
        self.put(|out| match format.layout {
            Layout::Json if frames_json => json::begin(out, label),
            Layout::Heading if label.is_shown => {
                out.put(if is_later { b"\n" } else { b"" });
                format.name(out, label, b'\n');
            }
            _ if is_later => format.group_separator(out),
            _ => {}
        })
    }

    fn end(&mut self, label: &InputLabel, ending: InputEnd) -> io::Result<()> {
        let format = Arc::clone(&self.format);
        let Counts { selected, matches, has_hidden } = self.current.tally;
        if let Some(error) = &ending.error {
            self.fail(self.messages, &label.name, error)?;
        }
        let count = |out: &mut OutputBuffer, count: u64| {
            if label.is_shown {
                format.name(out, label, b':');
            }
            out.number(count);
            out.push(b'\n');
        };
        match (self.report, self.current.opened) {
            (Report::Count, _) => self.put(|out| count(out, selected)),
            (Report::MatchCount, _) => self.put(|out| count(out, matches)),
            (Report::FilesWith, _) if selected > 0 => self.put(|out| format.name(out, label, b'\n')),
            (Report::FilesWithout, _) if selected == 0 => self.put(|out| format.name(out, label, b'\n')),
            (Report::Records, _) if has_hidden || ending.is_binary && selected > 0 => {
                self.has_records |= format.layout == Layout::Grep;
                self.tell(Messages::Show, &label.name, "binary file matches")
            }
            (Report::Records, Some(opened)) if self.frames_json => {
                let statistics = Statistics {
                    elapsed: opened.elapsed(),
                    searches: 1,
                    searches_with_match: u64::from(selected > 0),
                    bytes_searched: ending.searched,
                    bytes_printed: self.current.printed,
                    matched_lines: selected,
                    matches,
                };
                self.totals.searches_with_match += statistics.searches_with_match;
                self.totals.bytes_printed += statistics.bytes_printed;
                self.put(|out| json::end(out, label, &statistics))
            }
            _ => Ok(()),
        }
    }
}
