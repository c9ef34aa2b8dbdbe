//! Finds the records, or sites, of one chunk of sequences. A record that crosses a chunk boundary is left for the merge.

use std::ops::Range;
use std::sync::Arc;

use crate::framing::sequences::{Broken, ParsedSequences, Record, SequenceFormat, stored_letters};
use crate::input::Chunk;
use crate::matcher::{Flow, Hit, Lookaround, MatchResult, NeedleId};
use crate::request::{Excerpt, Request, Unit};
use crate::searcher::plan::compiled::Compiled;
use crate::searcher::plan::scan_plan::{Goal, InputGoal};
use crate::searcher::plan::selection::Selection;

/// A match in a sequence.
pub(crate) struct FoundSite {
    pub id: Arc<[u8]>,
    pub start: u64,
    pub length: usize,
    pub distance: u8,
    pub needle: NeedleId,
    /// The site's letters as they are stored, if they are to be shown.
    pub letters: Box<[u8]>,
}

/// Selected records, or sites: how many, and if they are to be printed, which.
#[derive(Default)]
pub(crate) struct Selected {
    pub count: u64,
    pub records: Vec<Range<usize>>,
    pub sites: Vec<FoundSite>,
}

/// Some letters of a sequence.
#[derive(Clone, Default)]
pub(super) struct LetterBuffer {
    pub(super) searched: Vec<u8>,
    /// Empty unless they are to be shown.
    pub(super) stored: Vec<u8>,
}

/// The chunk's part of a record that began earlier. Its sites count from the chunk's first letter.
pub(super) struct Lead {
    /// As many as it takes to search across the chunk boundary.
    pub(super) first: LetterBuffer,
    pub(super) length: usize,
    pub(super) selected: Selected,
    /// Where the record ends, if it does in this chunk.
    pub(super) end: Option<usize>,
}

/// A record that starts in the chunk and may go on.
pub(super) struct StartedRecord {
    pub(super) id: Arc<[u8]>,
    pub(super) start: usize,
    pub(super) length: usize,
    pub(super) has_hit: bool,
}

#[derive(Default)]
pub(crate) struct FoundSequences {
    pub(super) lead: Option<Lead>,
    pub selected: Selected,
    pub(super) opening: Option<StartedRecord>,
    /// The last letters of the lead or the opening, whichever is open.
    pub(super) last: LetterBuffer,
    pub(super) newlines: u64,
    pub broken: Option<Broken>,
}

impl FoundSequences {
    pub fn footprint(&self) -> usize {
        let size = |selected: &Selected| size_of_val(&selected.records[..]) + size_of_val(&selected.sites[..]);
        size(&self.selected) + self.lead.as_ref().map_or(0, |lead| size(&lead.selected))
    }
}

/// Searches the sequences of one input.
#[derive(Clone, Copy)]
pub(crate) struct SequenceSearcher<'a> {
    pub(super) selection: &'a Selection,
    pub(super) unit: Unit,
    /// Whether a site is reported with its letters as they are stored.
    keeps_letters: bool,
    input_goal: InputGoal,
}

impl<'a> SequenceSearcher<'a> {
    pub fn new(compiled: &'a Compiled, input_goal: InputGoal) -> Self {
        let Request { unit, excerpt, .. } = compiled.config.request;
        let keeps_letters = matches!(unit, Unit::Site(_)) && excerpt == Excerpt::Match;
        Self { selection: &compiled.selection, unit, keeps_letters, input_goal }
    }

    /// How many letters it takes to search one start.
    pub(super) fn span(self) -> usize {
        self.selection.reach.before + self.selection.reach.after
    }

    /// Adds the sites in `starts` to `found`. `place` gives a hit's record, and its start there.
    pub(super) fn sites(
        self,
        (letters, stored): (&[u8], &[u8]),
        starts: Range<usize>,
        found: &mut Selected,
        mut place: impl FnMut(usize) -> (Arc<[u8]>, u64),
    ) -> MatchResult {
        self.selection.hits(letters, starts, |Hit { start, end, distance, needle }| {
            found.count += 1;
            if self.input_goal.goal == Goal::Results {
                let (id, at) = place(start);
                let letters = stored.get(start..end).unwrap_or_default().into();
                found.sites.push(FoundSite { id, start: at, length: end - start, distance, needle, letters });
            }
            if found.count < self.input_goal.limit { Flow::Continue } else { Flow::Stop }
        })
    }

    /// For each record, whether it has a hit in `starts`. `ends` has where each ends in the text.
    fn hits_by_record(self, text: &[u8], starts: Range<usize>, ends: &[usize]) -> MatchResult<Vec<bool>> {
        let mut has_hit = vec![self.selection.hits_every_line(); ends.len()];
        let mut record = 0;
        if !self.selection.hits_every_line() {
            self.selection.lines(text, starts, |hit| {
                record += ends[record..].iter().take_while(|&&end| end < hit.start).count();
                has_hit.get_mut(record).map_or(Flow::Stop, |has_hit| {
                    *has_hit = true;
                    Flow::SkipTo(ends[record] + 1)
                })
            })?;
        }
        Ok(has_hit)
    }

