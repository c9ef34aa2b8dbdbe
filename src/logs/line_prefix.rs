//! The start of one line, as a test of whether other lines start alike.

use std::ops::Range;

/// The longest prefix. Most fit in the first half, and then the second is not compared.
const MAX_LENGTH: usize = 64;
const HALF: usize = MAX_LENGTH / 2;

#[derive(Clone, Copy)]
pub(crate) struct LinePrefix {
    /// For each place, the least byte that may stand there, and how much greater it may be.
    least: [u8; MAX_LENGTH],
    spread: [u8; MAX_LENGTH],
    is_long: bool,
}

impl LinePrefix {
    /// The first `length` bytes of `text`, with any digits in the places of `digits`. `None` if that is too long, or
    /// too near the end of the text.
    #[inline]
    pub fn new(text: &[u8], length: usize, digits: Range<usize>) -> Option<Self> {
        let start = text.first_chunk::<MAX_LENGTH>().filter(|_| length <= MAX_LENGTH)?;
        // With places as bytes, each loop becomes a few vector instructions.
        let is_digit = |at: usize| (at as u8).wrapping_sub(digits.start as u8) < digits.len() as u8;
        let other_spread = |at: usize| if (at as u8) < length as u8 { 0 } else { u8::MAX };
        Some(Self {
            least: std::array::from_fn(|at| if is_digit(at) { b'0' } else { start[at] }),
            spread: std::array::from_fn(|at| if is_digit(at) { 9 } else { other_spread(at) }),
            is_long: length > HALF,
        })
    }

    /// Whether `text` starts with it. Near the end of a text the answer is always no.
    #[inline(always)]
    pub fn starts(&self, text: &[u8]) -> bool {
        let Some(start) = text.first_chunk::<MAX_LENGTH>() else { return false };
        let excess = |at: usize| start[at].wrapping_sub(self.least[at]).saturating_sub(self.spread[at]);
        // A loop with no early exit becomes a few vector instructions.
        let agrees = |places: Range<usize>| places.fold(0, |any, at| any | excess(at)) == 0;
        agrees(0..HALF) && (!self.is_long || agrees(HALF..MAX_LENGTH))
    }
}
