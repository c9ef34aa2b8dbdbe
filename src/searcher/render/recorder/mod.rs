//! Turns a chunk's merged lines and matches into typed results for a sink.

mod matches;

use std::ops::Range;

use memchr::memchr;

use crate::request::{Binary, Context, Excerpt, Report, Request};
use crate::searcher::job::Job;
use crate::searcher::merge::{ContextState, Functions, Merged};
use crate::searcher::plan::binary::NearbyNuls;
use crate::searcher::plan::compiled::Compiled;
use crate::searcher::plan::config::Config;
use crate::searcher::search::findings::Findings;
use crate::searcher::search::found::{Run, prefetching};

use super::replacing::{MatchExpander, Replacing};
use crate::code::{Holder, HolderCursor};
use crate::input::{Chunk, Offsets};
use crate::matcher::{AdjacentMatches, Empties, MatchError, Replaced, first_match_position};
use crate::searcher::api::events::Counts;
use crate::searcher::api::item::{Function, Item, Line, Place, Role};
use crate::searcher::api::spans::MatchSpans;
use crate::searcher::search::filter::KeptMatches;
use crate::simd::count_byte;

/// Why an input's output must stop.
pub(crate) enum StopReason {
    /// A result that was due holds a NUL, at this offset, so the input is binary from there on.
    Binary(u64),
    Failed(MatchError),
}

impl From<MatchError> for StopReason {
    fn from(failure: MatchError) -> Self {
        Self::Failed(failure)
    }
}

/// Follows the definitions around the selected lines of a chunk.
struct FunctionCursor<'a> {
    holders: HolderCursor<'a>,
    /// The definitions that are reported whole and have not ended yet.
    extents: &'a [Range<usize>],
    /// The number of the line from which the holders count theirs.
    first_line: u64,
    /// What holds the run that is being reported, and the position of its title.
    holder: Option<&'a Holder>,
    title: Option<u64>,
    /// Whether that title has yet to be reported.
    title_is_due: bool,
}

pub(crate) struct Recorder<'a, V> {
    compiled: &'a Compiled,
    job: &'a Job,
    chunk: &'a Chunk,
    text: &'a [u8],
    visitor: V,
    offsets: Offsets<'a>,
    eligible: Range<usize>,
    selects_records: bool,
    stops_at_nul: bool,
    checks_text: bool,
    needs_spans: bool,
    nearby_nuls: NearbyNuls,
    /// The finder of matches, which is taken out while it calls back.
    matches: Option<Box<KeptMatches<'a>>>,
    /// Whether the next line starts a new group.
    separator_is_due: bool,
    functions: Option<FunctionCursor<'a>>,
    spans: MatchSpans,
    replaced: Replaced,
    expander: MatchExpander,
    pub counts: Counts,
}

impl<'a, V: FnMut(Item)> Recorder<'a, V> {
    pub fn new(compiled: &'a Compiled, job: &'a Job, chunk: &'a Chunk, visitor: V) -> Self {
        let selects_records = compiled.selects_records();
        Self {
            compiled,
            job,
            chunk,
            text: chunk.text(),
            visitor,
            offsets: chunk.offsets(),
            // A record that starts in a range is reported whole.
            eligible: if compiled.plan.clips_output() || !selects_records {
                compiled.plan.eligible(chunk)
            } else {
                0..usize::MAX
            },
            selects_records,
            stops_at_nul: compiled.binary.withholds_lines,
            checks_text: compiled.binary.checks_text,
            // A paragraph's page is that of its first match.
            needs_spans: compiled.config.request.details.spans
                || compiled.config.request.details.line_numbers && !job.info.places.is_empty(),
            nearby_nuls: NearbyNuls::default(),
            matches: None,
            separator_is_due: false,
            functions: None,
            spans: MatchSpans::default(),
            replaced: Replaced::default(),
            expander: MatchExpander::default(),
            counts: Counts::default(),
        }
    }

    pub fn record(&mut self, merged: &'a Merged) -> Result<(), StopReason> {
        if let Some(Functions { outline, extents, last_title }) = &merged.functions {
            let lines = |from: usize, to: usize| count_byte(self.text.get(from..to).unwrap_or_default(), b'\n');
            let (origin, start) = (outline.origin, self.chunk.own.start);
            self.functions = Some(FunctionCursor {
                holders: outline.cursor(),
                extents,
                first_line: (merged.first_line + lines(start, origin)).saturating_sub(lines(origin, start)),
                holder: None,
                title: *last_title,
                title_is_due: false,
            });
        }
        match &merged.findings {
            None => self.counts = Counts { selected: merged.count, matches: merged.count, ..self.counts },
            Some(Findings::Sequences(found)) => self.sequences(&found.selected),
            Some(Findings::Hits(found)) => self.hits(merged.first_line, &found.listed)?,
            Some(Findings::Lines(found)) => {
                let runs = if self.reports_blocks() { &self.blocks(&found.runs) } else { &found.runs };
                self.runs(merged.first_line, runs, merged.context_state, found.complete_end)?
            }
        }
        Ok(())
    }

