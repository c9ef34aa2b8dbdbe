//! Builds the replaced text of a line, or of a match alone.

use std::ops::Range;

use bstr::ByteSlice;
use memchr::{memchr, memrchr};

use super::recorder::StopReason;
use super::results::MergedChunk;
use crate::matcher::{Empties, Hit, MatchError, MatchResult, Replaced, Replacer};
use crate::searcher::api::events::Counts;
use crate::searcher::plan::selection::Selection;
use crate::searcher::search::filter::{KeptMatches, distinct_lines};

/// One match of an edit.
pub(crate) struct Replacement<'a> {
    /// Where it starts in the decoded text, after any byte-order mark.
    pub position: u64,
    pub old: &'a [u8],
    pub new: &'a [u8],
}

/// Whether the line that holds an offset ends with CRLF. A last line with no end is like the one before it.
fn ends_with_crlf(text: &[u8], at: usize) -> bool {
    let end = memchr(b'\n', &text[at..]).map(|length| at + length).or_else(|| memrchr(b'\n', &text[..at]));
    end.is_some_and(|end| text[..end].ends_with(b"\r"))
}

pub(crate) fn for_each_replacement(
    MergedChunk { compiled, job, chunk, merged }: MergedChunk,
    counts: &mut Counts,
    mut visit: impl FnMut(Replacement),
) -> Result<(), StopReason> {
    let (runs @ [_, ..], Some(replacer)) = (merged.runs(), &compiled.replacer) else { return Ok(()) };
    let (text, selection) = (chunk.text(), &*compiled.selection);
    let eligible = compiled.plan.eligible(chunk);
    let mut matches = KeptMatches::new(compiled, job, chunk);
    let mut expander = MatchExpander::default();
    counts.selected += runs.iter().map(|run| run.count).sum::<u64>();
    for lines in distinct_lines(runs).filter(|lines| eligible.contains(&lines.start)) {
        if let Some(Some(nul)) = compiled.binary.withholds_lines.then(|| memchr(0, &text[lines.clone()])) {
            return Err(StopReason::Binary(chunk.offsets().at(lines.start + nul)));
        }
        matches.in_lines(lines, Empties::Keep, |hit, _| {
            if selection.is_inside_character(text, hit.start) || selection.is_inside_character(text, hit.end) {
                return Err(MatchError::new(hit.start, "a match cuts a character in two"));
            }
            let (position, old) = (chunk.position(hit.start), &text[hit.start..hit.end]);
            let new = expander.expand(replacer, selection, text, hit, hit.end)?;
            if new.contains(&b'\n') && selection.keeps_crlf_whole() && ends_with_crlf(text, hit.start) {
                visit(Replacement { position, old, new: &new.replace("\r\n", "\n").replace("\n", "\r\n") });
            } else {
                visit(Replacement { position, old, new });
            }
            Ok(())
        })?;
    }
    Ok(())
}

pub(crate) struct Replacing<'a> {
    replacer: &'a Replacer,
    text: &'a [u8],
    /// What the matcher saw, in which the groups are found again: the line without its terminator, or all the text.
    haystack: Range<usize>,
    /// The part of the line that is still to be copied.
    rest: Range<usize>,
    out: Replaced,
    outcome: MatchResult,
}

impl<'a> Replacing<'a> {
    /// `spare` lends its memory.
    pub fn new(
        replacer: &'a Replacer,
        selection: &Selection,
        text: &'a [u8],
        lines: &Range<usize>,
        mut spare: Replaced,
    ) -> Self {
        spare.text.clear();
        spare.spans.clear();
        if spare.text.capacity() < lines.len() {
            spare.text.reserve(lines.len());
            crate::sys::prefer_huge_pages(spare.text.spare_capacity_mut());
        }
        let content = lines.start..lines.end - usize::from(text[lines.end - 1] == selection.terminator);
        let haystack = if selection.is_multiline() { 0..text.len() } else { content };
        Self { replacer, text, haystack, rest: lines.clone(), out: spare, outcome: Ok(()) }
    }

    /// `searched_from` is where the search that gave the hit began.
    #[inline]
    pub fn add(&mut self, hit: Hit, searched_from: usize) {
        self.out.text.extend(&self.text[self.rest.start..hit.start]);
        let base = self.haystack.start;
        let inside = Hit { start: hit.start - base, end: hit.end - base, ..hit };
        let appended =
            self.replacer.append(&self.text[self.haystack.clone()], searched_from - base, inside, &mut self.out);
        if let (Err(cause), Ok(())) = (appended, &self.outcome) {
            self.outcome = Err(MatchError::new(hit.start, cause));
        }
        self.rest.start = hit.end;
    }

    /// Drops the spans of the later replacements, which can take more memory than the text.
    #[inline]
    pub fn keep_first_span(&mut self) {
        self.out.spans.truncate(1);
    }

    pub fn finish(mut self) -> MatchResult<Replaced> {
        self.out.text.extend(&self.text[self.rest]);
        self.outcome.map(|()| self.out)
    }
}

/// Expands a template for the matches of one text, which come in order and without their lines.
#[derive(Default)]
pub(crate) struct MatchExpander {
    /// The line of the last match, without its terminator, and that match's end.
    line: Range<usize>,
    searched_to: usize,
    value: Vec<u8>,
}

impl MatchExpander {
    /// A group that ends with the match ends at `last_end` instead.
    #[inline]
    pub fn expand<'a>(
        &'a mut self,
        template: &'a Replacer,
        selection: &Selection,
        text: &'a [u8],
        hit: Hit,
        last_end: usize,
    ) -> MatchResult<&'a [u8]> {
        let terminator = selection.terminator;
        if !template.needs_line() || selection.is_multiline() {
            self.line = 0..text.len();
        } else if hit.start >= self.line.end {
            let start = memrchr(terminator, &text[..hit.start]).map_or(0, |end| end + 1);
            self.line = start..memchr(terminator, &text[hit.end..]).map_or(text.len(), |length| hit.end + length);
        }
        let base = self.line.start;
        let from = std::mem::replace(&mut self.searched_to, hit.end).clamp(base, hit.start) - base;
        let inside = Hit { start: hit.start - base, end: hit.end - base, ..hit };

        template
            .expand(&text[self.line.clone()], from, inside, last_end - base, &mut self.value)
            .map_err(|cause| MatchError::new(hit.start, cause))
    }
}
