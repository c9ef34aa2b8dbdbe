//! Goes through the rows of a chunk, each a selected line, a record or a match, and reads their values.

use std::ops::Range;

use memchr::{memchr, memrchr};

use super::plan::{Value, ValuePlan};
use crate::logs::fields::FieldReader;
use crate::logs::{Moment, Resolution, StampReader, messages};
use crate::matcher::{Empties, Hit, MatchResult};
use crate::searcher::api::events::Counts;
use crate::searcher::render::replacing::MatchExpander;
use crate::searcher::render::results::MergedChunk;
use crate::searcher::search::filter::{KeptMatches, distinct_lines};
use crate::searcher::search::findings::Findings;
use crate::searcher::search::found::{FoundLines, Run, prefetching};
use crate::searcher::search::hits::FoundHits;
use crate::searcher::search::logs::TimeCursor;

/// Stands on one row at a time.
pub(super) struct RowReader<'a> {
    source: MergedChunk<'a>,
    plan: &'a ValuePlan,
    text: &'a [u8],
    terminator: u8,
    /// The row's line, or its record's first, with its terminator. It is empty where matches come with no lines.
    pub line: Range<usize>,
    hit: Hit,
    fields: FieldReader<'a>,
    /// The row's content, once its fields have been read.
    line_of_fields: Option<&'a [u8]>,
    times: Option<TimeCursor<'a>>,
    stamps: Option<StampReader<'a>>,
    /// One for each value, since each follows the matches by itself.
    expanders: Vec<MatchExpander>,
    /// The last time that was written, its step and its text.
    label: (Option<(Moment, Option<i64>)>, Vec<u8>),
    masked: Vec<u8>,
}

impl<'a> RowReader<'a> {
    pub fn new(source: MergedChunk<'a>, plan: &'a ValuePlan) -> Self {
        let (text, log) = (source.chunk.text(), source.job.log.as_ref());
        Self {
            source,
            plan,
            text,
            terminator: source.compiled.selection.terminator,
            line: 0..0,
            hit: Hit::exact(0..0, Default::default()),
            fields: FieldReader::new(plan.field_names.iter().map(Vec::as_slice)),
            line_of_fields: None,
            times: log.and_then(|log| log.cursor(source.chunk, text.len())),
            stamps: log.and_then(|log| Some(StampReader::new(log.layout.as_ref()?, Resolution::Second))),
            expanders: plan.values.iter().map(|_| MatchExpander::default()).collect(),
            label: (None, Vec::new()),
            masked: Vec::new(),
        }
    }

