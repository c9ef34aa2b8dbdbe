//! Settles, chunk by chunk in order, all that crosses a chunk boundary: open lines, line numbers, limits,
//! context and overlap. This is the serial part of a search, so it does little for each result.

pub(crate) mod external_sort;
pub(crate) mod finish;
pub(crate) mod stored;
pub(crate) mod time_order;
pub(crate) mod total;

use std::io;
use std::ops::Range;

use super::plan::binary::OnNul;
use super::plan::compiled::Compiled;
use super::plan::scan_plan::{Goal, InputGoal};
use super::plan::selection::LineTestResults;
use super::search::findings::Findings;
use super::search::found::{FoundLines, Run};
use super::search::functions;
use super::search::hits::{self, FoundHits};
use super::search::sequences::{OpenRecord, Selected, SequenceSearcher};
use crate::code::Outline;
use crate::framing::Framing;
use crate::input::Chunk;
use crate::matcher::next_line_start;
use crate::request::{Context, Overlap};
use crate::simd::count_byte;

/// The end of what has been printed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ContextState {
    pub position: u64,
    /// The number of the line that starts there.
    pub line: u64,
    /// How many lines of context are still to follow.
    pub after_left: u64,
}

/// The definitions around a chunk's selected lines.
pub(crate) struct Functions {
    pub outline: Box<Outline>,
    /// The definitions that are reported whole, in order.
    pub extents: Vec<Range<usize>>,
    /// The position of the title of the function that held the last selected line before the chunk.
    pub last_title: Option<u64>,
}

/// A chunk's results, once the merge has settled them.
#[derive(Default)]
pub(crate) struct Merged {
    /// `None` if the results are only counted.
    pub findings: Option<Findings>,
    /// How many lines or hits there are, if they are only counted.
    pub count: u64,
    /// Where printing had got to before the chunk.
    pub context_state: Option<ContextState>,
    pub functions: Option<Functions>,
    /// The number of the line that the chunk starts in.
    pub first_line: u64,
    /// Whether the input needs no more searching, even if it goes on.
    pub is_satisfied: bool,
    /// What is wrong with the input here.
    pub error: Option<io::Error>,
}

impl Merged {
    /// The selected lines, if lines are what the chunk prints.
    pub fn runs(&self) -> &[Run] {
        if let Some(Findings::Lines(found)) = &self.findings { &found.runs } else { &[] }
    }
}

struct OpenLine {
    position: u64,
    seen: LineTestResults,
}

#[derive(Default)]
pub(crate) struct Merge {
    newlines: u64,
    selected: u64,
    open: Option<OpenLine>,
    open_record: OpenRecord,
    context_state: Option<ContextState>,
    /// The position at which the last disjoint hit ended.
    free_from: u64,
    /// The last line in which a hit was kept.
    last_line: u64,
    /// The offset just after the line that reached the limit.
    pub limit_offset: Option<u64>,
    /// The offset of the first NUL, where the input's goal looks for one.
    pub first_nul: Option<u64>,
    /// Where the selected lines have ended so far, and their number once they have stopped following one another.
    adjacent_to: Option<u64>,
    adjacent_count: Option<u64>,
    last_title: Option<u64>,
    /// How many more results the whole search may report, if it has a limit, and how many of this input's it has not.
    pub total_room: Option<u64>,
    pub left_out: u64,
}

impl Merge {
    /// For an input whose first `lines` hold nothing, and are passed over.
    pub fn after(lines: u64) -> Self {
        Self { newlines: lines, ..Self::default() }
    }

    /// The merge for an input of which every line is reported.
    pub fn passing_through() -> Self {
        Self { context_state: Some(ContextState { position: 0, line: 1, after_left: u64::MAX }), ..Self::default() }
    }

