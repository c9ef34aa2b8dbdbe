//! Relates the selected lines of a chunk to the definitions around them.

use std::ops::{ControlFlow, Range};

use memchr::memchr_iter;

use super::found::{FoundLines, Run};
use super::selection::Selection;
use crate::code::{Language, Outline, is_plain_call};
use crate::matcher::{Empties, MatchResult};
use crate::request::CodeOptions;

/// One run for each line, since each may have another function.
fn single_lines(runs: &[Run], text: &[u8]) -> Vec<Run> {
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

/// Drops the lines that define nothing if only definitions are wanted, and gives the rest their outline.
pub(super) fn relate(
    options: CodeOptions,
    language: Option<&Language>,
    selection: &Selection,
    text: &[u8],
    found: &mut FoundLines,
) -> MatchResult {
    if found.runs.iter().any(|run| run.count > 1) {
        found.runs = single_lines(&found.runs, text);
    }
    if options.only_definitions {
        found.lacks_language = language.is_none() && found.count > 0;
        found.runs.retain(|run| language.is_some() && !is_plain_call(text, run.start..run.end));
        found.count = found.runs.len() as u64;
    }
    if found.runs.is_empty() {
        return Ok(());
    }
    let outline = Outline::new(text, language, &Vec::from_iter(found.runs.iter().map(|run| run.start..run.end)));

    if options.only_definitions {
        let mut kept = Vec::new();
        for &run in &found.runs {
            selection.disjoint_hits(text, run.start..run.end, Empties::Keep, |hit| {
                // The empty needle stands for every name in its line.
                if !outline.defines(if hit.start < hit.end { hit.start..hit.end } else { run.start..run.end }) {
                    return ControlFlow::Continue(());
                }
                kept.push(run);
                ControlFlow::Break(())
            })?;
        }
        found.count = kept.iter().map(|run| run.count).sum();
        found.runs = kept;
    }
    found.outline = (options.show_function || options.function_context).then(|| outline.into());
    Ok(())
}

/// The whole definitions around some runs, in order. Those that overlap are joined.
pub(super) fn extents(outline: &Outline, runs: &[Run]) -> Vec<Range<usize>> {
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
