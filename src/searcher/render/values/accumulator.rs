//! What one aggregate has gathered for one group.

use foldhash::HashSet;
use smallvec::SmallVec;

use super::distribution::Distribution;
use crate::logs::fields::{Quantity, Sum};
use crate::request::AggregateFunction;

/// The running state of one aggregate. Each fills one line of the cache.
#[repr(align(64))]
pub(super) enum Accumulator {
    Sum(Sum),
    /// The key of the least or the greatest value.
    Extreme(Option<i128>),
    Distinct(Box<HashSet<SmallVec<[u8; 16]>>>),
    Distribution(Distribution),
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
            AggregateFunction::Percentile(_) => Self::Distribution(Distribution::default()),
        }
    }

    #[inline]
    pub fn takes(function: AggregateFunction, value: Quantity) -> bool {
        !matches!(function, AggregateFunction::Sum | AggregateFunction::Mean) || Sum::takes(value)
    }

    /// Adds a text to a count of distinct ones. Says how many more bytes it takes.
    #[inline]
    pub fn add_distinct(&mut self, text: &[u8]) -> usize {
        let Self::Distinct(seen) = self else { return 0 };
        let is_new = !seen.contains(text) && seen.insert(text.into());
        if is_new { 2 * size_of::<SmallVec<[u8; 16]>>() + text.len() } else { 0 }
    }

    /// Adds a value that it [takes](Self::takes). Says how many more bytes it takes.
    #[inline(always)]
    pub fn add(&mut self, function: AggregateFunction, value: Quantity) -> usize {
        match self {
            Self::Sum(sum) => sum.add(value),
            Self::Extreme(own) => *own = extreme(function, *own, value.key()),
            Self::Distribution(all) => return all.add(value),
            Self::Distinct(_) => return self.add_distinct(&value.key().to_le_bytes()),
        }
        0
    }

    pub fn merge(&mut self, function: AggregateFunction, other: Self) {
        match (self, other) {
            (Self::Sum(own), Self::Sum(other)) => own.merge(other),
            (Self::Extreme(own), Self::Extreme(Some(other))) => *own = extreme(function, *own, other),
            (Self::Distinct(own), Self::Distinct(other)) => own.extend(*other),
            (Self::Distribution(own), Self::Distribution(other)) => own.merge(other),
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

const _: () = assert!(size_of::<Accumulator>() == 64);
