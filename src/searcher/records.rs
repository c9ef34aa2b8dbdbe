//! Turns a chunk's settled lines and hits into records for the output.

use std::ops::{ControlFlow, Range};

use memchr::{memchr, memchr2, memrchr, memrchr_iter, memrchr2};

use super::hits::Listed;
use super::lines::Run;
use super::merge::{ContextState, Merged, Records};
use super::sequences::Selected;
use super::settings::{Binary, Excerpt, NUL_REACH, Settings, Unit};
use crate::input::{Chunk, Offsets};
use crate::matcher::{Empties, Hit, MatchError, Strand};
use crate::printer::{Counts, InputLabel, Line, MatchSpans, Occurrence, OutputBuffer, Place, Report, Role, bed};
use crate::simd::prefetch;

const PREFETCH_RUNS: usize = 16;
/// A line number or an offset, and its colon.
const USUAL_PREFIX: usize = 12;

/// Why an input's output must stop.
pub(super) enum StopReason {
    /// A record that was due holds a NUL, so the input is binary from there on.
    Binary,
    Failed(MatchError),
}

impl From<MatchError> for StopReason {
    fn from(failure: MatchError) -> Self {
        Self::Failed(failure)
    }
}

pub(super) struct Recorder<'a, 'p> {
    settings: &'a Settings,
    label: &'a InputLabel,
    chunk: &'a Chunk,
    text: &'a [u8],
    out: &'a mut OutputBuffer<'p>,
    offsets: Offsets<'a>,
    eligible: Range<usize>,
    stops_at_nul: bool,
    checks_text: bool,
    needs_spans: bool,
    /// No NUL lies within reach of the hits so far, up to here.
    clean_to: usize,
    /// Whether the next line starts a new group.
    separator_is_due: bool,
    spans: MatchSpans,
    pub tally: Counts,
}

impl<'a, 'p> Recorder<'a, 'p> {
    pub fn new(settings: &'a Settings, label: &'a InputLabel, chunk: &'a Chunk, out: &'a mut OutputBuffer<'p>) -> Self {
        Self {
            settings,
            label,
            chunk,
            text: chunk.text(),
            out,
            offsets: chunk.offsets(),
            eligible: settings.eligible(chunk),
            stops_at_nul: settings.stops_at_nul(),
            checks_text: settings.checks_text(),
            needs_spans: settings.format.needs_spans(),
            clean_to: 0,
            separator_is_due: false,
            spans: MatchSpans::default(),
            tally: Counts::default(),
        }
    }

    pub fn record(&mut self, merged: &Merged) -> Result<(), StopReason> {
        match &merged.records {
            Records::Counted(count) => self.tally = Counts { selected: *count, matches: *count, ..self.tally },
            Records::Sequences(selected) => self.sequences(selected),
            Records::Hits(listed) => listed.iter().try_for_each(|&listed| self.listed(merged.first_line, listed))?,
            Records::Lines { runs, context_state, complete_end } => {
                self.runs(merged.first_line, runs, *context_state, *complete_end)?
            }
        }
        Ok(())
    }

    fn sequences(&mut self, Selected { records, sites, .. }: &Selected) {
        let Settings { format, needles, excerpt, .. } = self.settings;
        records.iter().for_each(|record| bed::record(self.out, &self.text[record.clone()]));
        for site in sites {
            let (needle, strand) = site.needle.stranded();
            let letters = (*excerpt == Excerpt::Match).then_some(&*site.letters);
            let span = site.start..site.start + site.length as u64;
            let sign = if strand == Strand::Forward { b'+' } else { b'-' };
            let row =
                bed::Row { id: &site.id, span, needle: needles.get(needle), distance: site.distance, sign, letters };
            bed::row(self.out, format, self.label, &row);
        }
        let count = (records.len() + sites.len()) as u64;
        self.tally = Counts { selected: count, matches: count, ..self.tally };
    }

