//! The matches in one line.

use std::ops::Range;

/// Matches that are not empty and do not overlap, in two bits for each byte however many there are.
#[derive(Default)]
pub(crate) struct Marks {
    /// A bit for the first byte of each match, and one for its last.
    firsts: Vec<u64>,
    lasts: Vec<u64>,
    /// How many errors each has, if the format shows that.
    pub distances: Vec<u8>,
}

fn set(words: &mut Vec<u64>, at: usize) {
    if at / 64 >= words.len() {
        words.resize(at / 64 + 1, 0);
    }
    words[at / 64] |= 1 << (at % 64);
}

fn places(words: &[u64]) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(|(word, &bits)| crate::vector::set_bits(bits).map(move |bit| 64 * word + bit))
}

impl Marks {
    pub fn clear(&mut self) {
        self.firsts.clear();
        self.lasts.clear();
        self.distances.clear();
    }

    pub fn add(&mut self, mark: Range<usize>) {
        set(&mut self.firsts, mark.start);
        set(&mut self.lasts, mark.end - 1);
    }

    pub fn is_empty(&self) -> bool {
        self.firsts.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = Range<usize>> {
        places(&self.firsts).zip(places(&self.lasts)).map(|(first, last)| first..last + 1)
    }
}
