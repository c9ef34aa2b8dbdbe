//! The values of one group, kept for an exact percentile.

use foldhash::HashMap;

use crate::logs::fields::Quantity;
use crate::request::AggregateFunction;

/// A list of values is not searched for repeats until it has this many.
const LEAST_COMPACTED: usize = 256;
/// Whole numbers below this may be counted in an array.
const MAX_ARRAY_LENGTH: u64 = 1 << 16;
/// The array has at most this many counts for each value so far, and so takes no more room than a list would.
const COUNTS_PER_VALUE: u64 = 4;

/// With fewer values than this, growing the array would take longer than it saves.
const LEAST_FOR_ARRAY: u64 = 64;
/// So many values fit in an accumulator's line of the cache.
const RECENT: usize = 11;

/// All the values of a percentile. The latest whole numbers wait here, so that most rows touch no other memory, and a
/// small group allocates none.
#[derive(Default)]
pub(super) struct Distribution {
    recent: [u32; RECENT],
    recent_count: u8,
    earlier: Option<Box<Histogram>>,
}

impl Distribution {
    /// Says how many more bytes it takes.
    #[inline(always)]
    pub fn add(&mut self, value: Quantity) -> usize {
        let Some(whole) = value.to_count().and_then(|count| u32::try_from(count).ok()) else {
            return self.earlier.get_or_insert_default().add(value);
        };
        let added = if usize::from(self.recent_count) == RECENT { self.move_recent() } else { 0 };
        self.recent[usize::from(self.recent_count)] = whole;
        self.recent_count += 1;
        added
    }

    #[inline(never)]
    fn move_recent(&mut self) -> usize {
        let recent = &self.recent[..std::mem::take(&mut self.recent_count).into()];
        self.earlier.get_or_insert_default().add_all(recent)
    }

    pub fn merge(&mut self, other: Self) {
        match (&mut self.earlier, other.earlier) {
            (Some(own), Some(other)) => own.merge(*other),
            (own, other) => *own = own.take().or(other),
        }
        other.recent[..other.recent_count.into()]
            .iter()
            .for_each(|&whole| _ = self.add(Quantity::of_count(whole.into())));
    }

    /// The [`Quantity::key`] of the least value that this share of all do not exceed.
    pub fn percentile(mut self, share: u32) -> Option<i128> {
        self.move_recent();
        self.earlier?.percentile(share)
    }
}

/// Values by their [`Quantity::key`]. Real values repeat, so each is kept only once.
#[derive(Default)]
struct Histogram {
    total: u64,
    /// How often each small whole number came, once there were enough values to pay for its place.
    small: Vec<u32>,
    repeated: HashMap<i128, u64>,
    /// The values that are not known to repeat, and how many of them there were when that was last looked into.
    others: Vec<i128>,
    compacted: usize,
}

impl Histogram {
    /// Says how many more bytes it takes.
    #[inline]
    fn add(&mut self, value: Quantity) -> usize {
        self.total += 1;
        let length = self.small.len();
        let longest =
            if self.total < LEAST_FOR_ARRAY { 0 } else { MAX_ARRAY_LENGTH.min(COUNTS_PER_VALUE * self.total) };
        let Some(place) = value.to_count().filter(|&count| count < longest) else { return self.add_key(value.key()) };
        if place as usize >= length {
            self.small.resize(place as usize + 1, 0);
        }
        self.add_small(place as usize, 1);
        (self.small.len() - length) * size_of::<u32>()
    }

    /// As [`Self::add`], for each of some whole numbers.
    #[inline]
    fn add_all(&mut self, wholes: &[u32]) -> usize {
        if self.total == 0 {
            self.others.reserve(2 * RECENT);
        }
        let mut added = 0;
        for &whole in wholes {
            // With no call in the usual case, the misses of the cache overlap.
            if (whole as usize) < self.small.len() {
                self.total += 1;
                self.add_small(whole as usize, 1);
            } else {
                added += self.add(Quantity::of_count(whole.into()));
            }
        }
        added
    }

    #[inline(always)]
    fn add_small(&mut self, place: usize, count: u32) {
        match self.small[place].checked_add(count) {
            Some(sum) => self.small[place] = sum,
            None => *self.repeated.entry(Quantity::of_count(place as u64).key()).or_default() += u64::from(count),
        }
    }

