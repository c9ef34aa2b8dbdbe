//! Finds the selected lines of one chunk. Lines that cross its boundaries are left for the merge.

use std::ops::Range;

use memchr::{memchr, memrchr};

use super::filter::MatchFilter;
use super::found::{FoundLines, LineHead, LineTail, Run};
use super::functions;
use super::line_cursor::{Counting, LineCursor};
use super::logs;
use crate::index::Content;
use crate::input::Chunk;
use crate::matcher::{AdjacentMatches, Flow, MatchResult};
use crate::searcher::job::Job;
use crate::searcher::plan::compiled::Compiled;
use crate::searcher::plan::scan_plan::InputGoal;
use crate::searcher::plan::selection::Selection;
use crate::simd::{LineTally, count_byte};

pub(crate) fn find(compiled: &Compiled, job: &Job, chunk: &Chunk, content: Content) -> MatchResult<FoundLines> {
    let code = &compiled.config.request.code;
    let input_goal = if compiled.config.judges_whole_files() { job.input_goal.exhaustive() } else { job.input_goal };
    let selection = &compiled.selection;
    let text = chunk.text();
    let own = chunk.own.clone();
    let known_newlines = content.newlines().filter(|_| selection.terminator == b'\n');
    let terminator_in = |range: Range<usize>| {
        let length = if known_newlines == Some(0) { None } else { memchr(selection.terminator, &text[range.clone()]) };
        length.map(|length| range.start + length + 1)
    };

    let mut found = FoundLines::default();
    let mut whole = own.clone();
    if !selection.starts_line(text, own.start) {
        // A line may fill the whole chunk. Looking for its end and for hits by turns reads it from memory once.
        let mut seen = selection.examine(text, own.start..own.start, content == Content::Unknown)?;
        let mut end = None;
        let is_known = known_newlines == Some(0) && !selection.has_conditions();
        for stride in selection.strides(text, if is_known { 0..0 } else { own.clone() }) {
            end = terminator_in(stride.clone());
            let may_hit = content == Content::Unknown && !seen.hit;
            seen.add(&selection.examine(text, stride.start..end.unwrap_or(stride.end), may_hit)?);
            if end.is_some() {
                break;
            }
        }
        let end = end.or(chunk.is_last.then_some(own.end));
        whole.start = end.unwrap_or(own.end);
        found.head = Some(LineHead { seen, end });
    }
    if !chunk.is_last {
        let last = if known_newlines == Some(0) { None } else { memrchr(selection.terminator, &text[whole.clone()]) };
        whole.end = last.map_or(whole.start, |length| whole.start + length + 1);
    }
    if found.head.as_ref().is_none_or(|head| head.end.is_some()) {
        found.complete_end = whole.end;
    }

    let searched = compiled.plan.searched(chunk);
    let next_line = |at: usize| match at.clamp(whole.start, whole.end) {
        at if at == whole.start || at == whole.end => at,
        at if compiled.selects_records() => job.framing.skip(&text[..whole.end], at - 1, 1).0,
        at => terminator_in(at - 1..whole.end).unwrap_or(whole.end),
    };
    let lines = next_line(searched.start)..next_line(searched.end);
    let invert = selection.invert != selection.hits_every_line();
    let log = job.log.as_ref().filter(|log| log.narrows_selection());
    let counts = (invert && log.is_none() || compiled.plan.counts_lines(input_goal.goal)) && known_newlines.is_none();
    let mut cursor =
        LineCursor::new(chunk, selection.terminator, if counts { Counting::Needed } else { Counting::Skipped });
    let is_searched = content == Content::Unknown && !lines.is_empty();
    let filters_matches = selection.is_multiline() && !selection.invert && !compiled.selects_records();
    if let Some(log) = log.filter(|_| is_searched && !filters_matches) {
        logs::select(selection, log, input_goal, chunk, lines, &mut cursor, &mut found)?;
    } else if is_searched {
        let InputGoal { is_verbatim: joins_lines, most_results, .. } = input_goal;
        let mut selector = Selector {
            selection,
            text,
            lines,
            invert,
            joins_lines,
            most_results,
            cursor: &mut cursor,
            found: &mut found,
        };
        if selection.is_multiline() {
            let filter = MatchFilter::new(compiled, job, chunk);
            selector.list_across_lines(input_goal.limit, filter, compiled.config.criteria.query.adjacent_matches)?
        } else if input_goal.lists() {
            selector.list(input_goal.limit)?
        } else {
            selector.count()?
        }
    }

    // Matches across lines have been chosen as they were found.
    if let Some(changes) = job.changes.as_ref().filter(|_| !filters_matches && found.count > 0) {
        let new = changes.new_lines(compiled, &job.info.path, text)?;
        found.runs = functions::single_lines(&found.runs, text);
        found.runs.retain(|run| new.binary_search(&run.start).is_ok());
        found.count = found.runs.len() as u64;
    }
    if code.is_on() {
        functions::relate(code, job, selection, text, &mut found)?;
    }
    found.stopped_at = found.stopped_at.filter(|&at| at < own.end);
    if let Some(at) = found.stopped_at {
        found.complete_end = at;
    } else if whole.end < own.end && searched.contains(&whole.end) && selection.starts_line(text, whole.end) {
        found.tail = Some(LineTail {
            start: whole.end,
            seen: selection.examine(text, whole.end..own.end, content == Content::Unknown)?,
        });
    }
    found.newlines = known_newlines.unwrap_or_else(|| cursor.count_to(found.stopped_at.unwrap_or(own.end)));
    Ok(found)
}

