//! A bit for each place where one byte occurs in a short window of text. Where hits are dense, it
//! finds the lines around them, and their numbers, with no loop and so with no branch to mispredict.

use std::ops::Range;

use super::probes::Fixed;
use super::sieve::Test;
use super::{BLOCK, Kernel, SimdLevel, Vectors};

const BLOCKS: usize = 32;
/// Empty blocks on each side of the window, so that a look around any place in it stays in the array.
const MARGIN: usize = 2;

pub(crate) struct ByteMap {
    window: Range<usize>,
    bits: [[u8; 8]; BLOCKS + 2 * MARGIN + 1],
    /// For each block, and for the end, how many marks lie before it.
    ranks: [u16; BLOCKS + 1],
}

impl ByteMap {
    pub const WINDOW: usize = BLOCKS * BLOCK;

    pub fn empty_at(at: usize) -> Self {
        Self { window: at..at, bits: [[0; 8]; _], ranks: [0; _] }
    }

    pub fn window(&self) -> &Range<usize> {
        &self.window
    }

    /// Maps the bytes of `text` from `start` on, as many as fit.
    pub fn fill(&mut self, text: &[u8], start: usize, byte: u8) {
        self.window = start..text.len().min(start + Self::WINDOW);
        SimdLevel::chosen().run(Fill { map: self, text, byte });
    }

    /// The marks of 120 places or more, from this bit of the array on.
    #[inline]
    fn marks_from(&self, bit: usize) -> u128 {
        let bytes = self.bits.as_flattened()[bit / 8..].first_chunk().expect("the margin is wide enough");
        u128::from_le_bytes(*bytes) >> (bit % 8)
    }

    /// The first mark from `at` on, if it is near and in the window.
    #[inline]
    pub fn next(&self, at: usize) -> Option<usize> {
        let marks = self.window.contains(&at).then(|| self.marks_from(at - self.window.start + MARGIN * BLOCK))?;
        (marks != 0).then(|| at + marks.trailing_zeros() as usize)
    }

    /// The first `byte` of `text` from `at` on, however far it is. The window moves to `at` if it must.
    #[inline(always)]
    pub fn find(&mut self, text: &[u8], at: usize, byte: u8) -> Option<usize> {
        self.next(at).or_else(|| self.find_far(text, at, byte))
    }

    #[inline(never)]
    fn find_far(&mut self, text: &[u8], at: usize, byte: u8) -> Option<usize> {
        let found = at + memchr::memchr(byte, text.get(at..)?)?;
        if !self.window.contains(&found) {
            self.fill(text, found, byte);
        }
        Some(found)
    }

    /// The last mark before `at`, if it is near and in the window.
    #[inline]
    pub fn previous(&self, at: usize) -> Option<usize> {
        let marks = self.window.contains(&at).then(|| self.marks_from(at - self.window.start + 8) << 8)?;
        (marks != 0).then(|| at - 1 - marks.leading_zeros() as usize)
    }

    /// How many marks the window has before `at`.
    #[inline]
    pub fn rank(&self, at: usize) -> u64 {
        let at = at.clamp(self.window.start, self.window.end) - self.window.start;
        let earlier = u64::from_le_bytes(self.bits[MARGIN + at / BLOCK]) & !(u64::MAX << (at % BLOCK));
        u64::from(self.ranks[at / BLOCK]) + u64::from(earlier.count_ones())
    }
}

struct Fill<'a> {
    map: &'a mut ByteMap,
    text: &'a [u8],
    byte: u8,
}

impl Kernel for Fill<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vectors>(self, vectors: V) {
        let Self { map, text, byte } = self;
        let test = Fixed::byte(byte);
        let Range { start, end } = map.window.clone();
        let mut rank = 0;
        let whole = text[start..].first_chunk::<{ ByteMap::WINDOW }>();
        for block in 0..BLOCKS {
            let at = start + block * BLOCK;
            vectors.prefetch(text, at);
            let bits = match whole {
                Some(whole) => {
                    vectors.bits(vectors.equal(vectors.load(&whole.as_chunks().0[block]), vectors.splat(byte)))
                }
                None => test.partial(vectors, text, at..end),
            };
            rank += bits.count_ones() as u16;
            map.bits[MARGIN + block] = bits.to_le_bytes();
            map.ranks[block + 1] = rank;
        }
    }
}