    fn add_key(&mut self, key: i128) -> usize {
        if let Some(count) = self.repeated.get_mut(&key) {
            *count += 1;
            return 0;
        }
        self.others.push(key);
        if self.others.len() >= LEAST_COMPACTED.max(2 * self.compacted) {
            self.compact();
        }
        size_of::<i128>()
    }

    /// Moves repeated values to the table, where they take more room than a few copies do.
    fn compact(&mut self) {
        const LEAST_COPIES: usize = 4;
        self.others.sort_unstable();
        for copies in self.others.chunk_by(i128::eq) {
            // After a merge, a value may be in both the list and the table.
            if copies.len() >= LEAST_COPIES || self.repeated.contains_key(&copies[0]) {
                *self.repeated.entry(copies[0]).or_default() += copies.len() as u64;
            }
        }
        self.others.retain(|key| !self.repeated.contains_key(key));
        self.compacted = self.others.len();
    }

    fn merge(&mut self, mut other: Self) {
        self.total += other.total;
        self.small.resize(self.small.len().max(other.small.len()), 0);
        other.small.into_iter().enumerate().for_each(|(place, count)| self.add_small(place, count));
        other.repeated.into_iter().for_each(|(key, count)| *self.repeated.entry(key).or_default() += count);
        // Moving a part at a time frees the one list as the other grows.
        while !other.others.is_empty() {
            self.others.extend(other.others.drain(other.others.len().saturating_sub(1 << 20)..));
            other.others.shrink_to_fit();
        }
    }

    fn percentile(mut self, share: u32) -> Option<i128> {
        let total = self.total;
        let rank =
            (u128::from(total) * u128::from(share)).div_ceil(AggregateFunction::ALL_PERCENT.into()).max(1) as u64;
        if self.others.len() as u64 == total {
            return (total > 0).then(|| *self.others.select_nth_unstable(rank as usize - 1).1);
        }
        let small = (0..).zip(self.small).filter(|&(_, count)| count > 0);
        let small = small.map(|(value, count)| (Quantity::of_count(value).key(), u64::from(count)));
        let mut repeated = Vec::from_iter(small.chain(self.repeated));
        repeated.sort_unstable();
        self.others.sort_unstable();
        let (mut repeated, mut others) =
            (repeated.into_iter().peekable(), self.others.into_iter().map(|key| (key, 1)).peekable());
        let mut passed = 0;
        let ascending = std::iter::from_fn(|| {
            others.next_if(|other| repeated.peek().is_none_or(|next| other.0 < next.0)).or_else(|| repeated.next())
        });
        ascending.into_iter().find_map(|(key, count)| {
            passed += count;
            (passed >= rank).then_some(key)
        })
    }
}

#[test]
fn a_percentile_is_that_of_the_sorted_values_however_they_are_kept() {
    let rng = &mut fastrand::Rng::with_seed(1);
    for (count, range) in [(1, 3), (13, 4_000_000_000), (40, 10), (3000, 50), (3000, 900), (3000, 200_000)] {
        let spelt = |rng: &mut fastrand::Rng| match (rng.u32(..range), rng.u8(..10)) {
            (number, 0) => format!("-{number}"),
            (number, 1) => format!("{number}.0"),
            (number, 2) => format!("{number}.5"),
            (number, _) => number.to_string(),
        };
        let values = Vec::from_iter((0..count).map(|_| Quantity::parse(spelt(rng).as_bytes()).unwrap()));
        let mut sorted = Vec::from_iter(values.iter().map(|value| value.key()));
        sorted.sort();
        for percent in [1, 50, 95, 100] {
            let [mut own, mut other] = [Distribution::default(), Distribution::default()];
            for &value in &values {
                if rng.bool() { &mut own } else { &mut other }.add(value);
                if rng.u32(..1000) == 0 {
                    own.merge(std::mem::take(&mut other));
                }
            }
            own.merge(other);
            let share = AggregateFunction::ALL_PERCENT / 100 * percent;
            assert_eq!(own.percentile(share), Some(sorted[(count * percent).div_ceil(100) as usize - 1]));
        }
    }
}
