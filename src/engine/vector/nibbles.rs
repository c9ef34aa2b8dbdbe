//! The kernel for a few needles. Each needle has one of eight bits. Tables indexed by a byte's two
//! halves say which needles could have that byte at each offset, and a candidate is a position
//! where some bit survives all the offsets.

use std::ops::Range;

use super::sieve::{Marks, Sieve, Test};
use super::{Vectors, Width};

/// How many bytes of each needle are tested.
pub(in crate::engine) const FINGERPRINT: usize = 4;

#[derive(Clone, Copy)]
pub(in crate::engine) struct Nibbles {
    offsets: [usize; FINGERPRINT],
    low: [[u8; 16]; FINGERPRINT],
    high: [[u8; 16]; FINGERPRINT],
}

impl Nibbles {
    /// Tables that test the needle bytes at `offsets`, and let nothing pass yet.
    pub fn new(offsets: [usize; FINGERPRINT]) -> Self {
        Self { offsets, low: [[0; 16]; FINGERPRINT], high: [[0; 16]; FINGERPRINT] }
    }

    /// Lets `needle` pass, under bit number `bit`.
    pub fn admit(&mut self, needle: &[u8], bit: usize) {
        for (i, &offset) in self.offsets.iter().enumerate() {
            match needle.get(offset) {
                Some(byte) => {
                    self.low[i][usize::from(byte & 15)] |= 1 << bit;
                    self.high[i][usize::from(byte >> 4)] |= 1 << bit;
                }
                None => self.low[i].iter_mut().chain(&mut self.high[i]).for_each(|bits| *bits |= 1 << bit),
            }
        }
    }

    /// Fills `marks` with the first candidates in `starts`, and returns how far it has looked.
    pub fn sieve(&self, width: Width, text: &[u8], starts: Range<usize>, marks: &mut Marks) -> usize {
        width.run(Sieve { test: *self, text, starts, marks })
    }
}

impl Test for Nibbles {
    #[inline(always)]
    fn reach(&self) -> usize {
        self.offsets.into_iter().fold(0, usize::max)
    }

    #[inline(always)]
    unsafe fn block<V: Vectors>(&self, vectors: V, text: &[u8], at: usize) -> u64 {
        let mut alive = vectors.splat(u8::MAX);
        for i in 0..FINGERPRINT {
            // SAFETY: no offset is greater than the reach, for which the caller has left room.
            let bytes = unsafe { vectors.load_at(text, at + self.offsets[i]) };
            alive = vectors.and(alive, vectors.look_up(&self.low[i], &self.high[i], bytes));
        }
        !vectors.bits(vectors.equal(alive, vectors.splat(0)))
    }

    #[inline(always)]
    fn one(&self, text: &[u8], at: usize) -> bool {
        let allowed = |i: usize| {
            let byte = text.get(at + self.offsets[i]).copied().unwrap_or(0);
            self.low[i][usize::from(byte & 15)] & self.high[i][usize::from(byte >> 4)]
        };
        (0..FINGERPRINT).fold(u8::MAX, |alive, i| alive & allowed(i)) != 0
    }
}
