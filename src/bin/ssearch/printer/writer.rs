//! Writes results in their order, with all that stands around a file's results: separators,
//! headings, counts, names and messages.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::ops::ControlFlow;
use std::time::Instant;

use indicatif::ProgressBar;

use super::buffer::OutputBuffer;
use super::format::{Format, Layout};
use super::json;
use super::label::InputLabel;
use super::statistics::JsonStatistics;
use super::style::BinaryNotice;
use ssearch::command::results::{Counts, Event, InputEnd, InputInfo, SkipReason};
use ssearch::command::settings::Report;

/// Whether to tell of inputs that cannot be read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Messages {
    #[default]
    Show,
    Hide,
}

/// How messages about a path reach the user.
#[derive(Clone, Copy)]
pub(crate) struct Diagnostics {
    pub error: fn(&[u8], &io::Error),
    pub warning: fn(&[u8], &str),
}

#[derive(Debug, Default)]
pub(crate) struct Outcome {
    pub counts: Counts,
    pub has_failed: bool,
    /// Whether the name of an input with no match was due.
    pub has_input_without_match: bool,
}

/// The input whose results are being written.
#[derive(Default)]
struct Current {
    counts: Counts,
    /// When its first result was written.
    opened: Option<Instant>,
    printed: u64,
}

pub(crate) struct Writer<'a, W: Write> {
    format: &'a Format,
    report: Report,
    messages: Messages,
    diagnostics: Diagnostics,
    /// Whether ripgrep's messages stand around each file's results, and after them all.
    frames_json: bool,
    is_silent: bool,
    progress: Option<ProgressBar>,
    out: BufWriter<W>,
    has_write_failed: bool,
    current: Current,
    /// Whether an earlier input had results, so that the next one's need a separator.
    has_results: bool,
    /// The hash of the commit that those came from, in a history.
    last_commit: String,
    started: Instant,
    totals: JsonStatistics,
    outcome: Outcome,
}

impl<'a, W: Write> Writer<'a, W> {
    pub fn new(
        out: W,
        format: &'a Format,
        report: Report,
        messages: Messages,
        diagnostics: Diagnostics,
        progress: Option<ProgressBar>,
    ) -> Self {
        Self {
            frames_json: format.layout == Layout::Json && !format.is_offsets && report == Report::Results,
            is_silent: false,
            format,
            report,
            messages,
            diagnostics,
            progress,
            out: BufWriter::with_capacity(32 << 10, out),
            has_write_failed: false,
            current: Current::default(),
            has_results: false,
            last_commit: String::new(),
            started: Instant::now(),
            totals: JsonStatistics::default(),
            outcome: Outcome::default(),
        }
    }

    /// Makes it print nothing for each input, while it still works out the outcome of its report.
    pub fn silenced(self, is_silent: bool) -> Self {
        Self { is_silent, ..self }
    }

    fn prints_statistics(&self) -> bool {
        self.format.style.prints_statistics
    }

