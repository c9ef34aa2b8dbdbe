//! Selects among the whole lines or records of a chunk. The needles go first, and only what they leave is parsed.

use std::ops::{ControlFlow, Range};

use memchr::{memchr, memrchr};

use super::input::LogInput;
use super::line_tests::LineTests;
use crate::framing::Selects;
use crate::input::Chunk;
use crate::logs::TimeSpan;
use crate::matcher::{Flow, Hit, HitSink, MatchError, MatchResult, Matcher};
use crate::searcher::plan::scan_plan::InputGoal;
use crate::searcher::plan::selection::Selection;
use crate::searcher::search::found::{FoundLines, Run};
use crate::searcher::search::line_cursor::LineCursor;

/// Why the selection ends before its lines do.
enum Stop {
    HasEnough,
    Failed(MatchError),
}

/// `lines` start and end between frames.
pub(crate) fn select<'t>(
    selection: &'t Selection,
    log: &'t LogInput,
    goal: InputGoal,
    chunk: &'t Chunk,
    lines: Range<usize>,
    cursor: &mut LineCursor,
    found: &mut FoundLines,
) -> MatchResult {
    let tests = LineTests::new(log, selection, chunk, lines.end);
    let mut selector = Selector { selection, log, goal, text: chunk.text(), tests, lines, cursor, found };
    match selector.run() {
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
    tests: LineTests<'t>,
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
        match log.plan.prefilter.as_deref().filter(|_| self.tests.has_seen_fields && log.failure.is_none()) {
            _ if selection.is_multiline() => self.for_each_match(&*selection.search, Self::offer_together),
            _ if !selection.hits_every_line() => self.for_each_match(&*selection.search, offer_one),
            Some(prefilter) => self.for_each_match(prefilter, offer_one),
            None => self.offer_each(self.lines.clone()),
        }
    }

    #[inline(always)]
    fn line_end(&mut self, at: usize) -> usize {
        match &mut self.tests.times {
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
        match &mut self.tests.times {
            Some(times) if self.log.plan.selects == Selects::Records => times.records.next_record(line_end),
            _ => line_end,
        }
    }

    #[inline(always)]
    fn frame_start(&mut self, floor: usize, at: usize) -> usize {
        match &mut self.tests.times {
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
                        from = self.tests.skip_outside(from, end);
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
            start = if self.passes(start..first_end)? {
                self.add(start..end)?;
                self.add_repeats(end..frames.end)
            } else {
                self.tests.skip_outside(end, frames.end)
            };
        }
        ControlFlow::Continue(())
    }

    /// Selects at once the lines that repeat the timestamp of one that was just selected, if only their times are
    /// tested and they need not be listed one by one. Says where they end.
    fn add_repeats(&mut self, Range { start, end }: Range<usize>) -> usize {
        let are_joined = self.goal.limit == u64::MAX && (self.goal.is_verbatim || !self.goal.lists());
        let tests_only_times = self.log.plan.tests.is_empty() && self.log.plan.window.is_some();
        let Some(times) = self.tests.times.as_mut().filter(|_| are_joined && tests_only_times) else { return start };
        let repeats = times.records.skip_repeats(start, end);
        if self.goal.lists() {
            // The run joins the one that was just added, so it needs no line number of its own.
            self.found.add(Run { start, end: repeats.end, line: 0, count: repeats.lines }, true);
        } else {
            self.found.count += repeats.lines;
        }
        repeats.end
    }

    /// Selects all the frames that one match spans, if the first passes the tests.
    fn offer_together(&mut self, frames: Range<usize>) -> ControlFlow<Stop> {
        let first = frames.start..self.line_end(frames.start);
        let mut start = if self.passes(first)? { frames.start } else { frames.end };
        while start < frames.end {
            let first_end = self.line_end(start);
            let end = self.frame_end(first_end);
            self.add(std::mem::replace(&mut start, end)..end)?;
        }
        ControlFlow::Continue(())
    }

    #[inline(always)]
    fn passes(&mut self, line: Range<usize>) -> ControlFlow<Stop, bool> {
        self.tests.pass(line).map_or_else(|error| ControlFlow::Break(Stop::Failed(error)), ControlFlow::Continue)
    }

    /// Selects a frame that the needles have chosen, if it passes the tests. Its first line ends at `first_end`.
    #[inline(always)]
    fn offer(&mut self, frame: Range<usize>, first_end: usize) -> ControlFlow<Stop> {
        if self.passes(frame.start..first_end)? { self.add(frame) } else { ControlFlow::Continue(()) }
    }

    #[inline(always)]
    fn add(&mut self, Range { start, end }: Range<usize>) -> ControlFlow<Stop> {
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

    /// Whether the input is said to be sorted, and has gone too far for any later record to be in the window.
    fn is_past_window(&mut self) -> bool {
        let (Some(window), Some(slack)) = (&self.log.plan.window, self.log.plan.slack) else { return false };
        let Some(times) = &mut self.tests.times else { return false };
        let last = times.records.line_start(self.lines.start, self.lines.end - 1)..self.lines.end;
        times.time_of(last).is_some_and(|time| window.ends_by(TimeSpan::of(time).widened(slack).least))
    }
}
