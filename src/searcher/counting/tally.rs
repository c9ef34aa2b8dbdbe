//! Adds the results of chunks to the workers' tables.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use memchr::memchr;
use thread_local::ThreadLocal;

use super::table::Table;
use super::values::ValueCounts;
use crate::input::Chunk;
use crate::logs::fields::FieldReader;
use crate::matcher::{Empties, Hit, MatchError, MatchResult, NeedleId};
use crate::searcher::compiled::Compiled;
use crate::searcher::count_key::Key;
use crate::searcher::events::Counts;
use crate::searcher::filter::{KeptMatches, distinct_lines};
use crate::searcher::found::{Run, prefetching};
use crate::searcher::job::Job;
use crate::searcher::merge::{Merged, Reported};
use crate::searcher::replacing::MatchExpander;

const MAX_VALUE_BYTES: u64 = 4 << 30;

/// A table holds a needle by its number, and a time by its count of units, until the end.
pub(in crate::searcher) struct Tally {
    key: Arc<Key>,
    tables: ThreadLocal<RefCell<Table>>,
    value_bytes: AtomicU64,
}

impl Tally {
    pub fn new(key: Arc<Key>) -> Self {
        Self { key, tables: ThreadLocal::new(), value_bytes: 0.into() }
    }

    pub fn add(
        &self,
        compiled: &Compiled,
        job: &Job,
        chunk: &Chunk,
        merged: &Merged,
        counts: &mut Counts,
    ) -> MatchResult {
        let table = &mut *self.tables.get_or_default().borrow_mut();
        let before = table.value_bytes();
        let mut adder = Adder {
            compiled,
            job,
            chunk,
            text: chunk.text(),
            key: &self.key,
            table,
            counts,
            expander: MatchExpander::default(),
        };
        match &merged.reported {
            Reported::Counted(count) => {
                adder.counts.selected += count;
                adder.table.add(&job.info.path, if matches!(*self.key, Key::Path) { *count } else { 0 });
            }
            Reported::Hits(listed) => {
                adder.counts.selected += listed.len() as u64;
                listed.iter().try_for_each(|listed| adder.add_match(listed.hit))?;
            }
            Reported::Sequences(selected) => {
                adder.counts.selected += selected.sites.len() as u64;
                for site in &selected.sites {
                    adder.text = &site.letters;
                    adder.add_match(Hit::exact(0..site.letters.len(), site.needle.stranded().0))?;
                }
            }
            Reported::Lines { runs, .. } => {
                let eligible = compiled.plan.eligible(chunk);
                let among = |at: usize| runs.partition_point(|run| run.start < at);
                adder.add_runs(&runs[among(eligible.start)..among(eligible.end)])?;
            }
        }
        table.flush();
        let added = (table.value_bytes() - before) as u64;
        if self.value_bytes.fetch_add(added, Ordering::Relaxed) + added > MAX_VALUE_BYTES {
            return Err(MatchError::new(chunk.own.start, "the distinct values are over the limit of 4 GiB"));
        }
        Ok(())
    }

    pub fn finish(self) -> ValueCounts {
        let table = self.tables.into_iter().map(RefCell::into_inner).reduce(Table::merged).unwrap_or_default();
        match &*self.key {
            Key::Needle(given) => {
                let mut named = Table::default();
                for (number, count) in table.into_rows().iter() {
                    let id = NeedleId(number.first_chunk().copied().map_or(0, u32::from_ne_bytes));
                    named.add(given.get(id), count);
                }
                ValueCounts::of_values(named.into_rows())
            }
            Key::Time(unit) => {
                let units = |bytes: &[u8]| bytes.first_chunk().copied().map_or(0, i64::from_ne_bytes);
                ValueCounts::of_times(
                    *unit,
                    table.into_rows().iter().map(|(bytes, count)| (units(bytes), count)).collect(),
                )
            }
            Key::Template(_) | Key::Field(_) | Key::Path => ValueCounts::of_values(table.into_rows()),
        }
    }
}

struct Adder<'a> {
    compiled: &'a Compiled,
    job: &'a Job,
    chunk: &'a Chunk,
    text: &'a [u8],
    key: &'a Key,
    table: &'a mut Table,
    counts: &'a mut Counts,
    expander: MatchExpander,
}

impl Adder<'_> {
    #[inline]
    fn add_match(&mut self, hit: Hit) -> MatchResult {
        self.counts.matches += 1;
        let Key::Template(template) = self.key else {
            self.table.add(&hit.needle.0.to_ne_bytes(), 1);
            return Ok(());
        };
        let text = self.text;
        let ends_with_cr = text[..hit.end].ends_with(b"\r") && text.get(hit.end).is_none_or(|&next| next == b'\n');
        let last_end = hit.end - usize::from(ends_with_cr);
        self.table.add(self.expander.expand(template, &self.compiled.selection, text, hit, last_end)?, 1);
        Ok(())
    }

    fn add_runs(&mut self, runs: &[Run]) -> MatchResult {
        let Self { text, compiled, job, key, .. } = *self;
        match key {
            Key::Field(name) => {
                let mut fields = FieldReader::new([&name[..]]);
                self.for_each_first_line(runs, |table, line| {
                    let line = text[line.clone()].strip_suffix(&[compiled.selection.terminator]).unwrap_or(&text[line]);
                    fields.read(line);
                    fields.value(line, 0).into_iter().for_each(|value| table.add(value, 1));
                });
            }
            Key::Time(unit) => {
                let mut times = job.log.as_ref().and_then(|log| log.cursor(self.chunk, text.len()));
                // Lines in one second are counted together, which spares a division and a hash for most.
                let (mut second, mut count) = (0, 0);
                let add = |table: &mut Table, second: i64, count| {
                    table.add(&second.div_euclid(unit.seconds()).to_ne_bytes(), count)
                };
                self.for_each_first_line(runs, |table, line| {
                    let Some(times) = &mut times else { return };
                    if times.records.is_repeat(line.start) {
                        count += 1;
                    } else if let Some(time) = times.time_of(line) {
                        if time.wall.seconds != second {
                            add(table, std::mem::replace(&mut second, time.wall.seconds), std::mem::take(&mut count));
                        }
                        count += 1;
                    }
                });
                add(self.table, second, count);
            }
            Key::Template(_) | Key::Needle(_) | Key::Path => {
                let mut matches = KeptMatches::new(compiled, job, self.chunk);
                self.counts.selected += runs.iter().map(|run| run.count).sum::<u64>();
                for lines in distinct_lines(runs) {
                    matches.in_lines(lines, Empties::Skip, |hit, _| self.add_match(hit))?;
                }
            }
        }
        Ok(())
    }

    /// Calls `visit` with the first line of each selected frame, which for a line is all of it.
    #[inline(always)]
    fn for_each_first_line(&mut self, runs: &[Run], mut visit: impl FnMut(&mut Table, Range<usize>)) {
        let Self { compiled, job, .. } = *self;
        let is_one_line = !compiled.selects_records() && !compiled.selection.is_multiline();
        for run in prefetching(runs, self.text) {
            self.counts.selected += run.count;
            if is_one_line && run.count == 1 {
                visit(self.table, run.start..run.end);
                continue;
            }
            let text = &self.text[..run.end];
            let mut start = run.start;
            while start < run.end {
                let end =
                    memchr(compiled.selection.terminator, &text[start..]).map_or(run.end, |length| start + length + 1);
                visit(self.table, start..end);
                start = match (compiled.selects_records(), run.count) {
                    (_, 1) => run.end,
                    (true, _) => job.framing.skip(text, start, 1).0,
                    (false, _) => end,
                };
            }
        }
    }
}
