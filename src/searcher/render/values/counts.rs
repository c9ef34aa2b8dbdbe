//! The counts of a whole search.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::groups::FinishedGroups;
use super::key;
use super::plan::{Value, ValuePlan};
use super::table::Rows;
use crate::logs::Moment;
use crate::logs::fields::Quantity;
use crate::request::AggregateFunction;

/// A longer run of units in which nothing happened is left out.
const MAX_EMPTY_UNITS: i64 = 1000;

/// How many results there were of each value. See [`Request::count_by`](crate::Request::count_by).
///
/// ```
/// use ssearch::request::CountKey;
/// use ssearch::{Operand, Request, Searcher, Syntax};
///
/// let mut request = Request::new([r"user=(\w+)"])?;
/// request.pattern.syntax = Some(Syntax::Rust);
/// request.count_by = Some(CountKey::Template("$1".into()));
/// let log = Operand::reader("log", &b"user=ada\nuser=bo\nuser=bo\n"[..]);
/// let counts = Searcher::new(&request)?.count([log]).values;
/// assert_eq!(Vec::from_iter(counts.top(1)), [(b"bo".into(), 2)]);
/// # Ok::<(), ssearch::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct ValueCounts {
    counts: Rows,
    keys: usize,
    /// For each row in turn, the [`Quantity::key`] of each of its aggregates.
    results: Vec<Option<i128>>,
    columns: Vec<Column>,
    first_key: Column,
}

/// The type of a column's values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Column {
    #[default]
    Other,
    /// A count of distinct values, which is 0 if there were none.
    Count,
    /// Times, in steps of so many seconds.
    Time(Option<i64>),
}

/// One distinct set of keys.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CountRow<'a> {
    /// How many results had these keys.
    pub count: u64,
    /// The value of each key.
    pub values: Vec<Cow<'a, [u8]>>,
    /// Each aggregate, as a decimal number or a time. `None` if no result had its value.
    pub aggregates: Vec<Option<String>>,
}

impl ValueCounts {
    pub(super) fn new(groups: FinishedGroups, plan: &ValuePlan) -> Self {
        let column = |value: &Value| if let Value::Time(step) = value { Column::Time(*step) } else { Column::Other };
        let columns = plan.functions.iter().zip(&plan.values[plan.keys..]);
        let finished = groups.accumulators.into_iter().zip(plan.functions.iter().cycle());
        Self {
            counts: groups.counts,
            keys: plan.keys,
            results: finished.map(|(accumulator, &function)| accumulator.finish(function)).collect(),
            columns: columns
                .map(
                    |(&function, value)| {
                        if function == AggregateFunction::Distinct { Column::Count } else { column(value) }
                    },
                )
                .collect(),
            first_key: plan.values[..plan.keys].first().map_or(Column::Other, column),
        }
    }

    /// How many distinct values there were.
    #[doc(hidden)]
    pub fn len(&self) -> usize {
        self.counts.rows.len()
    }

    /// Whether there was none.
    #[doc(hidden)]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    fn values(&self, row: usize) -> impl Iterator<Item = &[u8]> {
        key::split(self.counts.value(row), self.keys)
    }

    fn results(&self, row: usize) -> &[Option<i128>] {
        &self.results[row * self.columns.len()..][..self.columns.len()]
    }

    fn rank(&self, a: usize, b: usize) -> Ordering {
        let size = |row: usize| self.results(row).first().copied().unwrap_or(Some(self.counts.rows[row].count.into()));
        size(b).cmp(&size(a)).then_with(|| self.values(a).cmp(self.values(b)))
    }

    fn row(&self, row: usize) -> CountRow<'_> {
        let text = |(result, column): (&Option<i128>, &Column)| {
            let quantity = Quantity::of_key((*result)?);
            let Column::Time(step) = *column else { return Some(quantity.to_string()) };
            Some(String::from_utf8_lossy(&label(quantity.to_moment(), step)).into())
        };
        CountRow {
            count: self.counts.rows[row].count,
            values: self.values(row).map(Cow::from).collect(),
            aggregates: self.results(row).iter().zip(&self.columns).map(text).collect(),
        }
    }

    /// The rows with a count of 0 for the steps of time between two others.
    fn empty_rows(&self, row: usize, next: Option<usize>) -> impl Iterator<Item = CountRow<'_>> {
        let start_of = |row: usize| Some(Moment::of_label(self.values(row).next()?)?.seconds);
        let gap = || {
            let (Column::Time(Some(step)), 1) = (self.first_key, self.keys) else { return None };
            let seconds = start_of(row)? + step..start_of(next?)?;
            let is_short = seconds.end - seconds.start <= MAX_EMPTY_UNITS * step;
            is_short.then(|| seconds.step_by(step as usize).map(move |start| label(Moment::at(start), Some(step))))
        };
        gap().into_iter().flatten().map(|label| CountRow {
            count: 0,
            values: vec![label.into()],
            aggregates: self.columns.iter().map(|&column| (column == Column::Count).then(|| "0".into())).collect(),
        })
    }

    /// The rows, or only the first `top`. The greatest first aggregate, or else count, comes first, and ties go by bytes.
    ///
    /// Without `top`, a first key that is a time orders the rows. If it is the only key, the empty times between
    /// come too, unless over 1,000 of those follow one another.
    pub fn rows(&self, top: Option<usize>) -> impl Iterator<Item = CountRow<'_>> {
        let by_time = top.is_none() && self.first_key != Column::Other;
        let order = |&a: &usize, &b: &usize| {
            let time = |row: usize| self.values(row).next().filter(|_| by_time);
            if by_time { time(a).cmp(&time(b)).then_with(|| self.rank(a, b)) } else { self.rank(a, b) }
        };
        let mut rows = Vec::from_iter(0..self.len());
        if let Some(top) = top.filter(|&top| top < rows.len()) {
            rows.select_nth_unstable_by(top, order);
            rows.truncate(top);
        }
        rows.sort_unstable_by(order);
        (0..rows.len()).flat_map(move |place| {
            let next = rows.get(place + 1).copied().filter(|_| by_time);
            [self.row(rows[place])].into_iter().chain(self.empty_rows(rows[place], next))
        })
    }

    /// The first key's value and the count of each of the first rows.
    pub fn top(&self, count: usize) -> impl Iterator<Item = (Cow<'_, [u8]>, u64)> {
        self.rows(Some(count)).map(|row| (row.values.into_iter().next().unwrap_or_default(), row.count))
    }
}

fn label(time: Moment, step: Option<i64>) -> Vec<u8> {
    let mut text = Vec::new();
    time.write_label(step, &mut text);
    text
}