    pub fn add(
        &mut self,
        compiled: &Compiled,
        input_goal: InputGoal,
        framing: &dyn Framing,
        chunk: &Chunk,
        mut findings: Findings,
    ) -> Merged {
        if let Some(lines) = chunk.lines_before {
            self.newlines = lines;
            self.open = None;
        }
        let mut merged =
            Merged { first_line: self.newlines + 1, context_state: self.context_state, ..Merged::default() };
        if self.first_nul.is_some() && input_goal.on_nul == OnNul::Quit {
            return Merged { is_satisfied: true, ..merged };
        } else if self.first_nul.is_some() && input_goal.on_nul == OnNul::Withhold {
            // One selected line, before or after the NUL, is enough for the notice.
            let count = u64::from(self.selected == 0 && findings.count() > 0);
            return Merged { count, is_satisfied: self.selected + count > 0, ..merged };
        }
        merged.is_satisfied = match &mut findings {
            Findings::Lines(found) => {
                self.join_open_line(compiled, input_goal, chunk, found);
                let has_enough = self.keep_to_limits(compiled, input_goal, framing, chunk, found);
                merged.functions =
                    found.outline.take().map(|outline| self.note_functions(compiled, chunk, &found.runs, outline));
                let ends_passthru = self.end_passthru(compiled, chunk, found);
                if input_goal.goal == Goal::Results {
                    self.note_context(compiled, framing, chunk, found, merged.functions.as_ref());
                }
                self.newlines += found.newlines;
                let owes_context = self.context_state.is_some_and(|state| state.after_left > 0);
                let is_past_range = chunk.own.end >= compiled.plan.searched(chunk).end && self.open.is_none();
                (has_enough || found.is_past_window) && !owes_context || is_past_range || ends_passthru
            }
            Findings::Hits(found) => self.add_hits(compiled, input_goal, chunk, found),
            Findings::Sequences(found) => {
                let searcher = SequenceSearcher::new(compiled, input_goal);
                (found.selected, merged.error) = self.open_record.add(searcher, chunk, std::mem::take(found));
                self.add_sequences(input_goal, &mut found.selected)
            }
        };
        Merged { count: findings.count(), findings: (input_goal.goal == Goal::Results).then_some(findings), ..merged }
    }

    /// Says whether the input needs no more searching.
    fn add_sequences(&mut self, input_goal: InputGoal, selected: &mut Selected) -> bool {
        selected.count = selected.count.min(input_goal.limit - self.selected);
        let shown = if input_goal.goal == Goal::Results { self.admit(selected.count) } else { selected.count };
        selected.records.truncate(shown as usize);
        selected.sites.truncate(shown as usize);
        self.selected += selected.count;
        self.selected == input_goal.limit
    }

    /// Judges the line that began before the chunk if it ends there, and notes the one that the chunk leaves open.
    fn join_open_line(&mut self, compiled: &Compiled, input_goal: InputGoal, chunk: &Chunk, found: &mut FoundLines) {
        let selection = &compiled.selection;
        if let (Some(head), Some(open)) = (found.head.take(), &mut self.open) {
            open.seen.add(&head.seen);
            if let Some(end) = head.end {
                if selection.selects(&open.seen) {
                    // Only a job that prints needs the line's start, and its chunks can always see it.
                    let start = chunk.index(open.position).unwrap_or(0);
                    found.runs.insert(0, Run { start, end, line: 0, count: 1 });
                    found.count += 1;
                }
                self.open = None;
            }
        }
        if let Some(tail) = found.tail.take() {
            self.open = Some(OpenLine { position: chunk.position(tail.start), seen: tail.seen });
        }
        if input_goal.goal == Goal::Presence
            && self.open.as_ref().is_some_and(|open| selection.selects_already(&open.seen))
        {
            found.count += 1;
        }
    }

    /// Drops the lines past the input's limit and the whole search's. Says whether the input has reached its own.
    fn keep_to_limits(
        &mut self,
        compiled: &Compiled,
        input_goal: InputGoal,
        framing: &dyn Framing,
        chunk: &Chunk,
        FoundLines { count, runs, complete_end, .. }: &mut FoundLines,
    ) -> bool {
        if compiled.config.request.stop_on_nonmatch && self.adjacent_count.is_none() {
            self.note_adjacent(chunk, runs, *complete_end);
        }
        let limit = input_goal.limit.min(self.adjacent_count.unwrap_or(u64::MAX));
        let room = limit - self.selected;
        if *count >= room {
            *count = room;
            keep_first(runs, room, chunk.text(), framing);
            self.limit_offset = runs.last().map(|last| chunk.offsets().at(last.end)).or(self.limit_offset);
        }
        self.selected += *count;
        if input_goal.goal == Goal::Results && self.total_room.is_some() {
            keep_first(runs, self.admit(*count), chunk.text(), framing);
        }
        self.selected == limit
    }

    /// If every line is reported, the one that ends the search is the last. Says whether the chunk has that line.
    fn end_passthru(&self, compiled: &Compiled, chunk: &Chunk, found: &mut FoundLines) -> bool {
        let ends = self.adjacent_count.is_some() && compiled.config.request.context == Some(Context::PASSTHRU);
        if let Some(end) = self.adjacent_to.filter(|_| ends) {
            let last_line = chunk.index(end).unwrap_or(0);
            found.complete_end = next_line_start(chunk.text(), last_line + 1, compiled.selection.terminator);
        }
        ends
    }

