//! The kernel that folds case: ASCII, and the two-byte alphabets whose capitals lie in ranges.

use super::{BLOCK, Kernel, SimdLevel, Vectors};

/// The UTF-8 characters that begin with `lead` and a second byte in `first..=last`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PairRange {
    pub lead: u8,
    pub first: u8,
    pub last: u8,
}

/// Two-byte characters that fold by adding a constant to each byte.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shift {
    pub range: PairRange,
    pub add: [u8; 2],
}

#[derive(Debug, Default)]
pub(crate) struct FoldRules {
    pub shifts: Vec<Shift>,
    /// Where these occur, the kernel stops and leaves the folding to its caller.
    pub exceptions: Vec<PairRange>,
}

impl FoldRules {
    /// Adds an exception. One range for each lead byte keeps the kernel short; a needless stop only costs time.
    pub fn except(&mut self, range: PairRange) {
        match self.exceptions.last_mut() {
            Some(previous) if previous.lead == range.lead => previous.last = range.last,
            _ => self.exceptions.push(range),
        }
    }

    /// Folds whole blocks of `text`, from `at`, into `out`, up to the first block with an exception.
    /// Returns how many bytes it folded.
    pub fn fold_blocks(&self, simd: SimdLevel, text: &[u8], at: usize, out: &mut [u8]) -> usize {
        // A character's second byte is known by the byte before it, so there must be one.
        if at == 0 { 0 } else { simd.run(Fold { rules: self, text, at, out }) }
    }
}

struct Fold<'a> {
    rules: &'a FoldRules,
    text: &'a [u8],
    at: usize,
    out: &'a mut [u8],
}

#[inline(always)]
fn pairs<V: Vectors>(vectors: V, range: PairRange, leads: V::Bytes, seconds: V::Bytes) -> V::Mask {
    vectors.both(vectors.equal(leads, vectors.splat(range.lead)), vectors.within(seconds, range.first, range.last))
}

impl Kernel for Fold<'_> {
    type Output = usize;

    #[inline(always)]
    fn run<V: Vectors>(self, vectors: V) -> usize {
        let Self { rules, text, at: start, out } = self;
        assert!(start > 0);
        let blocks = text.len().saturating_sub(start + 1) / BLOCK;
        let mut at = start;
        for out in out.as_chunks_mut::<BLOCK>().0.iter_mut().take(blocks) {
            vectors.prefetch(text, at);
            // SAFETY: `blocks` leaves a byte of `text` after the last block.
            let bytes = unsafe { vectors.load_at(text, at) };
            let mut folded = vectors.add_where(vectors.within(bytes, b'A', b'Z'), bytes, vectors.splat(b'a' - b'A'));
            if vectors.bits(vectors.at_most(bytes, vectors.splat(0x7f))) != u64::MAX {
                // SAFETY: as above, and `at` is not 0.
                let (before, after) = unsafe { (vectors.load_at(text, at - 1), vectors.load_at(text, at + 1)) };
                for &exception in &rules.exceptions {
                    if vectors.bits(pairs(vectors, exception, bytes, after)) != 0 {
                        return at - start;
                    }
                }
                for &Shift { range, add } in &rules.shifts {
                    folded = vectors.add_where(pairs(vectors, range, bytes, after), folded, vectors.splat(add[0]));
                    folded = vectors.add_where(pairs(vectors, range, before, bytes), folded, vectors.splat(add[1]));
                }
            }
            *out = vectors.store(folded);
            at += BLOCK;
        }
        at - start
    }
}