    /// Writes and flushes, so that a match shows as soon as it is found. Breaks when the search should stop.
    pub(super) fn write(&mut self, events: Vec<Event<Vec<u8>>>) -> ControlFlow<()> {
        let is_visible = |event: &Event<Vec<u8>>| !matches!(event, Event::Results(_, bytes, _) if bytes.is_empty());
        let bar = self.progress.clone().filter(|_| events.iter().any(is_visible) && io::stderr().is_terminal());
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
        if (self.frames_json || self.prints_statistics()) && !self.has_write_failed {
            // Where every input is reported, those that an index ruled out have been counted too.
            let searches = if self.prints_statistics() { self.totals.searches } else { searches };
            let Counts { selected: matched_lines, matches, .. } = self.outcome.counts;
            let totals = JsonStatistics {
                elapsed: self.started.elapsed(),
                searches,
                bytes_searched,
                matched_lines,
                matches,
                ..self.totals
            };
            let summary = match self.format.layout {
                Layout::Json if self.format.style.sorts_summary_keys => json::sorted_summary,
                Layout::Json => json::summary,
                _ => super::ripgrep::statistics,
            };
            let result =
                self.out.write_all(&OutputBuffer::collect(|out| summary(out, &totals))).and_then(|()| self.out.flush());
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
        let is_quiet_answer = self.report == Report::Quiet && self.outcome.counts.selected > 0;
        (is_quiet_answer || self.is_silent && self.outcome.has_input_without_match) && !self.prints_statistics()
    }

    fn note_failure(&mut self, result: io::Result<()>) {
        if let Err(error) = result {
            (self.diagnostics.error)(b"write error", &error);
            self.has_write_failed = true;
            self.outcome.has_failed = true;
        }
    }

    fn put(&mut self, fill: impl FnOnce(&mut OutputBuffer)) -> io::Result<()> {
        let bytes = if self.is_silent { Vec::new() } else { OutputBuffer::collect(fill) };
        self.current.printed += bytes.len() as u64;
        self.out.write_all(&bytes)
    }

    /// Writes a message after all the output that comes before it.
    fn warn(&mut self, messages: Messages, path: &[u8], text: &str) -> io::Result<()> {
        self.out.flush()?;
        if messages == Messages::Show {
            (self.diagnostics.warning)(path, text);
        }
        Ok(())
    }

    fn fail(&mut self, messages: Messages, path: &[u8], error: &io::Error) -> io::Result<()> {
        self.outcome.has_failed = true;
        self.out.flush()?;
        if messages == Messages::Show {
            (self.diagnostics.error)(path, error);
        }
        Ok(())
    }

    fn event(&mut self, event: Event<Vec<u8>>) -> io::Result<()> {
        match event {
            Event::Results(input, bytes, counts) => self.results(&input, &bytes, counts),
            Event::End(input, ending) => {
                let result = self.end(&input, ending);
                self.current = Current::default();
                result
            }
            Event::Skipped(path, SkipReason::Unreadable(error)) => self.fail(self.messages, &path, &error),
            Event::Skipped(path, SkipReason::Refused(error)) => self.fail(Messages::Show, &path, &error),
            Event::Skipped(path, SkipReason::Loop) => {
                self.warn(self.messages, &path, "warning: recursive directory loop")
            }
            _ => Ok(()),
        }
    }

    fn results(&mut self, input: &InputInfo, bytes: &[u8], counts: Counts) -> io::Result<()> {
        self.current.counts += counts;
        self.outcome.counts += counts;
        // With -o, a selected line may have no text to print, and still opens a group as it does in grep.
        let opens_group = counts.selected > 0
            && !input.is_binary
            && self.format.layout == Layout::Grep
            && self.format.line_style.is_none();
        let has_results = !bytes.is_empty() || opens_group;
        if has_results && self.report == Report::Results && self.current.opened.is_none() {
            self.open(&self.format.label_for(input))?;
        }
        self.current.printed += bytes.len() as u64;
        self.out.write_all(bytes)
    }

    /// Writes what stands before an input's first result.
    fn open(&mut self, label: &InputLabel) -> io::Result<()> {
        self.current.opened = Some(Instant::now());
        let format = self.format;
        let frames_json = self.frames_json;
        let is_later = std::mem::replace(&mut self.has_results, true);
        let is_new_commit = label.commit.is_some_and(|commit| commit.hash != self.last_commit);
        self.last_commit = label.commit.map(|commit| commit.hash.clone()).unwrap_or_default();
        self.put(|out| match format.layout {
            Layout::Heading if let Some(commit) = label.commit => {
                if is_new_commit {
                    is_later.then(|| format.end_report(out));
                    format.commit_heading(out, commit);
                }
                label.is_shown.then(|| format.name(out, label, b'\n'));
            }
            Layout::Json if frames_json => json::begin(out, label),
            Layout::Heading if label.is_shown => {
                if is_later {
                    format.end_report(out);
                }
                format.name(out, label, b'\n');
            }
            Layout::Heading if is_later && format.style.parts_nameless_inputs => format.end_report(out),
            _ if !format.separates_files => {}
            _ if is_later => format.group_separator(out),
            _ => {}
        })
    }

    fn end(&mut self, input: &InputInfo, ending: InputEnd) -> io::Result<()> {
        let format = self.format;
        let label = &format.label_for(input);
        let Counts { selected, matches, has_hidden, .. } = self.current.counts;
        let style = &format.style;
        self.totals.searches += 1;
        self.totals.searches_with_match += u64::from(selected > 0);
        if self.report == Report::Results && !self.frames_json {
            self.totals.bytes_printed += self.current.printed;
        }
        if style.omits_incomplete_inputs
            && ending.stopped_at_nul
            && !matches!(self.report, Report::Results | Report::Quiet)
        {
            self.outcome.counts.selected -= selected;
            self.outcome.has_input_without_match = true;
            return Ok(());
        }
        self.outcome.has_input_without_match |= selected == 0 && ending.error.is_none();
        if let Some(error) = &ending.error {
            self.fail(self.messages, &label.name, error)?;
        }
        let count = |out: &mut OutputBuffer, count: u64| {
            if label.is_shown {
                format.name(out, label, b':');
            }
            out.number(count);
            format.end_report(out);
        };
        match (self.report, self.current.opened) {
            (Report::Count | Report::MatchCount, _) if selected == 0 && !style.includes_zero_counts => Ok(()),
            (Report::Count | Report::MatchCount | Report::FilesWithout, _)
                if style.omits_incomplete_inputs && ending.error.is_some() =>
            {
                Ok(())
            }
            (Report::Count, _) => self.put(|out| count(out, selected)),
            (Report::MatchCount, _) => self.put(|out| count(out, matches)),
            (Report::FilesWith, _) if selected > 0 => self.put(|out| format.name(out, label, b'\n')),
            (Report::FilesWithout, _) if selected == 0 => self.put(|out| format.name(out, label, b'\n')),
            (Report::Results, _)
                if let (BinaryNotice::InOutput, Some(offset)) = (style.binary_notice, ending.first_nul)
                    && selected > 0
                    && !self.frames_json =>
            {
                self.has_results = true;
                self.put(|out| format.binary_notice(out, label, offset, ending.stopped_at_nul))
            }
            (Report::Results, _) if has_hidden || ending.is_binary && selected > 0 => {
                self.has_results |= format.layout == Layout::Grep;
                self.warn(Messages::Show, &label.name, "binary file matches")
            }
            (Report::Results, Some(opened)) if self.frames_json => {
                let statistics = JsonStatistics {
                    elapsed: opened.elapsed(),
                    searches: 1,
                    searches_with_match: u64::from(selected > 0),
                    bytes_searched: ending.searched,
                    bytes_printed: self.current.printed,
                    matched_lines: selected,
                    matches,
                };

                self.totals.bytes_printed += statistics.bytes_printed;
                self.put(|out| json::end(out, label, ending.first_nul, &statistics))
            }
            _ => Ok(()),
        }
    }
}