    /// Moves the context state to the end of what the chunk will print.
    fn note_context(
        &mut self,
        compiled: &Compiled,
        framing: &dyn Framing,
        chunk: &Chunk,
        found: &FoundLines,
        functions: Option<&Functions>,
    ) {
        let Some(context) = compiled.config.request.context else { return };
        if let Some(last) = found.runs.last() {
            let lines = if compiled.selection.is_multiline() || compiled.selects_records() {
                last.lines(chunk.text(), compiled.selection.terminator)
            } else {
                last.count
            };
            let line = self.newlines + 1 + last.line + lines;
            let function_end = functions.and_then(|functions| functions.extents.last()).map_or(0, |extent| extent.end);
            let after_left = context.after.max(count_byte(&chunk.text()[last.end..function_end.max(last.end)], b'\n'));
            self.context_state = Some(ContextState { position: chunk.position(last.end), line, after_left });
        }
        self.after_context(chunk, found.complete_end, framing);
    }

    /// How many of `count` results the limit for the whole search lets through.
    fn admit(&mut self, count: u64) -> u64 {
        let admitted = self.total_room.map_or(count, |room| room.min(count));
        self.total_room = self.total_room.map(|room| room - admitted);
        self.left_out += count - admitted;
        admitted
    }

    fn note_functions(&mut self, compiled: &Compiled, chunk: &Chunk, runs: &[Run], outline: Box<Outline>) -> Functions {
        let last_title = self.last_title;
        if let Some(last) = runs.last() {
            self.last_title = outline.cursor().holder_of(last.start).map(|holder| chunk.position(holder.title));
        }
        let extents =
            if compiled.config.request.code.function_context { functions::extents(&outline, runs) } else { Vec::new() };
        Functions { outline, extents, last_title }
    }

    /// Follows the selected lines for as long as each is next to the one before.
    fn note_adjacent(&mut self, chunk: &Chunk, runs: &[Run], complete_end: usize) {
        let mut count = self.selected;
        for run in runs {
            if self.adjacent_to.is_some_and(|end| end != chunk.position(run.start)) {
                break;
            }
            self.adjacent_to = Some(chunk.position(run.end));
            count += run.count;
        }
        self.adjacent_count = self.adjacent_to.filter(|&end| end < chunk.position(complete_end)).map(|_| count);
    }

    /// Moves the context state past the frames of context that this chunk will print last.
    fn after_context(&mut self, chunk: &Chunk, complete_end: usize, framing: &dyn Framing) {
        let Some(context_state) = self.context_state.as_mut().filter(|context_state| context_state.after_left > 0)
        else {
            return;
        };
        let start = chunk.index(context_state.position).unwrap_or(0);
        let (end, frames) = framing.skip(&chunk.text()[..complete_end.max(start)], start, context_state.after_left);
        *context_state = ContextState {
            position: chunk.position(end),
            line: context_state.line + count_byte(&chunk.text()[start..end], framing.terminator()),
            after_left: context_state.after_left - frames,
        };
    }

    /// Says whether the input needs no more searching.
    fn add_hits(&mut self, compiled: &Compiled, input_goal: InputGoal, chunk: &Chunk, found: &mut FoundHits) -> bool {
        let FoundHits { ref mut listed, unlisted, newlines, .. } = *found;
        let eligible = compiled.plan.eligible(chunk);
        if compiled.plan.overlap == Overlap::Drop {
            hits::realign(compiled, input_goal, chunk, chunk.index(self.free_from).unwrap_or(0), listed);
            self.free_from = listed.last().map_or(self.free_from, |last| chunk.position(last.hit.end));
        }
        if compiled.plan.clips_output() {
            listed.retain(|listed| eligible.contains(&listed.hit.start));
        }

        let first_line = self.newlines + 1;
        self.newlines += newlines;
        let has_enough = if compiled.plan.limit_counts_lines && input_goal.goal != Goal::Presence {
            listed.retain(|listed| {
                if first_line + listed.line != self.last_line && self.selected < input_goal.limit {
                    self.last_line = first_line + listed.line;
                    self.selected += 1;
                }
                first_line + listed.line == self.last_line
            });
            self.selected == input_goal.limit && self.newlines >= self.last_line
        } else {
            listed.truncate((input_goal.limit - self.selected).try_into().unwrap_or(usize::MAX));
            self.selected += unlisted + listed.len() as u64;
            self.selected == input_goal.limit
        };
        if input_goal.goal == Goal::Results {
            listed.truncate(self.admit(listed.len() as u64) as usize);
        }
        has_enough || chunk.own.end >= eligible.end
    }
}

/// Cuts runs down to their first `count` frames.
pub(crate) fn keep_first(runs: &mut Vec<Run>, mut count: u64, text: &[u8], framing: &dyn Framing) {
    runs.retain_mut(|run| {
        if count > 0 && run.count > count {
            run.end = framing.skip(&text[..run.end], run.start, count).0;
            run.count = count;
        }
        let is_kept = count > 0;
        count -= run.count.min(count);
        is_kept
    });
}
