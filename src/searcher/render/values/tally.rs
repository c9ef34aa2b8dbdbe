//! Adds the rows of chunks to the workers' tables, or hands them to the sink.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use bstr::ByteSlice;
use thread_local::ThreadLocal;

use super::counts::ValueCounts;
use super::groups::{FinishedGroups, GroupTable};
use super::key;
use super::plan::{Value, ValuePlan};
use super::rows::RowReader;
use super::table::CountTable;
use crate::error::SearchError;
use crate::logs::fields::Quantity;
use crate::logs::{Moment, messages};
use crate::matcher::{MatchError, MatchResult};
use crate::searcher::api::events::Counts;
use crate::searcher::api::item::{Item, Place, ValueRow};
use crate::searcher::render::results::MergedChunk;
use crate::searcher::search::logs::FieldNames;
use crate::simd::count_byte;

const MAX_VALUE_BYTES: u64 = 4 << 30;

/// What one worker has gathered. A search uses only one of the two.
struct Gathered {
    table: CountTable,
    groups: GroupTable,
}

impl Gathered {
    fn bytes(&self) -> usize {
        self.table.value_bytes() + self.groups.bytes()
    }
}

pub(crate) struct Tally {
    plan: Arc<ValuePlan>,
    gathered: ThreadLocal<RefCell<Gathered>>,
    bytes: AtomicUsize,
    has_value: AtomicBool,
    /// The fields of the rows that lacked their values.
    other_fields: FieldNames,
}

impl Tally {
    pub fn new(plan: Arc<ValuePlan>) -> Self {
        Self {
            plan,
            gathered: ThreadLocal::new(),
            bytes: 0.into(),
            has_value: false.into(),
            other_fields: FieldNames::default(),
        }
    }

    /// Only rows that are reported reach `visitor`.
    pub fn add(&self, source: MergedChunk, counts: &mut Counts, visitor: impl FnMut(Item)) -> MatchResult {
        let plan = &*self.plan;
        let mut rows = RowReader::new(source, plan);
        if plan.reports_rows() {
            return self.report(source, &mut rows, counts, visitor);
        }
        let empty = || Gathered { table: CountTable::default(), groups: GroupTable::new(&plan.functions) }.into();
        let gathered = &mut *self.gathered.get_or(empty).borrow_mut();
        let before = gathered.bytes();
        match &plan.values[..] {
            _ if source.merged.findings.is_none() => {
                counts.selected += source.merged.count;
                gathered.table.add(&source.job.info.path, if plan.counts_inputs() { source.merged.count } else { 0 });
            }
            [Value::Time(step @ Some(_))] if plan.keys == 1 => {
                self.count_times(&mut rows, *step, counts, &mut gathered.table)?
            }
            [_] if plan.keys == 1 => self.count_values(&mut rows, counts, &mut gathered.table)?,
            _ => self.gather(&mut rows, counts, gathered)?,
        }
        gathered.table.flush();
        let added = gathered.bytes() - before;
        if (self.bytes.fetch_add(added, Ordering::Relaxed) + added) as u64 > MAX_VALUE_BYTES {
            return Err(MatchError::new(source.chunk.own.start, "the distinct values are over the limit of 4 GiB"));
        }
        Ok(())
    }

    /// Lines in one step are counted together, which spares a label and a hash for most.
    fn count_times(
        &self,
        rows: &mut RowReader,
        step: Option<i64>,
        counts: &mut Counts,
        table: &mut CountTable,
    ) -> MatchResult {
        let (mut last, mut count, mut label) = (Moment::default(), 0, Vec::new());
        let mut add = |time: Moment, count| {
            label.clear();
            time.write_label(step, &mut label);
            table.add(&label, count);
        };
        rows.for_each(counts, |row| {
            if !row.repeats_time() {
                let Some(time) = row.time(step) else { return Ok(()) };
                if time != last {
                    add(std::mem::replace(&mut last, time), std::mem::take(&mut count));
                }
            }
            count += 1;
            Ok(())
        })?;
        add(last, count);
        Ok(())
    }

    /// The commonest count, by one key and with no aggregate, has a loop of its own.
    fn count_values(&self, rows: &mut RowReader, counts: &mut Counts, table: &mut CountTable) -> MatchResult {
        let mut has_value = false;
        let outcome = rows.for_each(counts, |row| {
            match row.value(0)? {
                Some(value) => {
                    table.add(value, 1);
                    has_value = true;
                }
                None => self.other_fields.add(row.content()),
            }
            Ok(())
        });
        self.has_value.fetch_or(has_value, Ordering::Relaxed);
        outcome
    }

