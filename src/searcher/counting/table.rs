//! A count for each distinct string of bytes.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

#[derive(Clone, Debug)]
pub(super) struct Row {
    /// Where its value is among all the values.
    pub value: Range<usize>,
    pub count: u64,
}

/// The values lie end to end, so that one is copied only when it is new, and needs no allocation of its own.
#[derive(Default)]
pub(super) struct Table {
    pub values: Vec<u8>,
    pub rows: HashTable<Row>,
    hasher: RandomState,
}

impl Table {
    #[inline]
    pub fn add(&mut self, value: &[u8], count: u64) {
        let Self { values, rows, hasher } = self;
        let hash = hasher.hash_one(value);
        if let Some(row) = rows.find_mut(hash, |row| values[row.value.clone()] == *value) {
            row.count += count;
        } else if count > 0 {
            let row = Row { value: values.len()..values.len() + value.len(), count };
            values.extend_from_slice(value);
            rows.insert_unique(hash, row, |row| hasher.hash_one(&values[row.value.clone()]));
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[u8], u64)> {
        self.rows.iter().map(|row| (&self.values[row.value.clone()], row.count))
    }

    pub fn merged(self, other: Self) -> Self {
        let (mut larger, smaller) = if self.rows.len() >= other.rows.len() { (self, other) } else { (other, self) };
        smaller.iter().for_each(|(value, count)| larger.add(value, count));
        larger
    }
}
