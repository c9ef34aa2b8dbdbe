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
use super::search::found::{FoundLines, Run};
use super::search::functions;
use super::search::hits::{self, FoundHits, ListedHit};
use super::search::sequences::{FoundSequences, OpenRecord, Selected, SequenceSearcher};
use crate::code::Outline;
use crate::framing::Framing;
use crate::input::Chunk;
use crate::matcher::next_line_start;
use crate::request::{Context, Overlap};
use crate::simd::count_byte;

pub(crate) enum Findings {
    Lines(FoundLines),
    Hits(FoundHits),
    Sequences(Box<FoundSequences>),
}

impl Findings {
    pub fn stopped_at(&self) -> Option<usize> {
        match self {
            Self::Lines(found) => found.stopped_at,
            Self::Hits(found) => found.stopped_at,
            Self::Sequences(_) => None,
        }
    }

    /// How many lines or hits were found, apart from those on the chunk boundaries.
    pub fn count(&self) -> u64 {
        match self {
            Self::Lines(found) => found.count,
            Self::Hits(found) => found.unlisted + found.listed.len() as u64,
            Self::Sequences(found) => found.selected.count,
        }
    }

    /// Whether matches were dropped because the input is in no known language.
    pub fn lacks_language(&self) -> bool {
        matches!(
            self,
            Self::Lines(FoundLines { lacks_language: true, .. }) | Self::Hits(FoundHits { lacks_language: true, .. })
        )
    }

    pub fn footprint(&self) -> usize {
        match self {
            Self::Lines(found) => found.runs.len() * size_of::<Run>(),
            Self::Hits(found) => found.listed.len() * size_of::<ListedHit>(),
            Self::Sequences(found) => found.footprint(),
        }
    }
}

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
    /// Those that are reported whole, in order.
    pub extents: Vec<Range<usize>>,
    /// The position of the title of the function that held the last selected line before the chunk.
    pub last_title: Option<u64>,
}

/// What a chunk is to print.
pub(crate) enum Reported {
    /// Nothing, but it has this many lines or hits.
    Counted(u64),
    Lines {
        runs: Vec<Run>,
        context_state: Option<ContextState>,
        complete_end: usize,
        functions: Option<Functions>,
    },
    Hits(Vec<ListedHit>),
    Sequences(Selected),
}

pub(crate) struct Merged {
    pub reported: Reported,
    /// The number of the line that the chunk starts in.
    pub first_line: u64,
    /// Whether the input needs no more searching, even if it goes on.
    pub is_satisfied: bool,
    /// What is wrong with the input here.
    pub error: Option<io::Error>,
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

    /// For an input of which every line is reported.
    pub fn passing_through() -> Self {
        Self { context_state: Some(ContextState { position: 0, line: 1, after_left: u64::MAX }), ..Self::default() }
    }

    pub fn add(
        &mut self,
        compiled: &Compiled,
        input_goal: InputGoal,
        framing: &dyn Framing,
        chunk: &Chunk,
        findings: Findings,
    ) -> Merged {
        if let Some(lines) = chunk.lines_before {
            self.newlines = lines;
            self.open = None;
        }
        let first_line = self.newlines + 1;
        let mut error = None;
        let (reported, is_satisfied) = match findings {
            _ if self.first_nul.is_some() && input_goal.on_nul == OnNul::Quit => (Reported::Counted(0), true),
            // One selected line, before or after the NUL, is enough for the notice.
            _ if self.first_nul.is_some() && input_goal.on_nul == OnNul::Withhold => {
                let count = u64::from(self.selected == 0 && findings.count() > 0);
                (Reported::Counted(count), self.selected + count > 0)
            }
            Findings::Lines(found) => self.add_lines(compiled, input_goal, framing, chunk, found),
            Findings::Hits(found) => self.add_hits(compiled, input_goal, chunk, found),
            Findings::Sequences(found) => {
                let selected;
                (selected, error) = self.open_record.add(SequenceSearcher::new(compiled, input_goal), chunk, *found);
                self.add_sequences(input_goal, selected)
            }
        };
        Merged { reported, first_line, is_satisfied, error }
    }

    fn add_sequences(&mut self, input_goal: InputGoal, mut selected: Selected) -> (Reported, bool) {
        let count = selected.count.min(input_goal.limit - self.selected);
        let shown = if input_goal.goal == Goal::Results { self.admit(count) } else { count };
        selected.records.truncate(shown as usize);
        selected.sites.truncate(shown as usize);
        self.selected += count;
        let reported =
            if input_goal.goal == Goal::Results { Reported::Sequences(selected) } else { Reported::Counted(count) };
        (reported, self.selected == input_goal.limit)
    }