    /// Whether a result is all the lines of some matches, rather than one line.
    fn reports_blocks(&self) -> bool {
        self.compiled.selection.is_multiline() && !self.compiled.selection.invert
    }

    /// Joins the lines of matches that overlap or are adjacent.
    fn blocks(&self, runs: &[Run]) -> Vec<Run> {
        let block = |runs: &[Run]| {
            let block = Run { end: runs[runs.len() - 1].end, ..runs[0] };
            Run { count: block.lines(self.text, self.compiled.selection.terminator), ..block }
        };
        let joins = self.compiled.config.criteria.query.adjacent_matches == AdjacentMatches::Joined;
        runs.chunk_by(|a, b| a.end > b.start || a.end == b.start && joins).map(block).collect()
    }

    fn runs(
        &mut self,
        first_line: u64,
        runs: &[Run],
        mut context_state: Option<ContextState>,
        end: usize,
    ) -> Result<(), StopReason> {
        let Some(context) = self.compiled.config.request.context else {
            return prefetching(runs, self.text).try_for_each(|run| {
                if self.functions.is_some() {
                    self.separator_is_due = self.enter_function(run);
                    self.title_before(run.start)?;
                }
                self.run(first_line, run)
            });
        };
        let mut function = 0..0;
        for run in runs {
            let leaves_function = self.enter_function(run);
            self.rest_of_function(&mut context_state, function.end.min(run.start))?;
            self.after_context(&mut context_state, run.start)?;
            let printed_to = context_state.and_then(|context_state| self.chunk.index(context_state.position));
            let (mut start, mut before) = self.go_back(printed_to.unwrap_or(0)..run.start, context.before);
            function = self.extent_around(run);
            let function_start = function.start.max(printed_to.unwrap_or(0));
            if function_start < start {
                before += count_byte(&self.text[function_start..start], b'\n');
                start = function_start;
            }
            self.separator_is_due = context_state.is_some() && printed_to != Some(start) || leaves_function;
            self.title_before(start)?;
            let line = first_line + run.line;
            self.lines(start..run.start, line.saturating_sub(before), Role::Context, u64::MAX)?;
            self.run(first_line, run)?;
            context_state = Some(ContextState {
                position: self.chunk.position(run.end),
                line: line
                    + if self.selects_records {
                        run.lines(self.text, self.compiled.selection.terminator)
                    } else {
                        run.count
                    },
                after_left: context.after,
            });
        }
        self.rest_of_function(&mut context_state, function.end.min(end))?;
        self.after_context(&mut context_state, end)
    }

    /// Moves on to the function that holds a run. Says whether the run has none, and the one before it had.
    fn enter_function(&mut self, run: &Run) -> bool {
        let Request { code, details, .. } = &self.compiled.config.request;
        let Some(functions) = self.functions.as_mut().filter(|_| code.show_function) else { return false };
        functions.holder = functions.holders.holder_of(run.start);
        let title = functions.holder.map(|holder| self.chunk.position(holder.title));
        let has_moved = std::mem::replace(&mut functions.title, title) != title && details.function_lines;
        functions.title_is_due = has_moved && functions.holder.is_some_and(|holder| holder.title < run.start);
        has_moved && title.is_none()
    }

    /// Reports the title that is due, unless it lies in the context from `start` on, where it comes in its turn.
    fn title_before(&mut self, start: usize) -> Result<(), StopReason> {
        let Some(FunctionCursor { holder: Some(holder), first_line, title_is_due: true, .. }) = self.functions else {
            return Ok(());
        };
        if holder.title >= start {
            return Ok(());
        }
        // A title belongs with its run, whether or not it starts in the range.
        let eligible = self.eligible.clone();
        self.eligible = if eligible.contains(&start) { 0..usize::MAX } else { 0..0 };
        let reported = self.lines(holder.title..start, first_line + holder.title_line, Role::Context, 1);
        self.eligible = eligible;
        reported.map(drop)
    }

