//! The counts of a whole search.

use std::borrow::Cow;
use std::cmp::Reverse;

use super::table::{Row, Rows};
use crate::logs::Moment;
use crate::request::TimeUnit;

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
    values: Vec<u8>,
    rows: Vec<Row>,
    /// If the values are times: their unit, and for each row its count of those units since 1970, in order.
    times: Option<(TimeUnit, Vec<i64>)>,
}

fn label(unit: TimeUnit, units: i64) -> Vec<u8> {
    let mut text = Moment::at(units * unit.seconds()).to_string().into_bytes();
    text.truncate(text.len() - unit.finer_bytes());
    text
}

impl ValueCounts {
    pub(super) fn of_values(Rows { values, rows }: Rows) -> Self {
        Self { values, rows, times: None }
    }

    /// `counts` has each count of units since 1970, and how many results had it.
    pub(super) fn of_times(unit: TimeUnit, mut counts: Vec<(i64, u64)>) -> Self {
        counts.sort_unstable();
        let mut values = Vec::new();
        let row = |&(units, count): &(i64, u64)| {
            let start = values.len();
            values.extend(label(unit, units));
            Row { value: start..values.len(), count }
        };
        let rows = counts.iter().map(row).collect();
        Self { values, rows, times: Some((unit, counts.into_iter().map(|(units, _)| units).collect())) }
    }

    /// How many distinct values there were.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there was none.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    fn entry(&self, row: &Row) -> (Cow<'_, [u8]>, u64) {
        (self.values[row.value.clone()].into(), row.count)
    }

    /// The `count` commonest values with their counts. The greatest comes first, and ties go by bytes.
    pub fn top(&self, count: usize) -> impl Iterator<Item = (Cow<'_, [u8]>, u64)> {
        let rank = |row: &&Row| (Reverse(row.count), &self.values[row.value.clone()]);
        let mut rows = Vec::from_iter(&self.rows);
        if count < rows.len() {
            rows.select_nth_unstable_by_key(count, rank);
            rows.truncate(count);
        }
        rows.sort_unstable_by_key(rank);
        rows.into_iter().map(|row| self.entry(row))
    }

    /// All values, in the same order. Times instead come in their own order, with the empty ones between them as 0,
    /// unless over 1,000 of those follow one another.
    pub fn iter(&self) -> Box<dyn Iterator<Item = (Cow<'_, [u8]>, u64)> + '_> {
        let Some((unit, times)) = &self.times else { return Box::new(self.top(usize::MAX)) };
        Box::new(self.rows.iter().enumerate().flat_map(move |(number, row)| {
            let after = times[number] + 1;
            let next = times.get(number + 1).copied().filter(|next| next - after <= MAX_EMPTY_UNITS);
            let empty = (after..next.unwrap_or(after)).map(|units| (label(*unit, units).into(), 0));
            [self.entry(row)].into_iter().chain(empty)
        }))
    }
}
