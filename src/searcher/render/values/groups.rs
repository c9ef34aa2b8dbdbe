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

/// A core can wait for about this many lines of memory at once.
const BATCH: usize = 16;
/// A table this small stays in the cache, and needs no prefetching.
const CACHED_BYTES: usize = 128 << 10;

/// The group of a row that has yet to be added.
#[derive(Clone, Copy)]
enum PendingGroup {
    Key(ShortValue),
    Number(usize),
}

/// A number for one function of a row that has yet to be added.
struct PendingQuantity {
    /// The row's place in its batch, and once that is counted, the number of its group.
    group: usize,
    column: usize,
    quantity: Quantity,
}

/// Rows that have yet to be added.
#[derive(Default)]
struct PendingRows {
    groups: Vec<PendingGroup>,
    quantities: Vec<PendingQuantity>,
}

pub(super) struct FinishedGroups {
    pub counts: Rows,
    /// The accumulators of the first group, then those of the second, and so on.
    pub accumulators: Vec<Accumulator>,
}

/// Rows are added a batch at a time, and in steps, so that their memory is fetched while later rows are parsed.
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
    filling: PendingRows,
    /// The batch before that, whose slots are being fetched.
    awaiting_slots: PendingRows,
    /// The numbers of the batch before that, whose accumulators are being fetched.
    awaiting_accumulators: Vec<PendingQuantity>,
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
            filling: PendingRows::default(),
            awaiting_slots: PendingRows::default(),
            awaiting_accumulators: Vec::new(),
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
        if self.filling.groups.len() == BATCH {
            self.advance();
        }
        let group = self.group_of(key);
        self.filling.groups.push(group);
    }

    /// `None` if the text is no number that the function in this column can take.
    #[inline(always)]
    pub fn add_text(&mut self, column: usize, text: &[u8]) -> Option<()> {
        if self.functions[column] != AggregateFunction::Distinct {
            return self.add_quantity(column, Quantity::parse(text)?);
        }
        let number = self.count(*self.filling.groups.last()?, 0);
        self.accumulated_bytes += self.accumulators[number * self.functions.len() + column].add_distinct(text);
        Some(())
    }

    /// `None` if the number is too large for the function in this column.
    #[inline(always)]
    pub fn add_quantity(&mut self, column: usize, quantity: Quantity) -> Option<()> {
        let pending = PendingQuantity { group: self.filling.groups.len() - 1, column, quantity };
        Accumulator::takes(self.functions[column], quantity).then(|| self.filling.quantities.push(pending))
    }

    /// Takes each batch one step further.
    fn advance(&mut self) {
        for PendingQuantity { group, column, quantity } in self.awaiting_accumulators.drain(..) {
            let accumulator = &mut self.accumulators[group * self.functions.len() + column];
            self.accumulated_bytes += accumulator.add(self.functions[column], quantity);
        }
        let mut numbers = [0; BATCH];
        for (row, number) in numbers[..self.awaiting_slots.groups.len()].iter_mut().enumerate() {
            *number = self.count(self.awaiting_slots.groups[row], 1);
        }
        self.awaiting_slots.groups.clear();
        for pending in &mut self.awaiting_slots.quantities {
            pending.group = numbers[pending.group];
            prefetch(&self.accumulators, pending.group * self.functions.len() + pending.column);
        }
        for group in self.filling.groups.iter().take_while(|_| self.short.bytes() > CACHED_BYTES) {
            if let PendingGroup::Key(key) = *group {
                self.short.prefetch(key);
            }
        }
        std::mem::swap(&mut self.awaiting_accumulators, &mut self.awaiting_slots.quantities);
        std::mem::swap(&mut self.awaiting_slots, &mut self.filling);
    }

    /// Adds all the rows that are pending.
    pub fn flush(&mut self) {
        (0..3).for_each(|_| self.advance());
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