    /// The role of a line of context, which may be the title that is due.
    fn role_of_context(&mut self, line: &Range<usize>) -> Result<Role, MatchError> {
        match &mut self.functions {
            Some(FunctionCursor { holder: Some(holder), title_is_due: is_due @ true, .. })
                if holder.title == line.start =>
            {
                *is_due = false;
                Ok(Role::Function)
            }
            _ => self.role_past_limit(line),
        }
    }

    /// The definition that is reported whole around a run, or else the run's start.
    fn extent_around(&mut self, run: &Run) -> Range<usize> {
        let Some(FunctionCursor { extents, .. }) = &mut self.functions else { return run.start..run.start };
        *extents = &extents[extents.iter().take_while(|extent| extent.end <= run.start).count()..];
        extents.first().filter(|extent| extent.start <= run.start).cloned().unwrap_or(run.start..run.start)
    }

    /// Reports the lines up to `end` as context, however few the context asks for.
    fn rest_of_function(&mut self, context_state: &mut Option<ContextState>, end: usize) -> Result<(), StopReason> {
        if self.functions.is_some()
            && let Some(state) = context_state
            && let Some(start) = self.chunk.index(state.position).filter(|&start| start < end)
        {
            self.lines(start..end, state.line, Role::Context, u64::MAX)?;
            let lines = count_byte(&self.text[start..end], b'\n');
            let after_left = state.after_left.saturating_sub(lines);
            *state = ContextState { position: self.chunk.position(end), line: state.line + lines, after_left };
        }
        Ok(())
    }

    /// Prints the context that is owed, as far as `end`.
    fn after_context(&mut self, context_state: &mut Option<ContextState>, end: usize) -> Result<(), StopReason> {
        if let Some(context_state) = context_state.as_mut().filter(|context_state| context_state.after_left > 0) {
            let start = self.chunk.index(context_state.position).unwrap_or(0);
            let (end, most) = match context_state.after_left {
                records if self.selects_records => {
                    (self.job.framing.skip(&self.text[..end], start, records).0, u64::MAX)
                }
                lines => (end, lines),
            };
            context_state.position =
                self.chunk.position(self.lines(start..end, context_state.line, Role::Context, most)?);
        }
        Ok(())
    }

    /// Where the last `wanted` of some whole frames start, and how many lines they have.
    fn go_back(&self, frames: Range<usize>, wanted: u64) -> (usize, u64) {
        let mut start = frames.end;
        let mut count = 0;
        while count < wanted && start > frames.start {
            start = self.job.framing.start_of(self.text, frames.start, start - 1);
            count += 1;
        }
        let lines = || count_byte(&self.text[start..frames.end], self.compiled.selection.terminator);
        (start, if self.selects_records { lines() } else { count })
    }

    #[inline]
    fn run(&mut self, first_line: u64, run: &Run) -> Result<(), StopReason> {
        let lines = &self.text[run.start..run.end];
        if run.count > 1 && self.reports_blocks() {
            return self
                .line(run.start..run.end, first_line + run.line, Role::Selected)
                .map(|()| self.counts.selected += run.count - 1);
        } else if run.count == 1 && !self.selects_records {
            return self.line(run.start..run.end, first_line + run.line, Role::Selected);
        }
        let is_verbatim = self.compiled.config.request.excerpt == Excerpt::Line
            && self.compiled.config.request.report == Report::Results
            && self.compiled.config.request.context.is_none()
            && self.job.input_goal.is_verbatim
            && lines.last() == Some(&self.compiled.selection.terminator);
        if is_verbatim && !(self.stops_at_nul && memchr(0, lines).is_some()) && !self.hides(lines) {
            (self.visitor)(Item::JoinedLines(lines));
            self.counts.selected += run.count;
            return Ok(());
        }
        let most = self.counts.selected + run.count;
        let recorded = self.lines(run.start..run.end, first_line + run.line, Role::Selected, u64::MAX);
        // Each line of a record has been counted, and the record counts once.
        self.counts.selected = self.counts.selected.min(most);
        recorded.map(drop)
    }

    /// Records at most `most` lines, and returns where they end.
    fn lines(&mut self, lines: Range<usize>, first: u64, role: Role, most: u64) -> Result<usize, StopReason> {
        let mut start = lines.start;
        let mut done = 0;
        while start < lines.end && done < most {
            let end = memchr(self.compiled.selection.terminator, &self.text[start..lines.end])
                .map_or(lines.end, |length| start + length + 1);
            self.line(start..end, first + done, role)?;
            start = end;
            done += 1;
        }
        Ok(start)
    }

