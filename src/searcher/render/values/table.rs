//! A count for each distinct string of bytes.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::short_value::ShortValue;

/// Short values are looked up this many at a time, so that their misses of the cache overlap.
const BATCH: usize = 256;

#[derive(Clone, Debug)]
pub(super) struct Row {
    /// Where the row's value is among all the values.
    pub value: Range<usize>,
    pub count: u64,
}

/// Counts whose values lie end to end, so that none needs an allocation of its own.
#[derive(Debug, Default)]
pub(super) struct Rows {
    pub values: Vec<u8>,
    pub rows: Vec<Row>,
}

impl Rows {
    pub fn value(&self, row: usize) -> &[u8] {
        &self.values[self.rows[row].value.clone()]
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[u8], u64)> {
        self.rows.iter().map(|row| (&self.values[row.value.clone()], row.count))
    }
}

/// Serves counts with no aggregate. A short value takes about a third of the memory that it would in a `GroupTable`.
#[derive(Default)]
pub(super) struct CountTable {
    short: HashTable<(ShortValue, u64)>,
    /// Short values that have yet to be added.
    pending: Vec<(ShortValue, u64)>,
    /// A longer value is copied only when it is new.
    long: HashTable<Row>,
    long_values: Vec<u8>,
    hasher: RandomState,
}

impl CountTable {
    #[inline(always)]
    pub fn add(&mut self, value: &[u8], count: u64) {
        match ShortValue::new(value) {
            _ if count == 0 => {}
            Some(value) => self.pending.push((value, count)),
            None => self.add_long(value, count),
        }
        if self.pending.len() == BATCH {
            self.flush();
        }
    }

    fn add_long(&mut self, value: &[u8], count: u64) {
        let Self { long_values: values, long: rows, hasher, .. } = self;
        let hash = hasher.hash_one(value);
        if let Some(row) = rows.find_mut(hash, |row| values[row.value.clone()] == *value) {
            row.count += count;
        } else {
            let row = Row { value: values.len()..values.len() + value.len(), count };
            values.extend_from_slice(value);
            rows.insert_unique(hash, row, |row| hasher.hash_one(&values[row.value.clone()]));
        }
    }

    pub fn flush(&mut self) {
        let hash = |value: ShortValue| value.hash(&self.hasher);
        for (value, count) in self.pending.drain(..) {
            match self.short.find_mut(hash(value), |&(known, _)| known == value) {
                Some((_, total)) => *total += count,
                None => _ = self.short.insert_unique(hash(value), (value, count), |&(known, _)| hash(known)),
            }
        }
    }

    /// The memory that the distinct values take, but for those that are pending.
    pub fn value_bytes(&self) -> usize {
        self.long_values.len() + size_of::<ShortValue>() * self.short.len()
    }

    pub fn merged(self, other: Self) -> Self {
        let (mut larger, smaller) =
            if self.value_bytes() >= other.value_bytes() { (self, other) } else { (other, self) };
        smaller.into_rows().iter().for_each(|(value, count)| larger.add(value, count));
        larger
    }

    pub fn into_rows(mut self) -> Rows {
        self.flush();
        let (mut values, mut rows) = (self.long_values, Vec::from_iter(self.long));
        rows.extend(self.short.into_iter().map(|(value, count)| {
            let start = values.len();
            value.append_to(&mut values);
            Row { value: start..values.len(), count }
        }));
        Rows { values, rows }
    }
}

#[test]
fn values_of_every_length_are_told_apart() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut tables = [CountTable::default(), CountTable::default()];
    let mut expected = std::collections::BTreeMap::<Vec<u8>, u64>::new();
    for _ in 0..20_000 {
        let value = Vec::from_iter((0..rng.usize(..20)).map(|_| [0, 0, 0, 0xff][rng.usize(..4)]));
        tables[rng.usize(..2)].add(&value, 2);
        *expected.entry(value).or_default() += 2;
    }
    let rows = tables.into_iter().reduce(CountTable::merged).unwrap().into_rows();
    let mut found = Vec::from_iter(rows.iter().map(|(value, count)| (value.to_vec(), count)));
    found.sort();
    assert!(found.into_iter().eq(expected));
}