    fn runs(
        &mut self,
        first_line: u64,
        runs: &[Run],
        mut context_state: Option<ContextState>,
        end: usize,
    ) -> Result<(), StopReason> {
        self.out.expect(runs.iter().map(|run| run.end - run.start + USUAL_PREFIX).sum());
        let Some(context) = self.settings.context else {
            return runs.iter().enumerate().try_for_each(|(number, run)| {
                // The search has long left these lines behind, and with them the cache.
                if let Some(later) = runs.get(number + PREFETCH_RUNS) {
                    prefetch(self.text, later.start);
                    prefetch(self.text, later.end - 1);
                }
                self.run(first_line, run)
            });
        };
        for run in runs {
            self.after_context(&mut context_state, run.start)?;
            let printed_to = context_state.and_then(|context_state| self.chunk.index(context_state.position));
            let (start, before) = self.go_back(printed_to.unwrap_or(0)..run.start, context.before);
            self.separator_is_due = context_state.is_some() && printed_to != Some(start);
            let line = first_line + run.line;
            self.lines(start..run.start, line.saturating_sub(before), Role::Context, u64::MAX)?;
            self.run(first_line, run)?;
            context_state = Some(ContextState {
                position: self.chunk.position(run.end),
                line: line + run.count,
                after_left: context.after,
            });
        }
        self.after_context(&mut context_state, end)
    }

    /// Prints the context that is owed, as far as `end`.
    fn after_context(&mut self, context_state: &mut Option<ContextState>, end: usize) -> Result<(), StopReason> {
        if let Some(context_state) = context_state.as_mut().filter(|context_state| context_state.after_left > 0) {
            let start = self.chunk.index(context_state.position).unwrap_or(0);
            context_state.position = self.chunk.position(self.lines(
                start..end,
                context_state.line,
                Role::Context,
                context_state.after_left,
            )?);
        }
        Ok(())
    }

    /// Where the last `wanted` of some whole lines start, and how many that is.
    fn go_back(&self, lines: Range<usize>, wanted: u64) -> (usize, u64) {
        let Some(earlier) = self.text.get(lines.start..lines.end.saturating_sub(1)).filter(|_| !lines.is_empty())
        else {
            return (lines.end, 0);
        };
        let starts = memrchr_iter(self.settings.selection.terminator, earlier).map(|length| lines.start + length + 1);
        starts.chain([lines.start]).zip(1..=wanted).last().unwrap_or((lines.end, 0))
    }

    #[inline]
    fn run(&mut self, first_line: u64, run: &Run) -> Result<(), StopReason> {
        let format = &self.settings.format;
        let lines = &self.text[run.start..run.end];
        if run.count == 1 {
            return self.line(run.start..run.end, first_line + run.line, Role::Selected);
        }
        let is_verbatim = self.settings.excerpt == Excerpt::Line
            && self.settings.report == Report::Records
            && self.settings.context.is_none()
            && format.is_verbatim(self.label)
            && lines.last() == Some(&format.terminator);
        if is_verbatim && !(self.stops_at_nul && memchr(0, lines).is_some()) && !self.hides(lines) {
            self.out.put(lines);
            self.tally.selected += run.count;
            return Ok(());
        }
        self.lines(run.start..run.end, first_line + run.line, Role::Selected, u64::MAX).map(drop)
    }

    /// Records at most `most` lines, and returns where they end.
    fn lines(&mut self, lines: Range<usize>, first: u64, role: Role, most: u64) -> Result<usize, StopReason> {
        let mut start = lines.start;
        let mut done = 0;
        while start < lines.end && done < most {
            let length = memchr(self.settings.selection.terminator, &self.text[start..lines.end]);
            let end = length.map_or(lines.end, |length| start + length + 1);
            self.line(start..end, first + done, role)?;
            start = end;
            done = done + 1;
        }
        Ok(start)
    }

    fn line(&mut self, line: Range<usize>, number: u64, role: Role) -> Result<(), StopReason> {
        let Settings { selection, format, excerpt, report, .. } = self.settings;
        let text = self.text;
        let separator_is_due = std::mem::take(&mut self.separator_is_due);
        if !self.eligible.contains(&line.start) {
            return Ok(());
        }
        if self.stops_at_nul && memchr(0, &text[line.clone()]).is_some() {
            return Err(StopReason::Binary);
        }
        if separator_is_due {
            format.group_separator(self.out);
        }
        self.tally.selected += u64::from(role == Role::Selected);

        let has_hits = (role == Role::Selected) != selection.invert;
        let is_whole = *excerpt == Excerpt::Line && *report == Report::Records;
        self.spans.clear();
        if has_hits && (!is_whole || self.needs_spans) {
            let empties = if is_whole { Empties::Keep } else { Empties::Skip };
            selection.disjoint_hits(text, line.clone(), empties, |hit| {
                self.tally.matches += u64::from(role == Role::Selected);
                if is_whole {
                    self.spans.add(hit.start - line.start..hit.end - line.start);
                    self.spans.distances.extend(format.distances.then_some(hit.distance));
                } else if *report == Report::Records {
                    self.excerpt(hit, number, (hit.start - line.start + 1) as u64, role);
                }
                ControlFlow::Continue(())
            })?;
        }
        if is_whole && !self.hides(&text[line.clone()]) {
            let place = Place { line: number, column: 0, offset: self.offset(line.start) };
            format.line(self.out, self.label, &Line { role, place, text: &text[line], spans: &self.spans });
        }
        Ok(())
    }

