//! Tests the time and the fields of a line.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use super::input::{LogInput, TimeCursor};
use crate::logs::fields::FieldReader;
use crate::logs::{Span, Time};
use crate::matcher::{MatchError, MatchResult};

/// The tests of one log, applied to the lines of one text in order.
pub(in crate::searcher) struct LineTests<'t> {
    log: &'t LogInput,
    text: &'t [u8],
    pub(super) times: Option<TimeCursor<'t>>,
    fields: FieldReader<'t>,
    /// Whether each tested field is known to be in some line, so that no hint is left to find.
    pub(super) has_seen_fields: bool,
    /// The last time that was tested, and whether it is in the window.
    last_verdict: Option<(Time, bool)>,
    left_out: Option<Span>,
}

impl<'t> LineTests<'t> {
    pub fn new(log: &'t LogInput, text: &'t [u8]) -> Self {
        Self {
            log,
            text,
            times: log.cursor(text),
            fields: FieldReader::new(log.plan.tests.iter().map(|test| &test.name[..])),
            has_seen_fields: log.notes.has_field.iter().all(|has_field| has_field.load(Ordering::Relaxed)),
            last_verdict: None,
            left_out: None,
        }
    }

    /// Whether a line, with its terminator, has the wanted fields and a time in the window.
    #[inline(always)]
    pub fn pass(&mut self, line: Range<usize>) -> MatchResult<bool> {
        if let Some(failure) = self.log.failure {
            return Err(MatchError { at: line.start, cause: failure.cause() });
        }
        Ok((self.log.plan.tests.is_empty() || self.has_fields(line.clone())) && self.is_in_window(line))
    }

    /// Passes over the lines from `start` on that repeat a timestamp which is outside the window.
    #[inline(always)]
    pub(super) fn skip_outside(&mut self, start: usize, end: usize) -> usize {
        // Without tests, each timestamp that is read is judged, so the last verdict is that of the last timestamp.
        match (self.last_verdict, &mut self.times, &self.log.plan.tests[..]) {
            (Some((_, false)), Some(times), []) => times.records.skip_repeats(start, end),
            _ => start,
        }
    }

    fn has_fields(&mut self, line: Range<usize>) -> bool {
        let line = &self.text[line];
        let line = line.strip_suffix(&[self.log.terminator]).unwrap_or(line);
        self.fields.read(line);
        if !self.has_seen_fields {
            self.note_fields(line);
        }
        let mut tests = self.log.plan.tests.iter().enumerate();
        tests.all(|(number, test)| self.fields.value(line, number).is_some_and(|value| test.passes(value)))
    }

    fn note_fields(&mut self, line: &[u8]) {
        // Reading before writing keeps the cores from taking the flags' cache line from one another.
        let set = |flag: &AtomicBool, is_so: bool| {
            flag.load(Ordering::Relaxed) || is_so && !flag.fetch_or(true, Ordering::Relaxed)
        };
        set(&self.log.notes.has_read_fields, true);
        self.has_seen_fields = true;
        for (number, has_field) in self.log.notes.has_field.iter().enumerate() {
            self.has_seen_fields &= set(has_field, self.fields.value(line, number).is_some());
        }
    }

    #[inline(always)]
    fn is_in_window(&mut self, line: Range<usize>) -> bool {
        let Some(window) = &self.log.plan.window else { return true };
        let Some(time) = self.times.as_mut().and_then(|times| times.time_of(line)) else { return false };
        if let Some((_, is_inside)) = self.last_verdict.filter(|&(known, _)| known == time) {
            return is_inside;
        }
        let is_inside = window.contains(time);
        self.last_verdict = Some((time, is_inside));
        if !is_inside {
            self.left_out = Some(self.left_out.map_or(Span::of(time), |span| span.join(Span::of(time))));
        }
        is_inside
    }
}

impl Drop for LineTests<'_> {
    fn drop(&mut self) {
        self.log.notes.leave_out(self.left_out);
    }
}