    fn hits_by_id(self, text: &[u8], records: &[Record]) -> MatchResult<Vec<bool>> {
        let mut ids = Vec::new();
        let mut ends = Vec::new();
        for record in records {
            ids.extend(record.id.iter().flat_map(|id| &text[id.clone()]));
            ends.push(ids.len());
            ids.push(b'\n');
        }
        let has_hit = self.hits_by_record(&ids, 0..ids.len(), &ends)?;
        Ok(has_hit.into_iter().zip(records).map(|(has_hit, record)| has_hit && record.id.is_some()).collect())
    }

    /// Adds a whole record, if it is selected.
    pub(super) fn select(self, has_hit: bool, stored: Range<usize>, selected: &mut Selected) {
        if has_hit != self.selection.invert && !matches!(self.unit, Unit::Site(_)) {
            selected.count += 1;
            selected.records.extend((self.input_goal.goal == Goal::Results).then_some(stored));
        }
    }

    /// The letters of the records as they are stored, each at the place of the one that is searched.
    fn stored_letters(self, format: SequenceFormat, text: &[u8], records: &[Record]) -> Vec<u8> {
        let mut stored = Vec::new();
        for record in records.iter().filter(|_| self.keeps_letters) {
            stored.extend(stored_letters(format, text, record).take(record.letters.len()));
            stored.resize(record.letters.end + 1, b'\n');
        }
        stored
    }

    pub fn find(self, format: SequenceFormat, chunk: &Chunk) -> MatchResult<FoundSequences> {
        let parsed = ParsedSequences::new(format, chunk.text(), chunk.own.clone(), chunk.is_last);
        let text = chunk.text();
        let Lookaround { before, after, .. } = self.selection.reach;
        let letters = parsed.letters();
        let records = &parsed.records[..];
        let span = self.span();
        let stored = self.stored_letters(format, text, records);
        let copy = |range: Range<usize>| LetterBuffer {
            searched: letters[range.clone()].into(),
            stored: stored.get(range).unwrap_or_default().into(),
        };
        let mut found =
            FoundSequences { newlines: parsed.newlines, broken: parsed.broken, ..FoundSequences::default() };

        // The merge searches the starts that cannot see enough from here.
        let lead = records.first().filter(|first| first.id.is_none());
        let open = records.last().filter(|_| parsed.is_open);
        let end = open.map_or(letters.len(), |open| open.letters.end.saturating_sub(after).max(open.letters.start));
        let lead_end = lead.map_or(0, |lead| lead.letters.end + 1).min(end);
        let start = if lead.is_some_and(|lead| lead.letters.len() >= span) { before } else { lead_end };

        let mut lead_sites = Selected::default();
        let has_hit = match self.unit {
            Unit::SequenceById => self.hits_by_id(text, records)?,
            Unit::Sequence(_) | Unit::Line | Unit::Occurrence(_) => {
                self.hits_by_record(letters, start..end, &Vec::from_iter(records.iter().map(|one| one.letters.end)))?
            }
            Unit::Site(_) => {
                let unnamed = Arc::<[u8]>::default();
                let mut current = None::<(&Record, Arc<[u8]>)>;
                self.sites((letters, &stored), start..lead_end, &mut lead_sites, |at| (unnamed.clone(), at as u64))?;
                self.sites((letters, &stored), lead_end..end, &mut found.selected, |at| {
                    current.take_if(|(record, _)| record.letters.end < at);
                    let (record, id) = current.get_or_insert_with(|| {
                        let record = &records[records.partition_point(|record| record.letters.end < at)];
                        (record, text[record.id.clone().unwrap_or_default()].into())
                    });
                    (id.clone(), (at - record.letters.start) as u64)
                })?;
                vec![false; records.len()]
            }
        };

        for (number, (record, has_hit)) in (1..).zip(records.iter().zip(has_hit)) {
            let is_open = parsed.is_open && number == records.len();
            let length = record.letters.len();
            match record.id.clone() {
                None => {
                    let mut selected = std::mem::take(&mut lead_sites);
                    selected.count += u64::from(has_hit);
                    let end = (!is_open).then_some(record.stored.end);
                    found.lead = Some(Lead { first: copy(0..length.min(span)), length, selected, end });
                }
                Some(id) if is_open => {
                    found.opening =
                        Some(StartedRecord { id: text[id].into(), start: record.stored.start, length, has_hit })
                }
                Some(_) => self.select(has_hit, record.stored.clone(), &mut found.selected),
            }
        }
        found.last = open
            .map(|open| copy(open.letters.end - open.letters.len().min(span)..open.letters.end))
            .unwrap_or_default();
        Ok(found)
    }
}