    /// Past its limit, ripgrep still shows a line of context that matches as selected.
    fn role_past_limit(&self, line: &Range<usize>) -> Result<Role, MatchError> {
        let Compiled { selection, config, .. } = self.compiled;
        if config.limit.is_none()
            || !config.request.policy.selects_past_limit
            || config.logs.is_some()
            || config.request.code.chooses_matches()
            || selection.is_multiline()
            || config.request.context == Some(Context::PASSTHRU)
        {
            return Ok(Role::Context);
        }
        let matches = first_match_position(&*selection.search, self.text, line.clone())?.is_some();
        Ok(if matches != selection.invert { Role::Selected } else { Role::Context })
    }

    fn line(&mut self, line: Range<usize>, number: u64, role: Role) -> Result<(), StopReason> {
        let role = if role == Role::Context { self.role_of_context(&line)? } else { role };
        let Compiled { selection, config: Config { request, criteria, .. }, .. } = self.compiled;
        let Request { excerpt, report, details, .. } = request;
        let text = self.text;
        let separator_is_due = std::mem::take(&mut self.separator_is_due);
        if !self.eligible.contains(&line.start) {
            return Ok(());
        }
        if self.stops_at_nul
            && let Some(nul) = memchr(0, &text[line.clone()])
        {
            return Err(StopReason::Binary(self.offsets.at(line.start + nul)));
        }
        if separator_is_due {
            (self.visitor)(Item::GroupBreak);
        }
        self.counts.selected += u64::from(role == Role::Selected);

        let has_hits = (role == Role::Selected) != selection.invert && role != Role::Function;
        let is_whole = (*excerpt == Excerpt::Line || role == Role::Function) && *report == Report::Results;
        self.spans.clear();
        self.replaced.spans.clear();
        if has_hits && (!is_whole || self.needs_spans || self.compiled.replacer.is_some()) {
            let empties = if is_whole || details.count_matches { Empties::Keep } else { Empties::Skip };
            let mut replacing =
                self.compiled.replacer.as_ref().filter(|_| is_whole).map(|replacer| {
                    Replacing::new(replacer, selection, text, &line, std::mem::take(&mut self.replaced))
                });
            let mut matches =
                self.matches.take().unwrap_or_else(|| KeptMatches::new(self.compiled, self.job, self.chunk).into());
            matches.in_lines(line.clone(), empties, |hit, searched_from| {
                replacing.iter_mut().for_each(|replacing| replacing.add(hit, searched_from));
                self.counts.matches += u64::from(role == Role::Selected);
                if is_whole && !self.needs_spans {
                    replacing.iter_mut().for_each(Replacing::keep_first_span);
                } else if is_whole {
                    self.spans.add(hit.start - line.start..hit.end - line.start);
                    self.spans.distances.extend(criteria.query.max_distance.map(|_| hit.distance));
                } else if *report == Report::Results {
                    self.excerpt(hit, number, (hit.start - line.start + 1) as u64, role);
                }
                Ok(())
            })?;
            self.matches = Some(matches);
            if let Some(replacing) = replacing {
                self.replaced = replacing.finish()?;
            }
        }
        if is_whole && !self.hides(&text[line.clone()]) {
            let first_match = line.start + self.spans.iter().next().map_or(0, |span| span.start);
            let offset = self.offset(line.start);
            let place = self.place(number, offset, first_match);
            (self.visitor)(Item::Line(&Line {
                role,
                place,
                index: line.start,
                text: &text[line],
                spans: &self.spans,
                replaced: Some(&self.replaced).filter(|replaced| !replaced.spans.is_empty()),
                is_multiline: selection.is_multiline(),
                function: self.functions.as_ref().filter(|_| role == Role::Selected).and_then(|functions| {
                    let Holder { name, title_line, last_line, .. } = functions.holder?;
                    let [line, last_line] = [title_line, last_line].map(|line| functions.first_line + line);
                    Some(Function { name: &text[name.clone()], line, last_line })
                }),
            }));
        }
        Ok(())
    }

    /// The place of a result whose first match is at `index`.
    #[inline]
    fn place(&self, line: u64, offset: u64, index: usize) -> Place {
        self.job.info.places.relocate(Place { line, offset, ..Place::default() }, self.chunk.position(index))
    }

    #[inline]
    fn offset(&mut self, index: usize) -> u64 {
        if self.compiled.config.request.details.byte_offsets { self.offsets.at(index) } else { 0 }
    }

    /// Whether text that is due must be left out.
    #[inline]
    fn hides(&mut self, text: &[u8]) -> bool {
        let hides = self.checks_text && str::from_utf8(text).is_err();
        self.counts.has_hidden |= hides && self.compiled.config.request.reading.binary == Binary::Notice;
        hides
    }
}