    fn gather(&self, rows: &mut RowReader, counts: &mut Counts, gathered: &mut Gathered) -> MatchResult {
        let ValuePlan { values, keys, functions, .. } = &*self.plan;
        let Gathered { table, groups } = gathered;
        let mut joined = Vec::new();
        let mut has_value = false;
        let outcome = rows.for_each(counts, |row| {
            joined.clear();
            let at = row.line.start;
            for number in 0..*keys {
                match row.value(number)? {
                    None => {
                        self.other_fields.add(row.content());
                        return Ok(());
                    }
                    Some(only) if *keys == 1 => groups.start_row(only),
                    Some(value) => key::push(&mut joined, value, number + 1 == *keys),
                }
            }
            has_value |= *keys > 0;
            if functions.is_empty() {
                table.add(&joined, 1);
                return Ok(());
            } else if *keys != 1 {
                groups.start_row(&joined);
            }
            for (column, number) in (*keys..values.len()).enumerate() {
                let added = match values[number] {
                    Value::Time(step) => {
                        row.time(step).and_then(|time| groups.add_quantity(column, Quantity::of_moment(time)))
                    }
                    _ => match row.value(number)? {
                        None | Some(b"" | b"-" | b"null") => None,
                        Some(text) => Some(groups.add_text(column, text).ok_or_else(|| no_number(at, text))?),
                    },
                };
                has_value |= added.is_some();
            }
            if !has_value {
                self.other_fields.add(row.content());
            }
            Ok(())
        });
        groups.flush();
        self.has_value.fetch_or(has_value, Ordering::Relaxed);
        outcome
    }

    fn report(
        &self,
        source: MergedChunk,
        rows: &mut RowReader,
        counts: &mut Counts,
        mut visitor: impl FnMut(Item),
    ) -> MatchResult {
        let MergedChunk { compiled, job, chunk, merged } = source;
        let first = merged.runs().first();
        let (mut counted_to, mut line) = first.map_or((0, 0), |run| (run.start, merged.first_line + run.line));
        let mut encoded = Vec::new();
        let mut has_value = false;
        let outcome = rows.for_each(counts, |row| {
            encoded.clear();
            for number in 0..self.plan.values.len() {
                let value = row.value(number)?;
                has_value |= value.is_some();
                ValueRow::push(&mut encoded, value);
            }
            if !has_value {
                self.other_fields.add(row.content());
            }
            if compiled.config.request.details.line_numbers && row.line.start > counted_to {
                let passed = std::mem::replace(&mut counted_to, row.line.start)..row.line.start;
                line += count_byte(&chunk.text()[passed], compiled.selection.terminator);
            }
            visitor(Item::Values(&ValueRow {
                place: job.info.places.relocate(Place { line, ..Place::default() }, chunk.position(row.line.start)),
                encoded: &encoded,
                index: row.line.start,
            }));
            Ok(())
        });
        self.has_value.fetch_or(has_value, Ordering::Relaxed);
        outcome
    }

    /// The error for a search in which lines were selected, and none had its values.
    pub fn lack_of_values(&self) -> Option<SearchError> {
        let others = self.other_fields.describe().filter(|_| !self.has_value.load(Ordering::Relaxed))?;
        let ValuePlan { values, field_names, keys, .. } = &*self.plan;
        let named = values[..if *keys > 0 { *keys } else { values.len() }].iter().filter_map(|value| match value {
            Value::Field(place) => Some(format!("the field '{}'", field_names[*place].as_bstr())),
            Value::Time(_) => Some("a time".into()),
            _ => None,
        });
        let joint = if *keys > 0 { " and " } else { " or " };
        Some(SearchError::NoValues(format!("{}; {others}", Vec::from_iter(named).join(joint))))
    }

    pub fn finish(self) -> ValueCounts {
        let plan = &*self.plan;
        let (tables, groups): (Vec<_>, Vec<_>) =
            self.gathered.into_iter().map(RefCell::into_inner).map(|own| (own.table, own.groups)).unzip();
        let absorb = |mut all: GroupTable, other: GroupTable| {
            all.absorb(other.finish(), |key, same| same.extend_from_slice(key));
            all
        };
        let mut groups = groups.into_iter().reduce(absorb).unwrap_or_else(|| GroupTable::new(&plan.functions));
        if plan.keys == 0 {
            groups.add(b"", 0);
        }
        let mut groups = groups.finish();
        if plan.functions.is_empty() {
            groups.counts = tables.into_iter().reduce(CountTable::merged).unwrap_or_default().into_rows();
        }
        for column in (0..plan.keys).filter(|&column| matches!(plan.values[column], Value::Message(_))) {
            groups = joined_by_kind(groups, plan, column);
        }
        ValueCounts::new(groups, plan)
    }
}

#[cold]
fn no_number(at: usize, text: &[u8]) -> MatchError {
    let shown = text[..text.len().min(60)].as_bstr();
    let cause =
        if Quantity::parse(text).is_some() { "is too large to be added up" } else { "is no number or duration" };
    MatchError::new(at, format!("the value '{shown}' {cause}"))
}

/// Joins the groups whose masked messages, in one column of their keys, are of one kind.
fn joined_by_kind(groups: FinishedGroups, plan: &ValuePlan, column: usize) -> FinishedGroups {
    let masked = groups.counts.iter().filter_map(|(own, _)| key::split(own, plan.keys).nth(column));
    let masked = Vec::from_iter(BTreeSet::from_iter(masked));
    let kinds =
        foldhash::HashMap::<Vec<u8>, _>::from_iter(masked.iter().map(|own| own.to_vec()).zip(messages::kinds(&masked)));
    let mut joined = GroupTable::new(&plan.functions);
    joined.absorb(groups, |own, renamed| {
        for (number, value) in key::split(own, plan.keys).enumerate() {
            key::push(renamed, if number == column { &kinds[value] } else { value }, number + 1 == plan.keys);
        }
    });
    joined.finish()
}