/// Selects among whole lines.
struct Selector<'a, 't> {
    selection: &'a Selection,
    text: &'t [u8],
    lines: Range<usize>,
    /// Whether to select the lines in which the search finds nothing.
    invert: bool,
    /// Whether lines that follow one another become one run, which can be printed in one piece.
    joins_lines: bool,
    most_results: usize,
    cursor: &'a mut LineCursor<'t>,
    found: &'a mut FoundLines,
}

impl Selector<'_, '_> {
    /// Calls `visit` with each line that has a hit and passes the conditions, until it returns false.
    fn matching_lines(&mut self, mut visit: impl FnMut(&mut Self, Range<usize>) -> bool) -> MatchResult {
        let selection = self.selection;
        let text = self.text;
        if selection.hits_every_line() {
            return Ok(());
        }
        let mut from = self.lines.start;
        let mut goes_on = Ok(true);
        for stride in self.cursor.strides(selection, self.lines.clone()) {
            if from < stride.end {
                selection.lines(text, from.max(stride.start)..stride.end, |hit| {
                    let start = self.cursor.line_start(from, hit.start);
                    from = self.cursor.line_end(hit.end, self.lines.end);
                    goes_on = selection
                        .passes(text, start..from)
                        .map(|passes| (!passes || visit(self, start..from)) && from < self.lines.end);
                    if matches!(goes_on, Ok(true)) { Flow::SkipTo(from) } else { Flow::Stop }
                })?;
            }
            if !goes_on.clone()? {
                break;
            }
            self.cursor.count_to(stride.end);
        }
        Ok(())
    }

    /// How many lines end by the end of the range, or would if the last had a terminator.
    fn lines_to_end(&mut self) -> u64 {
        self.cursor.count_to(self.lines.end) + u64::from(!self.selection.starts_line(self.text, self.lines.end))
    }

    fn count(&mut self) -> MatchResult {
        let first = self.cursor.count_to(self.lines.start);
        let mut tally = LineTally::new(self.selection.terminator);
        if self.selection.has_conditions() {
            self.matching_lines(|_, _| {
                tally.closed += 1;
                true
            })?;
        } else if !self.selection.hits_every_line() {
            for stride in self.cursor.strides(self.selection, self.lines.clone()) {
                self.selection.search.count_lines(self.text, stride.clone(), &mut tally)?;
                self.cursor.count_to(stride.end);
            }
        }
        // The subtraction saturates in case the file changes between the two counts.
        let matching = tally.total();
        self.found.count = if self.invert { (self.lines_to_end() - first).saturating_sub(matching) } else { matching };
        Ok(())
    }

