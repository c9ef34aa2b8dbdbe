//! A count and some accumulators for each distinct key.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::accumulator::Accumulator;
use super::table::{Row, Rows};
use crate::request::AggregateFunction;

#[derive(Default)]
pub(super) struct Groups {
    numbers: HashTable<usize>,
    hasher: RandomState,
    pub counts: Rows,
    /// Those of the first group, then those of the second, and so on.
    pub accumulators: Vec<Accumulator>,
}

impl Groups {
    /// Adds to a key's count, and gives its accumulators.
    #[inline]
    pub fn add(&mut self, key: &[u8], count: u64, functions: &[AggregateFunction]) -> &mut [Accumulator] {
        let Self { numbers, hasher, counts: Rows { values, rows }, accumulators } = self;
        let hash = hasher.hash_one(key);
        let number =
            numbers.find(hash, |&number| values[rows[number].value.clone()] == *key).copied().unwrap_or_else(|| {
                rows.push(Row { value: values.len()..values.len() + key.len(), count: 0 });
                values.extend_from_slice(key);
                accumulators.extend(functions.iter().copied().map(Accumulator::new));
                *numbers
                    .insert_unique(hash, rows.len() - 1, |&number| hasher.hash_one(&values[rows[number].value.clone()]))
                    .get()
            });
        rows[number].count += count;
        &mut accumulators[number * functions.len()..][..functions.len()]
    }

    /// The memory that the groups take, but for what their accumulators point to.
    pub fn bytes(&self) -> usize {
        self.counts.values.len() + size_of_val(&self.counts.rows[..]) + size_of_val(&self.accumulators[..])
    }

    /// Adds other groups, each under the key that `rename` makes of its own.
    pub fn absorb(
        &mut self,
        other: Self,
        functions: &[AggregateFunction],
        mut rename: impl FnMut(&[u8], &mut Vec<u8>),
    ) {
        let mut accumulators = other.accumulators.into_iter();
        let mut renamed = Vec::new();
        for (key, count) in other.counts.iter() {
            renamed.clear();
            rename(key, &mut renamed);
            for (own, &function) in self.add(&renamed, count, functions).iter_mut().zip(functions) {
                accumulators.next().into_iter().for_each(|other| own.merge(function, other));
            }
        }
    }
}
