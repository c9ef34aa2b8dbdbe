//! Relates the selected lines of a chunk to the definitions around them.

use std::ops::{ControlFlow, Range};

use memchr::memchr_iter;

use super::code_filter::{CodeFilter, language_for};
use super::found::{FoundLines, Run};
use crate::code::{Outline, is_plain_call};
use crate::matcher::{Empties, MatchResult};
use crate::request::CodeOptions;
use crate::searcher::job::Job;
use crate::searcher::plan::selection::Selection;

/// One run for each line, so that each can be judged by itself.
pub(crate) fn single_lines(runs: &[Run], text: &[u8]) -> Vec<Run> {
    let lines = |&run: &Run| {
        let ends = memchr_iter(b'\n', &text[run.start..run.end - 1])
            .map(move |length| run.start + length + 1)
            .chain([run.end]);
        ends.zip(run.line..).scan(run.start, |start, (end, line)| {
            Some(Run { start: std::mem::replace(start, end), end, line, count: 1 })
        })
    };
    runs.iter().flat_map(lines).collect()
}

/// Drops the lines that have no match in the code that is wanted, and gives the rest their outline.
pub(crate) fn relate(
    options: &CodeOptions,
    job: &Job,
    selection: &Selection,
    text: &[u8],
    found: &mut FoundLines,
) -> MatchResult {
    if found.runs.iter().any(|run| run.count > 1) {
        found.runs = single_lines(&found.runs, text);
    }
    if options.chooses_matches() {
        let is_known = language_for(options, job).is_some();
        found.lacks_language = !is_known && found.count > 0;
        found.runs.retain(|run| is_known && !(options.only_definitions && is_plain_call(text, run.start..run.end)));
        found.count = found.runs.len() as u64;
    }
    if found.runs.is_empty() {
        return Ok(());
    }
    let lines = Vec::from_iter(found.runs.iter().map(|run| run.start..run.end));
    // Matches across lines have been chosen as they were found.
    let mut filter = (!selection.is_multiline()).then(|| CodeFilter::new(options, job, text, &lines)).flatten();
    if let Some(filter) = &mut filter {
        let mut kept = Vec::new();
        for &run in &found.runs {
            selection.disjoint_hits(text, run.start..run.end, Empties::Keep, |hit| {
                if !filter.keeps(hit) {
                    return ControlFlow::Continue(());
                }
                kept.push(run);
                ControlFlow::Break(())
            })?;
        }
        (found.count, found.runs) = (kept.len() as u64, kept);
    }
    if options.show_function || options.function_context {
        let known = filter.and_then(CodeFilter::into_outline);
        found.outline = Some(known.unwrap_or_else(|| Outline::new(text, job.language, &lines)).into());
    }
    Ok(())
}

/// The whole definitions around some runs, in order. Those that overlap are joined.
pub(crate) fn extents(outline: &Outline, runs: &[Run]) -> Vec<Range<usize>> {
    let mut cursor = outline.cursor();
    let mut extents = Vec::<Range<usize>>::new();
    for mut extent in runs.iter().filter_map(|run| Some(cursor.owner_of(run.start)?.extent.clone())) {
        while let Some(before) = extents.pop_if(|before| before.end > extent.start) {
            extent = before.start.min(extent.start)..before.end.max(extent.end);
        }
        extents.push(extent);
    }
    extents
}