    fn list(&mut self, limit: u64) -> MatchResult {
        let first = self.cursor.count_to(self.lines.start);
        // The lines since the last one that matched.
        let mut others = Run { start: self.lines.start, end: 0, line: first, count: 0 };
        self.matching_lines(|this, Range { start, end }| {
            let line = this.cursor.count_to(start);
            if this.invert {
                this.add(Run { end: start, count: line - others.line.min(line), ..others });
                others.start = end;
                others.line = line + 1;
            } else {
                this.add(Run { start, end, line, count: 1 });
            }
            let has_enough = this.found.runs.len() >= this.most_results || this.found.count >= limit;
            this.found.stopped_at = has_enough.then_some(end);
            !has_enough
        })?;
        if self.invert && self.found.stopped_at.is_none() {
            let count = self.lines_to_end().saturating_sub(others.line);
            self.add(Run { end: self.lines.end, count, ..others });
        }
        Ok(())
    }

    fn list_across_lines(
        &mut self,
        limit: u64,
        mut filter: Option<MatchFilter>,
        adjacent: AdjacentMatches,
    ) -> MatchResult {
        let Self { selection, text, .. } = *self;
        let terminator = selection.terminator;
        let mut last = self.lines.start..self.lines.start;
        let mut others = Run { start: last.end, end: 0, line: self.cursor.count_to(last.end), count: 0 };
        let mut outcome = Ok(());
        selection.lines(text, self.lines.clone(), |hit| {
            let start = self.cursor.line_start(last.start, hit.start);
            // The search may be taken up again only at a line that no match reaches or is joined to.
            let is_apart = start > last.end || start == last.end && adjacent == AdjacentMatches::Apart;
            let is_full = is_apart && self.found.runs.len() >= self.most_results && !selection.resets_match_start;
            if is_full || start >= last.end && self.found.count >= limit {
                self.found.stopped_at = Some(if self.invert { others.start } else { start });
                return Flow::Stop;
            }
            let last_byte = hit.start.max(hit.end.saturating_sub(1));
            if last_byte >= last.end {
                last.end = self.cursor.line_end(last_byte, self.lines.end);
            }
            last.start = start;
            match filter.as_mut().map_or(Ok(true), |filter| filter.keeps(hit)) {
                Ok(true) => {}
                passes => {
                    outcome = passes.map(drop);
                    return if outcome.is_ok() { Flow::Continue } else { Flow::Stop };
                }
            }
            if !self.invert {
                self.found.count += 1;
                match self.found.runs.last_mut() {
                    // Matches that touch are reported together, and only a limit needs to tell them apart.
                    Some(run)
                        if !is_apart && run.end >= start && limit == u64::MAX && self.most_results != usize::MAX =>
                    {
                        (run.end, run.count) = (last.end, run.count + 1)
                    }
                    _ => {
                        self.found.runs.push(Run { start, end: last.end, line: self.cursor.count_to(start), count: 1 })
                    }
                }
                return Flow::Continue;
            }
            let count = count_byte(&text[others.start..start], terminator);
            self.add(Run { end: start, count, ..others });
            others.line += count + count_byte(&text[start..last.end], terminator);
            others.start = last.end;
            Flow::SkipTo(last.end)
        })?;
        if self.invert && self.found.stopped_at.is_none() && others.start < self.lines.end {
            let rest = Run { end: self.lines.end, ..others };
            self.add(Run { count: rest.lines(text, terminator), ..rest });
        }
        outcome
    }

    #[inline]
    fn add(&mut self, run: Run) {
        self.found.add(run, self.joins_lines);
    }
}