    fn add_lines(
        &mut self,
        compiled: &Compiled,
        input_goal: InputGoal,
        framing: &dyn Framing,
        chunk: &Chunk,
        found: FoundLines,
    ) -> (Reported, bool) {
        let FoundLines { head, mut count, mut runs, tail, complete_end, newlines, is_past_window, outline, .. } = found;
        let selection = &compiled.selection;
        if let (Some(head), Some(open)) = (head, &mut self.open) {
            open.seen.add(&head.seen);
            if let Some(end) = head.end {
                if selection.selects(&open.seen) {
                    // Only a job that prints needs the line's start, and its chunks can always see it.
                    runs.insert(0, Run { start: chunk.index(open.position).unwrap_or(0), end, line: 0, count: 1 });
                    count += 1;
                }
                self.open = None;
            }
        }
        if let Some(tail) = tail {
            self.open = Some(OpenLine { position: chunk.position(tail.start), seen: tail.seen });
        }
        if input_goal.goal == Goal::Presence
            && self.open.as_ref().is_some_and(|open| selection.selects_already(&open.seen))
        {
            count += 1;
        }

        if compiled.config.request.stop_on_nonmatch && self.adjacent_count.is_none() {
            self.note_adjacent(chunk, &runs, complete_end);
        }
        let limit = input_goal.limit.min(self.adjacent_count.unwrap_or(u64::MAX));
        let room = limit - self.selected;
        if count >= room {
            count = room;
            keep_first(&mut runs, room, chunk.text(), framing);
            self.limit_offset = runs.last().map(|last| chunk.offsets().at(last.end)).or(self.limit_offset);
        }
        self.selected += count;
        if input_goal.goal == Goal::Results && self.total_room.is_some() {
            keep_first(&mut runs, self.admit(count), chunk.text(), framing);
        }
        let functions = outline.map(|outline| self.note_functions(compiled, chunk, &runs, outline));
        let ends_passthru = self.adjacent_count.is_some() && compiled.config.request.context == Some(Context::PASSTHRU);
        let complete_end = match self.adjacent_to.filter(|_| ends_passthru) {
            // The line that ends the search is the last one passed through.
            Some(end) => next_line_start(chunk.text(), chunk.index(end).unwrap_or(0) + 1, selection.terminator),
            None => complete_end,
        };

        let context_state = self.context_state;
        if let Some(context) = compiled.config.request.context.filter(|_| input_goal.goal == Goal::Results) {
            if let Some(last) = runs.last() {
                let lines = if selection.is_multiline() || compiled.selects_records() {
                    last.lines(chunk.text(), selection.terminator)
                } else {
                    last.count
                };
                let line = self.newlines + 1 + last.line + lines;
                let function_end =
                    functions.as_ref().and_then(|functions| functions.extents.last()).map_or(0, |extent| extent.end);
                let after_left =
                    context.after.max(count_byte(&chunk.text()[last.end..function_end.max(last.end)], b'\n'));
                self.context_state = Some(ContextState { position: chunk.position(last.end), line, after_left });
            }
            self.after_context(chunk, complete_end, framing);
        }
        self.newlines += newlines;

        let is_past_range = chunk.own.end >= compiled.plan.searched(chunk).end && self.open.is_none();
        let has_enough = (self.selected == limit || is_past_window)
            && self.context_state.is_none_or(|context_state| context_state.after_left == 0);
        let reported = if input_goal.goal == Goal::Results {
            Reported::Lines { runs, context_state, complete_end, functions }
        } else {
            Reported::Counted(count)
        };
        (reported, has_enough || is_past_range || ends_passthru)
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

    fn add_hits(
        &mut self,
        compiled: &Compiled,
        input_goal: InputGoal,
        chunk: &Chunk,
        found: FoundHits,
    ) -> (Reported, bool) {
        let FoundHits { mut listed, unlisted, newlines, .. } = found;
        let eligible = compiled.plan.eligible(chunk);
        if compiled.plan.overlap() == Overlap::Drop {
            hits::realign(compiled, input_goal, chunk, chunk.index(self.free_from).unwrap_or(0), &mut listed);
            self.free_from = listed.last().map_or(self.free_from, |last| chunk.position(last.hit.end));
        }
        if compiled.plan.clips_output() {
            listed.retain(|listed| eligible.contains(&listed.hit.start));
        }

        let first_line = self.newlines + 1;
        self.newlines += newlines;
        let has_enough = if compiled.plan.limit_counts_lines() && input_goal.goal != Goal::Presence {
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
        let reported = match input_goal.goal {
            Goal::Results => {
                listed.truncate(self.admit(listed.len() as u64) as usize);
                Reported::Hits(listed)
            }
            _ => Reported::Counted(unlisted + listed.len() as u64),
        };
        (reported, has_enough || chunk.own.end >= eligible.end)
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
