//! What a search knows of one log.

use std::ops::Range;
use std::sync::Arc;

use super::notes::LogNotes;
use crate::framing::{RecordCursor, RecordFraming, Selects};
use crate::input::{Body, Chunk};
use crate::logs::{self, Clock, MAX_PREAMBLE_BYTES, Moment, NoTimestamps, SAMPLE_BYTES, Stamp, Time, TimeLayout};
use crate::searcher::plan::log_plan::LogPlan;
use crate::searcher::plan::selection::Selection;

pub(crate) struct LogInput {
    pub plan: Arc<LogPlan>,
    pub notes: Arc<LogNotes>,
    /// `None` if each line can be judged by itself, or no record can be found.
    pub records: Option<Arc<RecordFraming>>,
    pub layout: Option<TimeLayout>,
    /// Why the log's times cannot be read, if they are needed.
    pub failure: Option<NoTimestamps>,
    pub terminator: u8,
    clock: Clock,
}

impl LogInput {
    /// Reads the input's first lines if its timestamps are needed. It was last `changed` at that instant.
    pub fn new(
        plan: &Arc<LogPlan>,
        notes: &Arc<LogNotes>,
        selection: &Selection,
        body: &mut Body,
        changed: Moment,
    ) -> Self {
        let terminator = selection.terminator;
        let detect = |text: &[u8]| logs::detect(text, terminator, &plan.times);
        let has_timestamp = |text: &[u8]| detect(&text[..memchr::memrchr(terminator, text).unwrap_or(0)]).is_ok();
        let mut find_layout = || match detect(body.sample(SAMPLE_BYTES, has_timestamp)) {
            Err(NoTimestamps::Absent | NoTimestamps::NotAsGiven) => {
                // Of a live stream, only the newest part is examined after each read.
                let has_late_timestamp =
                    |text: &[u8]| has_timestamp(&text[text.len().saturating_sub(2 * SAMPLE_BYTES)..]);
                detect(body.sample(MAX_PREAMBLE_BYTES, has_late_timestamp))
            }
            outcome => outcome,
        };
        let layout = match plan.needs_times {
            true => find_layout().map(Some),
            // A message starts after its timestamp, if it has one.
            false => Ok(plan.reads_messages.then(|| detect(body.sample(SAMPLE_BYTES, |_| true)).ok()).flatten()),
        };
        if let Ok(Some(layout)) = &layout {
            notes.layouts.lock().expect("no worker panics").insert(layout.to_string());
        }
        let failure = layout.as_ref().err().cloned();
        let framing = |layout| RecordFraming {
            start_pattern: plan.start_pattern.clone(),
            layout,
            resolution: plan.resolution,
            selects: plan.selects,
            terminator,
            matcher: Arc::clone(&selection.search),
            long_record: Default::default(),
        };
        Self {
            layout: layout.clone().ok().flatten(),
            records: layout.ok().filter(|_| plan.needs_records()).map(framing).map(Arc::new),
            plan: Arc::clone(plan),
            notes: Arc::clone(notes),
            failure,
            terminator,
            clock: Clock::new(changed),
        }
    }

    /// Whether the log's plan selects anything other than the lines that the needles do.
    pub fn narrows_selection(&self) -> bool {
        let LogPlan { window, tests, selects, .. } = &*self.plan;
        window.is_some() || !tests.is_empty() || *selects == Selects::Records || self.failure.is_some()
    }

    /// A cursor over a chunk's view, up to `end`.
    pub fn cursor<'a>(&'a self, chunk: &'a Chunk, end: usize) -> Option<TimeCursor<'a>> {
        let mut records = self.records.as_ref()?.cursor(&chunk.text()[..end]);
        records.base = Some(chunk.position(0));
        Some(TimeCursor { records, clock: self.clock.clone(), last: None })
    }
}

/// Gives the times of lines, which it must be asked for in order.
pub(crate) struct TimeCursor<'a> {
    pub records: RecordCursor<'a>,
    clock: Clock,
    last: Option<(Stamp, Time)>,
}

impl TimeCursor<'_> {
    #[inline(always)]
    pub fn time_of(&mut self, line: Range<usize>) -> Option<Time> {
        let stamp = self.records.stamp_of(line)?;
        match self.last {
            Some((known, time)) if known == stamp => Some(time),
            _ => Some(self.last.insert((stamp, self.clock.time(stamp))).1),
        }
    }

    /// Fails with the cause if the instant of the last time that was given is a guess.
    #[inline]
    pub fn check_instant(&mut self) -> Result<(), String> {
        self.last.map_or(Ok(()), |(stamp, _)| self.clock.check_instant(stamp))
    }

    /// How many seconds later the last time that was given comes again, in the hour that clocks repeat.
    pub fn repeat(&mut self) -> i64 {
        self.last.map_or(0, |(stamp, time)| self.clock.repeat_of(stamp, time))
    }

    /// The time of the line that starts here.
    #[inline]
    pub fn time_at(&mut self, start: usize) -> Option<Time> {
        let end = self.records.line_end(start);
        self.time_of(start..end)
    }
}
