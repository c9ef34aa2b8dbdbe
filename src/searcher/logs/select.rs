//! Selects among the whole lines or records of a chunk. The needles go first, and only what they leave is parsed.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::Ordering;

use memchr::{memchr, memrchr};

use super::input::{LogInput, TimeCursor};
use crate::framing::Selects;
use crate::logs::fields::FieldReader;
use crate::logs::{Span, Time};
use crate::matcher::{Flow, Hit, HitSink, MatchError, MatchResult, Matcher};
use crate::searcher::found::{FoundLines, Run};
use crate::searcher::line_cursor::LineCursor;
use crate::searcher::plan::InputGoal;
use crate::searcher::selection::Selection;

/// Why the selection ends before its lines do.
enum Stop {
    HasEnough,
    Failed(MatchError),
}

/// `lines` start and end between frames.
pub(in crate::searcher) fn select<'t>(
    selection: &Selection,
    log: &'t LogInput,
    goal: InputGoal,
    text: &'t [u8],
    lines: Range<usize>,
    cursor: &mut LineCursor,
    found: &mut FoundLines,
) -> MatchResult {
    let mut selector = Selector {
        selection,
        log,
        goal,
        text,
        times: log.cursor(&text[..lines.end]),
        fields: FieldReader::new(log.plan.tests.iter().map(|test| &test.name[..])),
        has_seen_fields: log.notes.has_field.iter().all(|has_field| has_field.load(Ordering::Relaxed)),
        last_verdict: None,
        left_out: None,
        lines,
        cursor,
        found,
    };
    let stop = selector.run();
    log.notes.leave_out(selector.left_out);
    match stop {
        ControlFlow::Break(Stop::Failed(error)) => return Err(error),
        ControlFlow::Break(Stop::HasEnough) => {}
        ControlFlow::Continue(()) => selector.found.is_past_window = selector.is_past_window(),
    }
    Ok(())
}

struct Selector<'a, 'c, 't> {
    selection: &'a Selection,
    log: &'t LogInput,
    goal: InputGoal,
    text: &'t [u8],
    lines: Range<usize>,
    times: Option<TimeCursor<'t>>,
    fields: FieldReader<'t>,
    /// Whether each tested field is known to be in some line, so that no hint is left to find.
    has_seen_fields: bool,
    /// The last time that was tested, and whether it is in the window.
    last_verdict: Option<(Time, bool)>,
    left_out: Option<Span>,
    cursor: &'a mut LineCursor<'c>,
    found: &'a mut FoundLines,
}