    /// Calls `visit` on each row, in order.
    #[inline(always)]
    pub fn for_each(&mut self, counts: &mut Counts, mut visit: impl FnMut(&mut Self) -> MatchResult) -> MatchResult {
        let MergedChunk { compiled, chunk, merged, .. } = self.source;
        match &merged.findings {
            None => counts.selected += merged.count,
            Some(Findings::Hits(FoundHits { listed, .. })) => {
                counts.selected += listed.len() as u64;
                counts.matches += listed.len() as u64;
                for listed in listed {
                    self.hit = listed.hit;
                    visit(self)?;
                }
            }
            Some(Findings::Sequences(found)) => {
                counts.selected += found.selected.sites.len() as u64;
                for site in &found.selected.sites {
                    (self.text, self.hit) =
                        (&site.letters, Hit::exact(0..site.letters.len(), site.needle.stranded().0));
                    visit(self)?;
                }
            }
            Some(Findings::Lines(FoundLines { runs, .. })) => {
                let eligible = compiled.plan.eligible(chunk);
                let among = |at: usize| runs.partition_point(|run| run.start < at);
                let runs = &runs[among(eligible.start)..among(eligible.end)];
                counts.selected += runs.iter().map(|run| run.count).sum::<u64>();
                if self.plan.has_match_rows {
                    self.for_each_match(runs, counts, visit)?
                } else {
                    self.for_each_frame(runs, visit)?
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn move_to(&mut self, start: usize, end: usize) {
        self.line = start..memchr(self.terminator, &self.text[start..end]).map_or(end, |length| start + length + 1);
        self.line_of_fields = None;
    }

    fn for_each_match(
        &mut self,
        runs: &[Run],
        counts: &mut Counts,
        mut visit: impl FnMut(&mut Self) -> MatchResult,
    ) -> MatchResult {
        let MergedChunk { compiled, job, chunk, .. } = self.source;
        let mut matches = KeptMatches::new(compiled, job, chunk);
        let needs_lines = !self.plan.needs_only_matches();
        let mut frame_end = 0;
        for lines in distinct_lines(runs) {
            matches.in_lines(lines.clone(), Empties::Skip, |hit, _| {
                if needs_lines && hit.start >= frame_end {
                    let floor = frame_end.max(lines.start);
                    if compiled.selects_records() {
                        self.move_to(job.framing.start_of(self.text, floor, hit.start), lines.end);
                        frame_end = job.framing.skip(&self.text[..lines.end], hit.start, 1).0;
                    } else {
                        let before = memrchr(self.terminator, &self.text[floor..hit.start]);
                        self.move_to(before.map_or(floor, |end| floor + end + 1), lines.end);
                        frame_end = self.line.end;
                    }
                }
                counts.matches += 1;
                self.hit = hit;
                visit(self)
            })?;
        }
        Ok(())
    }

    #[inline(always)]
    fn for_each_frame(&mut self, runs: &[Run], mut visit: impl FnMut(&mut Self) -> MatchResult) -> MatchResult {
        let MergedChunk { compiled, job, .. } = self.source;
        let selects_records = compiled.selects_records();
        let is_one_line = !selects_records && !compiled.selection.is_multiline();
        for run in prefetching(runs, self.text) {
            let mut start = run.start;
            while start < run.end {
                if is_one_line && run.count == 1 {
                    (self.line, self.line_of_fields) = (run.start..run.end, None);
                } else {
                    self.move_to(start, run.end);
                }
                visit(self)?;
                start = match (selects_records, run.count) {
                    (_, 1) => run.end,
                    (true, _) => job.framing.skip(&self.text[..run.end], start, 1).0,
                    (false, _) => self.line.end,
                };
            }
        }
        Ok(())
    }

    /// The row's line without its terminator.
    #[inline(always)]
    pub fn content(&self) -> &'a [u8] {
        let line = &self.text[self.line.clone()];
        line.strip_suffix(&[self.terminator]).unwrap_or(line)
    }

    /// Whether the row is certain to have the timestamp of the one that was last asked for its time.
    #[inline(always)]
    pub fn repeats_time(&self) -> bool {
        self.times.as_ref().is_some_and(|times| times.records.is_repeat(self.line.start))
    }

    /// The row's time as the log writes it, cut to a step of so many seconds.
    #[inline(always)]
    pub fn time(&mut self, step: Option<i64>) -> Option<Moment> {
        let time = match &mut self.times {
            Some(times) => times.time_of(self.line.clone())?,
            None => self.source.job.info.commit.as_ref()?.time,
        };
        Some(time.wall.cut_to(step))
    }

    #[inline(always)]
    fn read_fields(&mut self) -> &'a [u8] {
        if let Some(line) = self.line_of_fields {
            return line;
        }
        let line = self.content();
        self.fields.read(line);
        self.line_of_fields.insert(line)
    }

    /// The text of the plan's value with this number, if the row has it.
    #[inline(always)]
    pub fn value(&mut self, number: usize) -> MatchResult<Option<&[u8]>> {
        // Fields are the commonest values, and one comparison is quicker than a jump through a table.
        let Value::Field(place) = self.plan.values[number] else { return self.any_value(number) };
        Ok(self.field(place))
    }

    #[inline(always)]
    fn field(&mut self, place: usize) -> Option<&[u8]> {
        let line = self.read_fields();
        self.fields.value(line, place)
    }

    #[inline(always)]
    fn any_value(&mut self, number: usize) -> MatchResult<Option<&[u8]>> {
        let MergedChunk { compiled, job, .. } = self.source;
        Ok(match &self.plan.values[number] {
            Value::Template(template) => {
                let Self { text, hit, .. } = *self;
                let ends_with_cr =
                    text[..hit.end].ends_with(b"\r") && text.get(hit.end).is_none_or(|&next| next == b'\n');
                Some(self.expanders[number].expand(
                    template,
                    &compiled.selection,
                    text,
                    hit,
                    hit.end - usize::from(ends_with_cr),
                )?)
            }
            Value::Needle(given) => Some(given.get(self.hit.needle)),
            Value::Field(place) => self.field(*place),
            Value::Time(step) => self.time(*step).map(|time| self.label_of(time, *step)),
            Value::Path => Some(&job.info.path),
            Value::Message(place) => Some(self.message(*place)),
        })
    }

    fn label_of(&mut self, time: Moment, step: Option<i64>) -> &[u8] {
        let (known, text) = &mut self.label;
        if known.replace((time, step)) != Some((time, step)) {
            text.clear();
            time.write_label(step, text);
        }
        text
    }

    fn message(&mut self, place: usize) -> &[u8] {
        let line = self.content();
        self.masked.clear();
        // Most lines of a log that is not structured have neither field, and need not be parsed to see that.
        let may_have_field = line.ends_with(b"}")
            || line.ends_with(b"}\r")
            || memchr::memchr_iter(b'=', line)
                .any(|at| line[..at].ends_with(b"msg") || line[..at].ends_with(b"message"));
        for place in (place..place + 2).filter(|_| may_have_field) {
            self.read_fields();
            if let Some(message) = self.fields.value(line, place) {
                messages::mask(message, &mut self.masked);
                return &self.masked;
            }
        }
        let rest = self.stamps.as_mut().map(|stamps| stamps.after_timestamp(&self.text[self.line.start..], line.len()));
        messages::mask(rest.as_deref().unwrap_or(line), &mut self.masked);
        &self.masked
    }
}