    #[inline]
    fn offset(&mut self, index: usize) -> u64 {
        if self.settings.format.byte_offsets { self.offsets.at(index) } else { 0 }
    }

    /// Prints a hit of a line search, alone or in its window.
    fn excerpt(&mut self, hit: Hit, line: u64, column: u64, role: Role) {
        let place = Place { line, column, offset: self.offset(hit.start) };
        let shown = self.shown(hit);
        let span = hit.start - shown.start..hit.end - shown.start;
        let text = &self.text[shown];
        if !self.hides(text) {
            self.settings.format.excerpt(self.out, self.label, role, place, text, span);
        }
    }

    /// Whether text that is due must be left out.
    #[inline]
    fn hides(&mut self, text: &[u8]) -> bool {
        let hides = self.checks_text && str::from_utf8(text).is_err();
        self.tally.has_hidden |= hides && self.settings.binary == Binary::Notice;
        hides
    }

    #[inline]
    fn listed(&mut self, first_line: u64, Listed { hit, line }: Listed) -> Result<(), StopReason> {
        let Settings { format, excerpt, unit, .. } = self.settings;
        if *unit == Unit::Lines {
            self.check_near(hit)?;
            self.excerpt(hit, first_line + line, 0, Role::Selected);
        } else {
            let offset = self.offsets.at(hit.start);
            let shown = self.shown(hit);
            let occurrence = Occurrence {
                place: Place { line: first_line + line, column: 0, offset },
                length: self.offsets.at(hit.end) - offset,
                distance: hit.distance,
                needle: || self.settings.needles.spelled(hit.needle),
                span: hit.start - shown.start..hit.end - shown.start,
                text: (*excerpt != Excerpt::Nothing).then(|| &self.text[shown]),
            };
            format.occurrence(self.out, self.label, &occurrence);
        }
        self.tally.selected += 1;
        self.tally.matches += 1;
        Ok(())
    }

    /// Applies the binary rule to the part of a hit's line that is near it.
    fn check_near(&mut self, hit: Hit) -> Result<(), StopReason> {
        if !self.stops_at_nul {
            return Ok(());
        }
        let text = self.text;
        let terminator = self.settings.selection.terminator;
        let shown = self.shown(hit);
        // What an earlier hit found clean is not read again, so dense hits stay linear.
        let start = shown.start.saturating_sub(NUL_REACH).max(self.clean_to).min(shown.start);
        let rest = shown.start.max(self.clean_to)..text.len().min(shown.end + NUL_REACH);
        let before = memrchr2(0, terminator, &text[start..shown.start]).map(|length| start + length);
        let after =
            memchr2(0, terminator, text.get(rest.clone()).unwrap_or_default()).map(|length| rest.start + length);
        self.clean_to = after.unwrap_or(rest.end.max(rest.start));
        if [before, after].into_iter().flatten().any(|at| text[at] == 0) { Err(StopReason::Binary) } else { Ok(()) }
    }

    /// The bytes that a hit's record shows.
    #[inline]
    fn shown(&self, hit: Hit) -> Range<usize> {
        let Excerpt::Window(size) = self.settings.excerpt else { return hit.start..hit.end };
        let text = self.text;
        let terminator = self.settings.selection.terminator;
        let mut start = hit.start.saturating_sub(size);
        let mut end = text.len().min(hit.end + size);
        // Bytes shown as hex are not text, so they have neither lines nor characters.
        if !self.settings.format.hex {
            start = memrchr(terminator, &text[start..hit.start]).map_or(start, |length| start + length + 1);
            end = memchr(terminator, &text[hit.end..end]).map_or(end, |length| hit.end + length);
            let is_inside_character = |at: usize| self.text.get(at).is_some_and(|byte| byte & 0xc0 == 0x80);
            start = (start..=hit.start).take(4).find(|&at| !is_inside_character(at)).unwrap_or(start);
            end = (hit.end..=end).rev().take(4).find(|&at| !is_inside_character(at)).unwrap_or(end);
        }
        start..end
    }
}