impl Selector<'_, '_, '_> {
    fn run(&mut self) -> ControlFlow<Stop> {
        let Self { selection, log, .. } = *self;
        if selection.invert {
            let mut from = self.lines.start;
            self.for_each_match(&*selection.search, |this, frames| {
                this.offer_each(std::mem::replace(&mut from, frames.end)..frames.start)
            })?;
            return self.offer_each(from..self.lines.end);
        }
        let offer_one = |this: &mut Self, frame: Range<usize>| {
            let first_end = if log.plan.selects == Selects::Lines { frame.end } else { this.line_end(frame.start) };
            this.offer(frame, first_end)
        };
        match log.plan.prefilter.as_deref().filter(|_| self.has_seen_fields && log.failure.is_none()) {
            _ if selection.is_multiline() => self.for_each_match(&*selection.search, Self::offer_each),
            _ if !selection.hits_every_line() => self.for_each_match(&*selection.search, offer_one),
            Some(prefilter) => self.for_each_match(prefilter, offer_one),
            None => self.offer_each(self.lines.clone()),
        }
    }

    #[inline(always)]
    fn line_end(&mut self, at: usize) -> usize {
        match &mut self.times {
            Some(times) => times.records.line_end(at),
            None => {
                let end = self.lines.end;
                memchr(self.selection.terminator, &self.text[at.min(end)..end]).map_or(end, |length| at + length + 1)
            }
        }
    }

    /// The end of the frame in which a line ends here.
    #[inline(always)]
    fn frame_end(&mut self, line_end: usize) -> usize {
        match &mut self.times {
            Some(times) if self.log.plan.selects == Selects::Records => times.records.next_record(line_end),
            _ => line_end,
        }
    }

    #[inline(always)]
    fn frame_start(&mut self, floor: usize, at: usize) -> usize {
        match &mut self.times {
            Some(times) if self.log.plan.selects == Selects::Records => times.records.record_start(floor, at),
            _ => memrchr(self.selection.terminator, &self.text[floor..at]).map_or(floor, |length| floor + length + 1),
        }
    }

    /// Calls `visit` with each frame that has a match and passes the conditions, or with all that one match spans.
    #[inline(always)]
    fn for_each_match(
        &mut self,
        search: &dyn Matcher,
        mut visit: impl FnMut(&mut Self, Range<usize>) -> ControlFlow<Stop>,
    ) -> ControlFlow<Stop> {
        let Self { selection, text, .. } = *self;
        let Range { start: mut from, end } = self.lines;
        let mut flow = ControlFlow::Continue(());
        let searched = search.lines(
            text,
            from..end,
            &mut HitSink::new(&mut |hit: Hit| {
                let last = hit.start.max(hit.end.saturating_sub(1)).min(end - 1);
                if last >= from {
                    let start = self.frame_start(from, hit.start.clamp(from, last));
                    let line_end = self.line_end(last);
                    let is_dense = start == from;
                    from = self.frame_end(line_end);
                    flow = match selection.passes(text, start..from) {
                        Ok(true) => visit(self, start..from),
                        Ok(false) => ControlFlow::Continue(()),
                        Err(error) => ControlFlow::Break(Stop::Failed(error)),
                    };
                    // Where most lines match, comparing their timestamps is quicker than finding their matches.
                    if is_dense && !selection.invert && !selection.is_multiline() {
                        from = self.skip_outside(from, end);
                    }
                }
                match flow {
                    ControlFlow::Continue(()) if selection.is_multiline() => Flow::Continue,
                    ControlFlow::Continue(()) if from < end => Flow::SkipTo(from),
                    _ => Flow::Stop,
                }
            }),
        );
        flow?;
        searched.map_or_else(|error| ControlFlow::Break(Stop::Failed(error)), ControlFlow::Continue)
    }

    fn offer_each(&mut self, frames: Range<usize>) -> ControlFlow<Stop> {
        let mut start = frames.start;
        while start < frames.end {
            let first_end = self.line_end(start);
            let end = self.frame_end(first_end);
            self.offer(std::mem::replace(&mut start, end)..end, first_end)?;
            start = self.skip_outside(start, frames.end);
        }
        ControlFlow::Continue(())
    }

    /// Passes over the lines from `start` on that repeat a timestamp which is outside the window.
    #[inline(always)]
    fn skip_outside(&mut self, start: usize, end: usize) -> usize {
        // Without tests, each timestamp that is read is judged, so the last verdict is that of the last timestamp.
        match (self.last_verdict, &mut self.times, &self.log.plan.tests[..]) {
            (Some((_, false)), Some(times), []) => times.records.skip_repeats(start, end),
            _ => start,
        }
    }

    /// Selects a frame that the needles have chosen, if it passes the tests. Its first line ends at `first_end`.
    #[inline(always)]
    fn offer(&mut self, frame: Range<usize>, first_end: usize) -> ControlFlow<Stop> {
        if let Some(failure) = self.log.failure {
            return ControlFlow::Break(Stop::Failed(MatchError { at: frame.start, cause: failure.cause() }));
        }
        let first = frame.start..first_end;
        if !self.log.plan.tests.is_empty() && !self.passes_tests(first.clone()) || !self.is_in_window(first) {
            return ControlFlow::Continue(());
        }
        let Range { start, end } = frame;
        if self.goal.lists() {
            let line = self.cursor.count_to_hit(start);
            self.found.add(Run { start, end, line, count: 1 }, self.goal.is_verbatim);
        } else {
            self.found.count += 1;
        }
        let has_enough = self.found.runs.len() >= self.goal.most_results || self.found.count >= self.goal.limit;
        // A search across lines cannot be taken up again in the middle of a match.
        if has_enough && !self.selection.is_multiline() {
            self.found.stopped_at = Some(end);
            return ControlFlow::Break(Stop::HasEnough);
        }
        ControlFlow::Continue(())
    }

    fn passes_tests(&mut self, line: Range<usize>) -> bool {
        let line = &self.text[line];
        let line = line.strip_suffix(&[self.selection.terminator]).unwrap_or(line);
        self.fields.read(line);
        if !self.has_seen_fields {
            self.note_fields(line);
        }
        let mut tests = self.log.plan.tests.iter().enumerate();
        tests.all(|(number, test)| self.fields.value(line, number).is_some_and(|value| test.passes(value)))
    }

    fn note_fields(&mut self, line: &[u8]) {
        // Reading before writing keeps the cores from taking the flags' cache line from one another.
        let set = |flag: &std::sync::atomic::AtomicBool, is_so: bool| {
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

    /// Whether the input is said to be sorted, and has gone too far for any later record to be in the window.
    fn is_past_window(&mut self) -> bool {
        let (Some(window), Some(slack)) = (&self.log.plan.window, self.log.plan.slack) else { return false };
        let Some(times) = &mut self.times else { return false };
        let last = times.records.line_start(self.lines.start, self.lines.end - 1)..self.lines.end;
        times.time_of(last).is_some_and(|time| window.ends_by(Span::of(time).widened(slack).least))
    }
}
