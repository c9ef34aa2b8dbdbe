//! Tests the time and the fields of a line.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, Ordering};

use super::input::{LogInput, TimeCursor};
use crate::input::Chunk;
use crate::logs::fields::FieldReader;
use crate::logs::{Time, TimeSpan};
use crate::matcher::{Empties, MatchError, MatchResult};
use crate::searcher::plan::log_plan::LineTest;
use crate::searcher::plan::selection::Selection;
use crate::searcher::render::replacing::MatchExpander;

/// The tests of one log, applied to the lines of one text in order.
pub(crate) struct LineTests<'t> {
    log: &'t LogInput,
    selection: &'t Selection,
    text: &'t [u8],
    pub(super) times: Option<TimeCursor<'t>>,
    fields: FieldReader<'t>,
    /// Whether each tested field is known to be in some line, so that no hint is left to find.
    pub(super) has_seen_fields: bool,
    /// The last time that was tested, and whether it is in the window.
    last_verdict: Option<(Time, bool)>,
    left_out: Option<TimeSpan>,
}

impl<'t> LineTests<'t> {
    /// For the lines of a chunk's view, up to `end`.
    pub fn new(log: &'t LogInput, selection: &'t Selection, chunk: &'t Chunk, end: usize) -> Self {
        Self {
            log,
            selection,
            text: &chunk.text()[..end],
            times: log.cursor(chunk, end),
            fields: FieldReader::new(log.plan.tests.iter().map(|LineTest { test, .. }| &test.name[..])),
            has_seen_fields: log.notes.has_field.iter().all(|has_field| has_field.load(Ordering::Relaxed)),
            last_verdict: None,
            left_out: None,
        }
    }

    /// Whether a line, with its terminator, has the wanted fields and a time in the window.
    #[inline(always)]
    pub fn pass(&mut self, line: Range<usize>) -> MatchResult<bool> {
        if let Some(failure) = &self.log.failure {
            return Err(MatchError::new(line.start, failure.to_string()));
        }
        Ok((self.log.plan.tests.is_empty() || self.has_fields(line.clone())?) && self.is_in_window(line)?)
    }

    /// Passes over the lines from `start` on that repeat a timestamp which is outside the window.
    #[inline(always)]
    pub(super) fn skip_outside(&mut self, start: usize, end: usize) -> usize {
        // Without tests, each timestamp that is read is judged, so the last verdict is that of the last timestamp.
        match (self.last_verdict, &mut self.times, &self.log.plan.tests[..]) {
            (Some((_, false)), Some(times), []) => times.records.skip_repeats(start, end).end,
            _ => start,
        }
    }

    fn has_fields(&mut self, range: Range<usize>) -> MatchResult<bool> {
        let line = &self.text[range.clone()];
        let line = line.strip_suffix(&[self.log.terminator]).unwrap_or(line);
        self.fields.read(line);
        if !self.has_seen_fields {
            self.note_fields(line);
        }
        for (number, LineTest { test, group }) in self.log.plan.tests.iter().enumerate() {
            let passes = match group {
                None => self.fields.value(line, number).map(|value| test.passes(value)),
                Some(group) => {
                    let mut first = None;
                    self.selection.disjoint_hits(self.text, range.clone(), Empties::Skip, |hit| {
                        first = Some(hit);
                        ControlFlow::Break(())
                    })?;
                    let mut expander = MatchExpander::default();
                    let value = first.map(|hit| expander.expand(group, self.selection, self.text, hit, hit.end));
                    value.transpose()?.map(|value| test.passes(value))
                }
            };
            if !passes.unwrap_or(Ok(false)).map_err(|cause| MatchError::new(range.start, cause))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn note_fields(&mut self, line: &[u8]) {
        // Reading before writing keeps the cores from taking the flags' cache line from one another.
        let set = |flag: &AtomicBool, is_so: bool| {
            flag.load(Ordering::Relaxed) || is_so && !flag.fetch_or(true, Ordering::Relaxed)
        };
        self.log.notes.names.add(line);
        self.has_seen_fields = true;
        for (number, has_field) in self.log.notes.has_field.iter().enumerate() {
            self.has_seen_fields &= set(
                has_field,
                self.log.plan.tests[number].group.is_some() || self.fields.value(line, number).is_some(),
            );
        }
    }

    #[inline(always)]
    fn is_in_window(&mut self, line: Range<usize>) -> MatchResult<bool> {
        let Some(window) = &self.log.plan.window else { return Ok(true) };
        let Some(times) = &mut self.times else { return Ok(false) };
        let Some(time) = times.time_of(line.clone()) else { return Ok(false) };
        if let Some((_, is_inside)) = self.last_verdict.filter(|&(known, _)| known == time) {
            return Ok(is_inside);
        } else if self.log.plan.needs_instants {
            times.check_instant().map_err(|cause| MatchError::new(line.start, cause))?;
        }
        let is_inside = window.contains(time);
        self.last_verdict = Some((time, is_inside));
        if !is_inside {
            self.left_out = Some(self.left_out.map_or(TimeSpan::of(time), |span| span.join(TimeSpan::of(time))));
        }
        Ok(is_inside)
    }
}

impl Drop for LineTests<'_> {
    fn drop(&mut self) {
        self.log.notes.leave_out(self.left_out);
    }
}
