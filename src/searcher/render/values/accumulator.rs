//! What one aggregate has gathered for one group.

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use crate::logs::fields::{Quantity, Sum};
use crate::request::AggregateFunction;

/// A list of values is not searched for repeats until it has this many.
const LEAST_COMPACTED: usize = 256;

/// All the values of a percentile, by their [`Quantity::key`]. Real values repeat, so each is kept only once.
#[derive(Default)]
pub(super) struct Distribution {
    repeated: HashMap<i128, u64>,
    /// The values that are not known to repeat, and how many of them there were when that was last looked into.
    others: Vec<i128>,
    compacted: usize,
}

impl Distribution {
    /// Says whether the value takes more memory.
    #[inline]
    fn add(&mut self, key: i128) -> bool {
        if let Some(count) = self.repeated.get_mut(&key) {
            *count += 1;
            return false;
        }
        self.others.push(key);
        if self.others.len() >= LEAST_COMPACTED.max(2 * self.compacted) {
            self.compact();
        }
        true
    }

    /// Moves repeated values to the table, where they take more room than a few copies do.
    fn compact(&mut self) {
        const LEAST_COPIES: usize = 4;
        self.others.sort_unstable();
        for copies in self.others.chunk_by(i128::eq).filter(|copies| copies.len() >= LEAST_COPIES) {
            self.repeated.insert(copies[0], copies.len() as u64);
        }
        self.others.retain(|key| !self.repeated.contains_key(key));
        self.compacted = self.others.len();
    }

    fn merge(&mut self, mut other: Self) {
        other.repeated.into_iter().for_each(|(key, count)| *self.repeated.entry(key).or_default() += count);
        // Moving a part at a time frees the one list as the other grows.
        while !other.others.is_empty() {
            self.others.extend(other.others.drain(other.others.len().saturating_sub(1 << 20)..));
            other.others.shrink_to_fit();
        }
    }

    fn percentile(mut self, share: u32) -> Option<i128> {
        let total = self.others.len() as u64 + self.repeated.values().sum::<u64>();
        let rank =
            (u128::from(total) * u128::from(share)).div_ceil(AggregateFunction::ALL_PERCENT.into()).max(1) as u64;
        let mut repeated = Vec::from_iter(self.repeated);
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

pub(super) enum Accumulator {
    Sum(Sum),
    /// The key of the least or the greatest value.
    Extreme(Option<i128>),
    Distinct(Box<HashSet<SmallVec<[u8; 16]>>>),
    Distribution(Box<Distribution>),
}

fn extreme(function: AggregateFunction, own: Option<i128>, other: i128) -> Option<i128> {
    Some(own.map_or(other, |own| if function == AggregateFunction::Min { own.min(other) } else { own.max(other) }))
}

impl Accumulator {
    pub fn new(function: AggregateFunction) -> Self {
        match function {
            AggregateFunction::Sum | AggregateFunction::Mean => Self::Sum(Sum::default()),
            AggregateFunction::Min | AggregateFunction::Max => Self::Extreme(None),
            AggregateFunction::Distinct => Self::Distinct(Box::default()),
            AggregateFunction::Percentile(_) => Self::Distribution(Box::default()),
        }
    }

    /// Says how many more bytes it takes. `None` if the text is no number that the function can take.
    #[inline]
    pub fn add_text(&mut self, function: AggregateFunction, text: &[u8]) -> Option<usize> {
        match self {
            Self::Distinct(seen) if seen.contains(text) => Some(0),
            Self::Distinct(seen) => seen.insert(text.into()).then(|| 2 * size_of::<SmallVec<[u8; 16]>>() + text.len()),
            _ => self.add(function, Quantity::parse(text)?),
        }
    }

    #[inline]
    pub fn add(&mut self, function: AggregateFunction, value: Quantity) -> Option<usize> {
        match self {
            Self::Sum(sum) => sum.add(value)?,
            Self::Extreme(own) => *own = extreme(function, *own, value.key()),
            Self::Distribution(all) => return Some(usize::from(all.add(value.key())) * size_of::<i128>()),
            Self::Distinct(_) => return self.add_text(function, &value.key().to_le_bytes()),
        }
        Some(0)
    }

    pub fn merge(&mut self, function: AggregateFunction, other: Self) {
        match (self, other) {
            (Self::Sum(own), Self::Sum(other)) => own.merge(other),
            (Self::Extreme(own), Self::Extreme(Some(other))) => *own = extreme(function, *own, other),
            (Self::Distinct(own), Self::Distinct(other)) => own.extend(*other),
            (Self::Distribution(own), Self::Distribution(other)) => own.merge(*other),
            _ => {}
        }
    }

    /// The key of its result. `None` if it has had no value.
    pub fn finish(self, function: AggregateFunction) -> Option<i128> {
        match (self, function) {
            (Self::Sum(sum), _) if sum.terms == 0 => None,
            (Self::Sum(sum), AggregateFunction::Mean) => Some(sum.divided_by(sum.terms).key()),
            (Self::Sum(sum), _) => Some(sum.divided_by(1).key()),
            (Self::Extreme(key), _) => key,
            (Self::Distinct(seen), _) => Some(Quantity::of_count(seen.len() as u64).key()),
            (Self::Distribution(all), AggregateFunction::Percentile(share)) => all.percentile(share),
            (Self::Distribution(_), _) => None,
        }
    }
}
