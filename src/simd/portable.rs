//! Blocks as plain arrays, in loops that the compiler vectorises for whatever CPU it targets.

use super::{BLOCK, Vectors};

#[derive(Clone, Copy)]
pub(super) struct Portable;

type Block = [u8; BLOCK];

#[inline(always)]
fn pairwise(mut a: Block, b: Block, combine: impl Fn(u8, u8) -> u8) -> Block {
    for i in 0..BLOCK {
        a[i] = combine(a[i], b[i]);
    }
    a
}

#[inline(always)]
fn wordwise(mut a: Block, b: Block, combine: impl Fn(u64, u64) -> u64) -> Block {
    for (a, &b) in a.as_chunks_mut().0.iter_mut().zip(b.as_chunks().0) {
        *a = combine(u64::from_le_bytes(*a), u64::from_le_bytes(b)).to_le_bytes();
    }
    a
}

impl Vectors for Portable {
    type Bytes = Block;
    /// All ones for true, zero for false.
    type Mask = Block;

    #[inline(always)]
    fn load(self, bytes: &Block) -> Block {
        *bytes
    }

    #[inline(always)]
    fn store(self, bytes: Block) -> Block {
        bytes
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> Block {
        [byte; BLOCK]
    }

    #[inline(always)]
    fn and(self, a: Block, b: Block) -> Block {
        pairwise(a, b, |a, b| a & b)
    }

    #[inline(always)]
    fn add(self, a: Block, b: Block) -> Block {
        pairwise(a, b, u8::wrapping_add)
    }

    #[inline(always)]
    fn or(self, a: Block, b: Block) -> Block {
        pairwise(a, b, |a, b| a | b)
    }

    #[inline(always)]
    fn xor(self, a: Block, b: Block) -> Block {
        pairwise(a, b, |a, b| a ^ b)
    }

    #[inline(always)]
    fn add_words(self, a: Block, b: Block) -> Block {
        wordwise(a, b, u64::wrapping_add)
    }

    #[inline(always)]
    fn shift_up(self, words: Block, bits: u32) -> Block {
        wordwise(words, words, |word, _| word << bits)
    }

    #[inline(always)]
    fn shift_down(self, words: Block, bits: u32) -> Block {
        wordwise(words, words, |word, _| word >> bits)
    }

    #[inline(always)]
    fn add_where(self, mask: Block, a: Block, b: Block) -> Block {
        self.add(a, self.and(mask, b))
    }

    #[inline(always)]
    fn equal(self, a: Block, b: Block) -> Block {
        pairwise(a, b, |a, b| u8::from(a == b).wrapping_neg())
    }

    #[inline(always)]
    fn at_most(self, a: Block, b: Block) -> Block {
        pairwise(a, b, |a, b| u8::from(a <= b).wrapping_neg())
    }

    #[inline(always)]
    fn both(self, a: Block, b: Block) -> Block {
        self.and(a, b)
    }

    #[inline(always)]
    fn bits(self, mask: Block) -> u64 {
        if mask.iter().fold(0, |any, byte| any | byte) == 0 {
            return 0;
        }
        // Byte i keeps bit i, and the multiplication sums the eight bytes into the top one.
        let gather = |word: u64| (word & 0x8040_2010_0804_0201).wrapping_mul(0x0101_0101_0101_0101) >> 56;
        mask.as_chunks::<8>().0.iter().rev().fold(0, |bits, &word| bits << 8 | gather(u64::from_le_bytes(word)))
    }
}
