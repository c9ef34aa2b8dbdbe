//! Kernels for one needle: find, or count, the positions where some of its bytes all agree.

use std::ops::Range;

use super::sieve::{CandidateBits, Sieve, Test};
use super::{BLOCK, Kernel, LineTally, SimdLevel, Vectors};

pub(crate) const MAX_PROBES: usize = 8;

/// Some of a needle's bytes, each with its offset in the needle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Probes {
    offsets: [u32; MAX_PROBES],
    bytes: [u8; MAX_PROBES],
    len: usize,
}

/// Runs a kernel over the probes as a [`Fixed`], whose loop the compiler can unroll.
macro_rules! run_fixed {
    ($simd:expr, $probes:expr, |$test:ident| $kernel:expr) => {
        run_fixed!($simd, $probes, |$test| $kernel, 0 | 1 => 1, 2 => 2, 3 => 3, 4 => 4, 5 | 6 => 6, _ => MAX_PROBES)
    };
    ($simd:expr, $probes:expr, |$test:ident| $kernel:expr, $($len:pat => $fixed:tt),*) => {
        match $probes.len() {
            $($len => {
                let $test = $probes.fixed::<$fixed>();
                $simd.run($kernel)
            })*
        }
    };
}
pub(super) use run_fixed;

impl Probes {
    pub fn new(needle: &[u8], offsets: impl IntoIterator<Item = usize>) -> Self {
        let mut probes = Self { offsets: [0; MAX_PROBES], bytes: [0; MAX_PROBES], len: 0 };
        offsets.into_iter().for_each(|offset| probes.add(needle, offset));
        probes
    }

    pub fn add(&mut self, needle: &[u8], offset: usize) {
        if !self.has(offset) {
            self.offsets[self.len] = offset as u32;
            self.bytes[self.len] = needle[offset];
            self.len += 1;
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn offsets(&self) -> &[u32] {
        &self.offsets[..self.len]
    }

    pub fn has(&self, offset: usize) -> bool {
        self.offsets().contains(&(offset as u32))
    }

    /// Fills `marks` with the first candidates in `starts`, and returns how far it has looked.
    pub fn sieve(&self, simd: SimdLevel, text: &[u8], starts: Range<usize>, marks: &mut CandidateBits) -> usize {
        run_fixed!(simd, self, |test| Sieve { test, text, starts, marks })
    }

    /// Counts the candidates in `starts`.
    pub fn count(&self, simd: SimdLevel, text: &[u8], starts: Range<usize>) -> u64 {
        run_fixed!(simd, self, |test| Count { test, text, starts })
    }

    /// Counts the lines in `starts` that hold a candidate.
    pub fn count_lines(&self, simd: SimdLevel, text: &[u8], starts: Range<usize>, tally: &mut LineTally) {
        *tally = run_fixed!(simd, self, |test| CountLines { test, text, starts, tally: *tally });
    }

    /// Exactly `N` probes: the last is repeated as need be.
    #[inline(always)]
    pub(super) fn fixed<const N: usize>(&self) -> Fixed<N> {
        let probe = |i: usize| i.min(self.len - 1);
        Fixed {
            offsets: std::array::from_fn(|i| self.offsets[probe(i)] as usize),
            bytes: std::array::from_fn(|i| self.bytes[probe(i)]),
        }
    }
}

/// How many bytes of `text` equal `byte`.
pub(crate) fn count_byte(text: &[u8], byte: u8) -> u64 {
    SimdLevel::chosen().run(Count { test: Fixed::byte(byte), text, starts: 0..text.len() })
}

#[derive(Clone, Copy)]
pub(super) struct Fixed<const N: usize> {
    offsets: [usize; N],
    bytes: [u8; N],
}

impl Fixed<1> {
    pub fn byte(byte: u8) -> Self {
        Self { offsets: [0], bytes: [byte] }
    }
}

impl<const N: usize> Fixed<N> {
    /// Bytes that follow one another.
    pub fn run(bytes: [u8; N]) -> Self {
        Self { offsets: std::array::from_fn(|i| i), bytes }
    }
}

impl<const N: usize> Test for Fixed<N> {
    #[inline(always)]
    fn reach(&self) -> usize {
        self.offsets.into_iter().fold(0, usize::max)
    }

    #[inline(always)]
    unsafe fn block<V: Vectors>(&self, vectors: V, text: &[u8], at: usize) -> u64 {
        // SAFETY: no offset is greater than the reach, for which the caller has left room.
        unsafe {
            let mut all = vectors.equal(vectors.load_at(text, at + self.offsets[0]), vectors.splat(self.bytes[0]));
            for i in 1..N {
                let one = vectors.equal(vectors.load_at(text, at + self.offsets[i]), vectors.splat(self.bytes[i]));
                all = vectors.both(all, one);
            }
            vectors.bits(all)
        }
    }

    #[inline(always)]
    fn one(&self, text: &[u8], at: usize) -> bool {
        (0..N).all(|i| text.get(at + self.offsets[i]) == Some(&self.bytes[i]))
    }
}

struct Count<'a, T> {
    test: T,
    text: &'a [u8],
    starts: Range<usize>,
}

impl<T: Test> Kernel for Count<'_, T> {
    type Output = u64;

    #[inline(always)]
    fn run<V: Vectors>(self, vectors: V) -> u64 {
        let Self { test, text, starts } = self;
        let blocks_end = test.blocks_end(text, &starts);
        let mut at = starts.start;
        let mut count = 0;
        while at < blocks_end {
            vectors.prefetch(text, at);
            // SAFETY: the block lies before `blocks_end`.
            count += u64::from(unsafe { test.block(vectors, text, at) }.count_ones());
            at += BLOCK;
        }
        while at < starts.end {
            count += u64::from(test.partial(vectors, text, at..starts.end).count_ones());
            at += BLOCK;
        }
        count
    }
}

pub(super) struct CountLines<'a, T> {
    pub test: T,
    pub text: &'a [u8],
    pub starts: Range<usize>,
    pub tally: LineTally,
}

/// Adds a block to the tally, with no branch. In `!ends` a line is a run of ones, so adding a hit
/// sends a carry along the run and into the line's end. A carry out of the block is an open line.
#[inline(always)]
fn tally_block(tally: &mut LineTally, hits: u64, ends: u64) {
    let sum = u128::from(!ends) + u128::from(hits) + u128::from(tally.open);
    tally.closed += u64::from((sum as u64 & ends).count_ones());
    tally.open = sum >> BLOCK != 0;
}

impl<T: Test> Kernel for CountLines<'_, T> {
    type Output = LineTally;

    #[inline(always)]
    fn run<V: Vectors>(self, vectors: V) -> LineTally {
        let Self { test, text, starts, mut tally } = self;
        let ends = Fixed::byte(tally.terminator);
        let blocks_end = test.blocks_end(text, &starts);
        let mut at = starts.start;
        while at < blocks_end {
            vectors.prefetch(text, at);
            // SAFETY: the block lies before `blocks_end`, and `ends` reaches no further than `test`.
            let (hits, ends) = unsafe { (test.block(vectors, text, at), ends.block(vectors, text, at)) };
            tally_block(&mut tally, hits, ends);
            at += BLOCK;
        }
        while at < starts.end {
            let rest = at..starts.end;
            tally_block(&mut tally, test.partial(vectors, text, rest.clone()), ends.partial(vectors, text, rest));
            at += BLOCK;
        }
        tally
    }
}
