//! The one stage that chooses among whole matches. Whatever prints, counts or replaces matches gets them from here.

use std::ops::{ControlFlow, Range};

use memchr::memrchr;

use super::code_filter::CodeFilter;
use super::found::Run;
use super::logs::LineTests;
use crate::input::Chunk;
use crate::matcher::{Crlf, Empties, Hit, MatchResult, next_line_start};
use crate::searcher::job::Job;
use crate::searcher::plan::compiled::Compiled;
use crate::searcher::plan::selection::Selection;

/// Judges a match by the code that it is in, and one across lines also by its first line, or with records by its first
/// record. Matches must come in order.
pub(crate) struct MatchFilter<'a> {
    compiled: &'a Compiled,
    job: &'a Job,
    text: &'a [u8],
    /// Where a match's first line may start.
    range: Range<usize>,
    log: Option<LineTests<'a>>,
    code: Option<CodeFilter<'a>>,
    /// The last line that was judged, and whether its matches are kept.
    line: Range<usize>,
    is_kept: bool,
}

impl<'a> MatchFilter<'a> {
    /// `None` if every match in a selected line is kept.
    pub fn new(compiled: &'a Compiled, job: &'a Job, chunk: &'a Chunk) -> Option<Self> {
        let Compiled { selection, config, plan, .. } = compiled;
        let log = job.log.as_ref().filter(|log| log.narrows_selection());
        // With context, a line in the range may be printed for a match outside it.
        let has_range = config.request.range.is_some() && (config.request.context.is_none() || config.limit.is_some());
        let has_limit = config.limit.is_some() && config.request.policy.crlf == Crlf::AsNewline;
        let chooses = log.is_some() || has_range || has_limit || selection.has_conditions() || job.changes.is_some();
        (selection.is_multiline() && chooses || config.request.code.chooses_matches()).then(|| Self {
            code: CodeFilter::new(
                &config.request.code,
                job,
                chunk.text(),
                std::slice::from_ref(&(0..chunk.text().len())),
            ),
            compiled,
            job,
            text: &chunk.text()[..chunk.own.end],
            range: if has_range && !selection.invert { plan.eligible(chunk) } else { 0..usize::MAX },
            log: log.filter(|_| !selection.invert).map(|log| LineTests::new(log, selection, chunk, chunk.own.end)),
            line: 0..0,
            is_kept: false,
        })
    }

    pub fn keeps(&mut self, hit: Hit) -> MatchResult<bool> {
        let (selection, text) = (&self.compiled.selection, self.text);
        let is_in_wanted_code = self.code.as_mut().is_none_or(|code| code.keeps(hit));
        if !is_in_wanted_code || !selection.is_multiline() {
            return Ok(is_in_wanted_code);
        }
        let at = hit.start.min(text.len().saturating_sub(1));
        if at >= self.line.end {
            let from = self.line.end;
            self.line = if self.compiled.selects_records() {
                self.job.framing.start_of(text, from, at)..self.job.framing.skip(text, at, 1).0
            } else {
                memrchr(selection.terminator, &text[from..at]).map_or(from, |end| from + end + 1)
                    ..next_line_start(text, at + 1, selection.terminator)
            };
            let first = self.line.start..next_line_start(text, self.line.start + 1, selection.terminator);
            let is_new = match self.job.changes.as_ref().filter(|_| !selection.invert) {
                Some(changes) => {
                    changes.new_lines(self.compiled, &self.job.info.path, text)?.binary_search(&first.start).is_ok()
                }
                None => true,
            };
            self.is_kept = is_new
                && self.range.contains(&first.start)
                && (self.compiled.selects_records() || selection.passes(text, first.clone())?)
                && self.log.as_mut().map_or(Ok(true), |log| log.pass(first))?;
        }
        Ok(self.is_kept)
    }
}

/// Finds the matches of a chunk's selected lines again, in order, and keeps those that the search did.
pub(crate) struct KeptMatches<'a> {
    selection: &'a Selection,
    chunk: &'a Chunk,
    filter: Option<MatchFilter<'a>>,
    /// Where the last match that was found ends.
    searched_to: usize,
}

impl<'a> KeptMatches<'a> {
    pub fn new(compiled: &'a Compiled, job: &'a Job, chunk: &'a Chunk) -> Self {
        let filter = MatchFilter::new(compiled, job, chunk);
        Self { selection: &compiled.selection, chunk, filter, searched_to: chunk.own.start }
    }

    /// Calls `visit` with each match in some whole lines, and with where the search that gave it began.
    #[inline]
    pub fn in_lines(
        &mut self,
        lines: Range<usize>,
        empties: Empties,
        mut visit: impl FnMut(Hit, usize) -> MatchResult,
    ) -> MatchResult {
        let Self { selection, chunk, filter, searched_to } = self;
        // A match that is dropped may reach into these lines or out of them, and must still be found whole.
        let may_drop_long = filter.is_some() && selection.is_multiline();
        let goes_back = selection.resets_match_start || may_drop_long;
        let from = if goes_back { lines.start.min(*searched_to) } else { lines.start };
        let end = if may_drop_long { chunk.own.end } else { lines.end };
        let mut outcome = Ok(());
        selection.disjoint_hits(chunk.text(), from..end, empties, |hit| {
            if may_drop_long
                && (hit.end > lines.end && hit.start >= lines.start || hit.start >= lines.end && end > lines.end)
            {
                return ControlFlow::Break(());
            }
            let searched_from = std::mem::replace(searched_to, hit.end).clamp(from, hit.start);
            if hit.start >= lines.start {
                outcome = match filter.as_mut().map_or(Ok(true), |filter| filter.keeps(hit)) {
                    // A Perl pattern's look-around may have ended the lines that it selected sooner.
                    Ok(true) => visit(Hit { end: hit.end.min(lines.end), ..hit }, searched_from),
                    dropped => dropped.map(drop),
                };
            }
            if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        outcome
    }
}

/// The lines of some runs, each once. Those of matches across lines may overlap.
pub(crate) fn distinct_lines(runs: &[Run]) -> impl Iterator<Item = Range<usize>> {
    runs.chunk_by(|a, b| a.end > b.start).map(|runs| runs[0].start..runs[runs.len() - 1].end)
}
