//! Finds the hits of one chunk, for searches that need no lines.

use std::ops::{ControlFlow, Range};

use super::code_filter::CodeFilter;
use super::line_cursor::{Counting, LineCursor};
use crate::index::Content;
use crate::input::Chunk;
use crate::matcher::{Empties, Flow, Hit, MatchResult};
use crate::request::Overlap;
use crate::searcher::job::Job;
use crate::searcher::plan::compiled::Compiled;
use crate::searcher::plan::scan_plan::InputGoal;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ListedHit {
    pub hit: Hit,
    /// How many lines end in the chunk before the hit.
    pub line: u64,
}

#[derive(Default)]
pub(crate) struct FoundHits {
    pub listed: Vec<ListedHit>,
    /// Hits that were counted and not listed.
    pub unlisted: u64,
    pub newlines: u64,
    /// Where the search stopped, if it had enough before the chunk's end.
    pub stopped_at: Option<usize>,
    /// Whether hits were dropped because the input is in no known language.
    pub lacks_language: bool,
}

fn cursor_for<'a>(compiled: &Compiled, input_goal: InputGoal, chunk: &'a Chunk) -> LineCursor<'a> {
    let counting = if compiled.plan.counts_lines(input_goal.goal) { Counting::Needed } else { Counting::Skipped };
    LineCursor::new(chunk, compiled.selection.terminator, counting)
}

pub(crate) fn find(compiled: &Compiled, job: &Job, chunk: &Chunk, content: Content) -> MatchResult<FoundHits> {
    let code = &compiled.config.request.code;
    let input_goal = if code.chooses_matches() { job.input_goal.exhaustive() } else { job.input_goal };
    let selection = &compiled.selection;
    let text = chunk.text();
    let own = &chunk.own;
    let searched = compiled.plan.searched(chunk);
    let starts = searched.start.clamp(own.start, own.end)..searched.end.clamp(own.start, own.end);
    let mut found = FoundHits::default();
    let mut cursor = cursor_for(compiled, input_goal, chunk);
    match content {
        Content::Hits(count) => found.unlisted = count,
        Content::NoHit { newlines } if selection.terminator == b'\n' => return Ok(FoundHits { newlines, ..found }),
        Content::NoHit { .. } => {}
        Content::Unknown if starts.is_empty() => {}
        Content::Unknown
            if !input_goal.lists() && compiled.plan.overlap == Overlap::Keep && !compiled.plan.clips_output() =>
        {
            found.unlisted = selection.search.count_matches(text, starts)?;
        }
        Content::Unknown => list(compiled, input_goal, text, starts, &mut cursor, &mut found)?,
    }
    if let Some(last) = found.listed.last().filter(|_| code.chooses_matches()) {
        let mut filter = CodeFilter::new(code, job, text, std::slice::from_ref(&(0..last.hit.end)));
        found.lacks_language = filter.is_none();
        found.listed.retain(|listed| filter.as_mut().is_some_and(|filter| filter.keeps(listed.hit)));
    }
    found.newlines = cursor.count_to(found.stopped_at.unwrap_or(own.end));
    Ok(found)
}

/// Lists hits as if none reached in from the chunk before.
fn list(
    compiled: &Compiled,
    input_goal: InputGoal,
    text: &[u8],
    starts: Range<usize>,
    cursor: &mut LineCursor,
    found: &mut FoundHits,
) -> MatchResult {
    let selection = &compiled.selection;
    // Starting again costs a needle's length, so a long needle gets more hits for each start.
    let mut room = input_goal.most_results.max(selection.reach.after / 8);
    if !compiled.plan.limit_counts_lines && compiled.config.request.range.is_none() {
        room = room.min(input_goal.limit.try_into().unwrap_or(usize::MAX));
    }
    for stride in cursor.strides(selection, starts) {
        let free_from = found.listed.last().map_or(0, |last| last.hit.end).clamp(stride.start, stride.end);
        let mut keep = |hit: Hit| {
            match found.listed.last() {
                Some(last) if (last.hit.start, last.hit.end) == (hit.start, hit.end) => {}
                Some(last) if last.hit.start < hit.start && found.listed.len() >= room => {
                    found.stopped_at = Some(hit.start);
                    return ControlFlow::Break(());
                }
                _ => found.listed.push(ListedHit { hit, line: cursor.count_to_hit(hit.start) }),
            }
            ControlFlow::Continue(())
        };
        match compiled.plan.overlap {
            Overlap::Keep => {
                selection.hits(
                    text,
                    stride.clone(),
                    |hit| if keep(hit).is_break() { Flow::Stop } else { Flow::Continue },
                )?;
            }
            Overlap::Drop => selection.disjoint_hits(text, free_from..stride.end, Empties::Skip, keep)?,
        }
        if found.stopped_at.is_some() {
            break;
        }
        cursor.count_to(stride.end);
    }
    Ok(())
}

/// Corrects disjoint hits for one that reaches in from the chunk before, up to `free_from`. The
/// search is done again from there until it meets a listed hit, after which the two agree.
pub(crate) fn realign(
    compiled: &Compiled,
    input_goal: InputGoal,
    chunk: &Chunk,
    free_from: usize,
    listed: &mut Vec<ListedHit>,
) {
    if listed.first().is_none_or(|first| first.hit.start >= free_from) {
        return;
    }
    let mut redone = Vec::new();
    let mut cursor = cursor_for(compiled, input_goal, chunk);
    let mut meeting = listed.len();
    // Only a search of whole lines can fail, and none of its hits crosses a chunk boundary.
    let _ = compiled.selection.disjoint_hits(
        chunk.text(),
        free_from.min(chunk.own.end)..chunk.own.end,
        Empties::Skip,
        |hit| {
            if let Ok(index) = listed.binary_search_by_key(&hit.start, |listed| listed.hit.start) {
                meeting = index;
                return ControlFlow::Break(());
            }
            redone.push(ListedHit { hit, line: cursor.count_to_hit(hit.start) });
            ControlFlow::Continue(())
        },
    );
    listed.splice(..meeting, redone);
}
