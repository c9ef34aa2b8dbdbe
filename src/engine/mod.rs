//! Needles in, match positions in a byte slice out.

mod bm;
pub(crate) mod caseless;
mod dfa;
mod empty;
mod guard;
mod kmp;
mod matcher;
mod naive;
pub(crate) mod narrow;
mod needles;
#[cfg(any(test, fuzzing))]
pub(crate) mod oracle;
mod set;
mod simd;
#[cfg(test)]
mod tests;
mod union;
mod wildcard;

use std::fmt;
use std::ops::Range;

pub(crate) use matcher::{Case, Matcher, Recipe};
pub(crate) use needles::{MAX_LIST_BYTES, MAX_NEEDLE_BYTES, MAX_NEEDLES, NeedleId, Needles};

use crate::vector::LineTally;

/// A way to search. Every algorithm finds the same matches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// The fastest way for the needles and the data. Linear.
    #[default]
    Auto,
    /// Several needle bytes compared at 16 to 64 positions at once. Linear.
    Simd,
    /// A list of candidate positions, narrowed one needle byte at a time. O(n·m).
    Narrow,
    /// Boyer–Moore, with both shift rules and Galil's rule. Linear.
    BoyerMoore,
    /// Knuth–Morris–Pratt. Linear.
    KnuthMorrisPratt,
    /// A finite automaton with one table look-up per byte. Linear.
    Dfa,
    /// Brute force. O(n·m).
    Naive,
}

impl Algorithm {
    /// Every algorithm.
    pub const ALL: &'static [Self] =
        &[Self::Auto, Self::Simd, Self::Narrow, Self::BoyerMoore, Self::KnuthMorrisPratt, Self::Dfa, Self::Naive];

    /// The name that `--algo` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Simd => "simd",
            Self::Narrow => "narrow",
            Self::BoyerMoore => "bm",
            Self::KnuthMorrisPratt => "kmp",
            Self::Dfa => "dfa",
            Self::Naive => "naive",
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// One occurrence of a needle. The order is by start, then shorter first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Hit {
    pub start: usize,
    pub end: usize,
    pub needle: NeedleId,
}

/// What the receiver of a hit wants next.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Flow {
    Continue,
    /// Only hits that start here or later.
    SkipTo(usize),
    Stop,
}

/// Passes hits to a callback, and remembers how far the callback asked to skip.
pub(crate) struct Sink<'a> {
    wanted: usize,
    receive: &'a mut dyn FnMut(Hit) -> Flow,
}

impl<'a> Sink<'a> {
    pub fn new(receive: &'a mut dyn FnMut(Hit) -> Flow) -> Self {
        Self { wanted: 0, receive }
    }

    /// The least start that is still of interest: `usize::MAX` once the callback has stopped.
    #[inline]
    pub fn wanted(&self) -> usize {
        self.wanted
    }

    #[inline]
    pub fn report(&mut self, hit: Hit) {
        if hit.start >= self.wanted {
            match (self.receive)(hit) {
                Flow::Continue => {}
                Flow::SkipTo(start) => self.wanted = start,
                Flow::Stop => self.wanted = usize::MAX,
            }
        }
    }
}

/// A search algorithm with its needles compiled in.
///
/// Each method considers the hits that start in `starts` and end within `text`.
pub(crate) trait Engine: Send + Sync {
    /// Reports every hit, overlapping ones too, in [`Hit`]'s order. Of needles that are equal,
    /// at least the first is reported.
    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut Sink);

    /// Describes what was built from the needles.
    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result;

    /// Counts distinct hits.
    fn count(&self, text: &[u8], starts: Range<usize>) -> u64 {
        count_one_by_one(self, text, starts)
    }

    /// Counts lines with a hit. No needle may hold the terminator.
    fn count_lines(&self, text: &[u8], starts: Range<usize>, tally: &mut LineTally) {
        count_lines_one_by_one(self, text, starts, tally);
    }
}

fn count_one_by_one<E: Engine + ?Sized>(engine: &E, text: &[u8], starts: Range<usize>) -> u64 {
    let (mut count, mut last) = (0, None);
    let mut receive = |hit: Hit| {
        count += u64::from(last.replace(hit.start..hit.end) != Some(hit.start..hit.end));
        Flow::Continue
    };
    engine.search(text, starts, &mut Sink::new(&mut receive));
    count
}

fn count_lines_one_by_one<E: Engine + ?Sized>(engine: &E, text: &[u8], starts: Range<usize>, tally: &mut LineTally) {
    let from = if tally.open { tally.mark(text, starts.clone()) } else { Some(starts.start) };
    let Some(from) = from else { return };
    let mut receive = |hit: Hit| tally.mark(text, hit.start..starts.end).map_or(Flow::Stop, Flow::SkipTo);
    engine.search(text, from..starts.end, &mut Sink::new(&mut receive));
}
