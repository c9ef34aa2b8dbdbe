//! A count and some accumulators for each distinct key.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::accumulator::Accumulator;
use super::short_index::ShortIndex;
use super::short_value::ShortValue;
use super::table::{Row, Rows};
use crate::logs::fields::Quantity;
use crate::request::AggregateFunction;
use crate::simd::prefetch;

const BATCH: usize = 64;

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

pub(super) struct FinishedGroups {
    pub counts: Rows,
    /// Those of the first group, then those of the second, and so on.
    pub accumulators: Vec<Accumulator>,
}

/// Rows are added a batch at a time, so that their misses of the cache overlap.
pub(super) struct GroupTable {
    functions: Vec<AggregateFunction>,
    /// The number of each short key's group, and its count until the end.
    short: ShortIndex,
    long: HashTable<usize>,
    hasher: RandomState,
    counts: Rows,
    accumulators: Vec<Accumulator>,
    /// The memory that the accumulators point to.
    accumulated_bytes: usize,
    pending_rows: [PendingGroup; BATCH],
    pending_count: usize,
    pending_quantities: Vec<PendingQuantity>,
}

impl GroupTable {
    pub fn new(functions: &[AggregateFunction]) -> Self {
        Self {
            functions: functions.into(),
            short: ShortIndex::default(),
            long: HashTable::new(),
            hasher: RandomState::default(),
            counts: Rows::default(),
            accumulators: Vec::new(),
            accumulated_bytes: 0,
            pending_rows: [PendingGroup::Number(0); BATCH],
            pending_count: 0,
            pending_quantities: Vec::new(),
        }
    }

    /// Adds the group whose key has been appended to the values from `start` on, and gives its number.
    fn push_group(&mut self, start: usize) -> usize {
        self.counts.rows.push(Row { value: start..self.counts.values.len(), count: 0 });
        self.accumulators.extend(self.functions.iter().copied().map(Accumulator::new));
        self.counts.rows.len() - 1
    }

    #[cold]
    fn insert_short(&mut self, key: ShortValue, count: u64) -> usize {
        let start = self.counts.values.len();
        key.append_to(&mut self.counts.values);
        let number = self.push_group(start);
        self.short.insert(key, number, count);
        number
    }

    /// Adds to a group's count, and gives its number.
    #[inline(always)]
    fn count(&mut self, group: PendingGroup, count: u64) -> usize {
        match group {
            PendingGroup::Number(number) => {
                self.counts.rows[number].count += count;
                number
            }
            PendingGroup::Key(key) => match self.short.get(key) {
                Some(slot) => {
                    slot.count += count;
                    slot.number
                }
                None => self.insert_short(key, count),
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
        match ShortValue::new(key) {
            Some(key) => PendingGroup::Key(key),
            None => PendingGroup::Number(self.number_of_long(key)),
        }
    }

    /// Adds to a key's count at once, and gives the number of its group.
    pub fn add(&mut self, key: &[u8], count: u64) -> usize {
        let group = self.group_of(key);
        self.count(group, count)
    }

    /// Counts a row, to which the values that follow belong.
    #[inline(always)]
    pub fn start_row(&mut self, key: &[u8]) {
        if self.pending_count == BATCH {
            self.flush();
        }
        self.pending_rows[self.pending_count] = self.group_of(key);
        self.pending_count += 1;
    }

    /// `None` if the text is no number that the function in this column can take.
    #[inline(always)]
    pub fn add_text(&mut self, column: usize, text: &[u8]) -> Option<()> {
        if self.functions[column] != AggregateFunction::Distinct {
            return self.add_quantity(column, Quantity::parse(text)?);
        }
        let number = self.count(self.pending_rows[self.pending_count - 1], 0);
        self.accumulated_bytes += self.accumulators[number * self.functions.len() + column].add_distinct(text);
        Some(())
    }

    /// `None` if the number is too large for the function in this column.
    #[inline(always)]
    pub fn add_quantity(&mut self, column: usize, quantity: Quantity) -> Option<()> {
        let pending = PendingQuantity { row: self.pending_count - 1, column, quantity };
        Accumulator::takes(self.functions[column], quantity).then(|| self.pending_quantities.push(pending))
    }

    pub fn flush(&mut self) {
        // A prefetch that misses the TLB stalls the core, unless others follow it closely.
        for row in &self.pending_rows[..self.pending_count] {
            if let PendingGroup::Key(key) = *row {
                self.short.prefetch(key);
            }
        }
        let mut numbers = [0; BATCH];
        for (row, number) in numbers[..std::mem::take(&mut self.pending_count)].iter_mut().enumerate() {
            *number = self.count(self.pending_rows[row], 1);
        }
        numbers.iter().for_each(|number| prefetch(&self.accumulators, number * self.functions.len()));
        for PendingQuantity { row, column, quantity } in self.pending_quantities.drain(..) {
            let accumulator = &mut self.accumulators[numbers[row] * self.functions.len() + column];
            self.accumulated_bytes += accumulator.add(self.functions[column], quantity);
        }
    }

    /// The memory that the groups take, but for the rows that are pending.
    pub fn bytes(&self) -> usize {
        let own = self.counts.values.len() + size_of_val(&self.counts.rows[..]) + size_of_val(&self.accumulators[..]);
        own + self.short.bytes() + self.accumulated_bytes
    }

    pub fn finish(mut self) -> FinishedGroups {
        self.short.into_slots().for_each(|slot| self.counts.rows[slot.number].count += slot.count);
        FinishedGroups { counts: self.counts, accumulators: self.accumulators }
    }

    /// Adds other groups, each under the key that `rename` makes of its own.
    pub fn absorb(
        &mut self,
        FinishedGroups { counts, accumulators }: FinishedGroups,
        mut rename: impl FnMut(&[u8], &mut Vec<u8>),
    ) {
        let mut renamed = Vec::new();
        let numbers = Vec::from_iter(counts.iter().map(|(key, count)| {
            renamed.clear();
            rename(key, &mut renamed);
            self.add(&renamed, count)
        }));
        let mut accumulators = accumulators.into_iter();
        for number in numbers {
            let own = self.accumulators[number * self.functions.len()..].iter_mut();
            for ((&function, own), other) in self.functions.iter().zip(own).zip(&mut accumulators) {
                own.merge(function, other);
            }
        }
    }
}
