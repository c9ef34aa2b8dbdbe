//! The spans of the matches in one line.

use std::ops::Range;

/// Matches that do not overlap, in three bits for each byte however many there are.
#[derive(Default)]
pub struct MatchSpans {
    /// A bit for the start of each match, one for its end, and one if those are the same.
    starts: Vec<u64>,
    ends: Vec<u64>,
    empties: Vec<u64>,
    pub(crate) distances: Vec<u8>,
}

#[inline]
fn set(words: &mut Vec<u64>, at: usize) {
    if at / 64 >= words.len() {
        words.resize(at / 64 + 1, 0);
    }
    words[at / 64] |= 1 << (at % 64);
}

fn places(words: &[u64]) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(|(word, &bits)| crate::simd::set_bits(bits).map(move |bit| 64 * word + bit))
}

impl MatchSpans {
    pub(crate) fn clear(&mut self) {
        self.starts.clear();
        self.ends.clear();
        self.empties.clear();
        self.distances.clear();
    }

    /// The span starts after the last one does, and not before that ends.
    #[inline]
    pub(crate) fn add(&mut self, span: Range<usize>) {
        set(&mut self.starts, span.start);
        set(if span.is_empty() { &mut self.empties } else { &mut self.ends }, span.end);
    }

    /// How many errors each match has, in an approximate search. Otherwise it is empty.
    pub fn distances(&self) -> &[u8] {
        &self.distances
    }

    /// Whether there is no match.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.starts.is_empty()
    }

    /// The span of each match, in order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Range<usize>> {
        let mut ends = places(&self.ends);
        places(&self.starts).map(move |start| {
            let is_empty = self.empties.get(start / 64).is_some_and(|bits| bits >> (start % 64) & 1 == 1);
            start..if is_empty { start } else { ends.next().unwrap_or(start) }
        })
    }
}
