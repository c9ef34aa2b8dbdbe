//! A count and some accumulators for each distinct key.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::accumulator::Accumulator;
use super::short_value::ShortValue;
use super::table::{BATCH, Row, Rows};
use crate::logs::fields::Quantity;
use crate::request::AggregateFunction;

/// The group of a row that has yet to be added.
#[derive(Clone, Copy)]
enum PendingGroup {
    Key(ShortValue),
    Number(usize),
}

/// A number for one function of a row that has yet to be added.
struct PendingQuantity {
    row: usize,
    column: usize,
    quantity: Quantity,
}

/// Rows are added a batch at a time, so that their misses of the cache overlap.
#[derive(Default)]
pub(super) struct Groups {
    functions: Vec<AggregateFunction>,
    /// The number of each key's group.
    short: HashTable<(ShortValue, usize)>,
    long: HashTable<usize>,
    hasher: RandomState,
    pub counts: Rows,
    /// Those of the first group, then those of the second, and so on.
    pub accumulators: Vec<Accumulator>,
    /// The memory that the accumulators point to.
    accumulated_bytes: usize,
    pending_rows: Vec<PendingGroup>,
    pending_quantities: Vec<PendingQuantity>,
}

impl Groups {
    pub fn new(functions: &[AggregateFunction]) -> Self {
        Self { functions: functions.into(), ..Self::default() }
    }

    /// Adds the group whose key has been appended to the values from `start` on, and gives its number.
    fn push_group(&mut self, start: usize) -> usize {
        self.counts.rows.push(Row { value: start..self.counts.values.len(), count: 0 });
        self.accumulators.extend(self.functions.iter().copied().map(Accumulator::new));
        self.counts.rows.len() - 1
    }

    #[cold]
    fn insert_short(&mut self, key: ShortValue) -> usize {
        let start = self.counts.values.len();
        key.append_to(&mut self.counts.values);
        let number = self.push_group(start);
        self.short.insert_unique(key.hash(&self.hasher), (key, number), |(known, _)| known.hash(&self.hasher));
        number
    }

    #[inline(always)]
    fn resolve(&mut self, group: PendingGroup) -> usize {
        match group {
            PendingGroup::Number(number) => number,
            PendingGroup::Key(key) => match self.short.find(key.hash(&self.hasher), |&(known, _)| known == key) {
                Some(&(_, number)) => number,
                None => self.insert_short(key),
            },
        }
    }

    fn number_of_long(&mut self, key: &[u8]) -> usize {
        let hash = self.hasher.hash_one(key);
        if let Some(&number) = self.long.find(hash, |&number| self.counts.value(number) == key) {
            return number;
        }
        self.counts.values.extend_from_slice(key);
        let number = self.push_group(self.counts.values.len() - key.len());
        self.long.insert_unique(hash, number, |&number| self.hasher.hash_one(self.counts.value(number)));
        number
    }

    #[inline(always)]
    fn group_of(&mut self, key: &[u8]) -> PendingGroup {
        ShortValue::new(key).map_or_else(|| PendingGroup::Number(self.number_of_long(key)), PendingGroup::Key)
    }

    /// The number of a key's group, which is made if there is none.
    pub fn number_of(&mut self, key: &[u8]) -> usize {
        let group = self.group_of(key);
        self.resolve(group)
    }

    /// Counts a row, to which the values that follow belong.
    #[inline(always)]
    pub fn start_row(&mut self, key: &[u8]) {
        if self.pending_rows.len() == BATCH {
            self.flush();
        }
        let group = self.group_of(key);
        self.pending_rows.push(group);
    }

    /// `None` if the text is no number that the function in this column can take.
    #[inline(always)]
    pub fn add_text(&mut self, column: usize, text: &[u8]) -> Option<()> {
        if self.functions[column] != AggregateFunction::Distinct {
            return self.add_quantity(column, Quantity::parse(text)?);
        }
        let number = self.resolve(*self.pending_rows.last()?);
        self.accumulated_bytes += self.accumulators[number * self.functions.len() + column].add_distinct(text);
        Some(())
    }

    /// `None` if the number is too large for the function in this column.
    #[inline(always)]
    pub fn add_quantity(&mut self, column: usize, quantity: Quantity) -> Option<()> {
        let pending = PendingQuantity { row: self.pending_rows.len() - 1, column, quantity };
        Accumulator::takes(self.functions[column], quantity).then(|| self.pending_quantities.push(pending))
    }

    pub fn flush(&mut self) {
        let mut numbers = [0; BATCH];
        let rows = self.pending_rows.len();
        for (row, number) in numbers[..rows].iter_mut().enumerate() {
            *number = self.resolve(self.pending_rows[row]);
        }
        self.pending_rows.clear();
        numbers[..rows].iter().for_each(|&number| self.counts.rows[number].count += 1);
        for PendingQuantity { row, column, quantity } in self.pending_quantities.drain(..) {
            let accumulator = &mut self.accumulators[numbers[row] * self.functions.len() + column];
            self.accumulated_bytes += accumulator.add(self.functions[column], quantity);
        }
    }

    /// The memory that the groups take, but for the rows that are pending.
    pub fn bytes(&self) -> usize {
        let own = self.counts.values.len() + size_of_val(&self.counts.rows[..]) + size_of_val(&self.accumulators[..]);
        own + self.accumulated_bytes
    }

    /// Adds other groups, each under the key that `rename` makes of its own.
    pub fn absorb(&mut self, other: Self, mut rename: impl FnMut(&[u8], &mut Vec<u8>)) {
        let mut renamed = Vec::new();
        let numbers = Vec::from_iter(other.counts.iter().map(|(key, _)| {
            renamed.clear();
            rename(key, &mut renamed);
            self.number_of(&renamed)
        }));
        let mut accumulators = other.accumulators.into_iter();
        for (number, row) in numbers.into_iter().zip(other.counts.rows) {
            self.counts.rows[number].count += row.count;
            let own = self.accumulators[number * self.functions.len()..].iter_mut();
            for ((&function, own), other) in self.functions.iter().zip(own).zip(&mut accumulators) {
                own.merge(function, other);
            }
        }
    }
}
