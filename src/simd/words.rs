//! A block as eight words, with the operators of one, so that arithmetic on bits is written once for both.

use std::ops::{BitAnd, BitOr, BitXor, Not, Shl, Shr};

use super::{BLOCK, Vectors};

pub(super) const LANES: usize = BLOCK / 8;

pub(crate) trait Word:
    Copy
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Not<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    /// The sum, less any carry out of a word.
    fn plus(self, other: Self) -> Self;
}

impl Word for u64 {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.wrapping_add(other)
    }
}

#[derive(Clone, Copy)]
pub(super) struct WordLanes<V: Vectors>(V, V::Bytes);

impl<V: Vectors> WordLanes<V> {
    #[inline(always)]
    pub fn new(vectors: V, words: [u64; LANES]) -> Self {
        let mut bytes = [0; BLOCK];
        for (bytes, word) in bytes.as_chunks_mut().0.iter_mut().zip(words) {
            *bytes = word.to_le_bytes();
        }
        Self(vectors, vectors.load(&bytes))
    }

    #[inline(always)]
    pub fn of_byte(vectors: V, byte: u8) -> Self {
        Self(vectors, vectors.splat(byte))
    }

    #[inline(always)]
    pub fn to_array(self) -> [u64; LANES] {
        let bytes = self.0.store(self.1);
        let mut words = [0; LANES];
        for (word, &bytes) in words.iter_mut().zip(bytes.as_chunks().0) {
            *word = u64::from_le_bytes(bytes);
        }
        words
    }

    /// A bit for each byte that is at most the other's.
    #[inline(always)]
    pub fn bytes_at_most(self, other: Self) -> u64 {
        self.0.bits(self.0.at_most(self.1, other.1))
    }
}

macro_rules! operators {
    ($($name:ident $method:ident($other:ident: $type:ty) $operation:ident($argument:expr);)*) => {$(
        impl<V: Vectors> $name<$type> for WordLanes<V> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $other: $type) -> Self {
                Self(self.0, self.0.$operation(self.1, $argument))
            }
        }
    )*};
}

operators! {
    BitAnd bitand(other: WordLanes<V>) and(other.1);
    BitOr bitor(other: WordLanes<V>) or(other.1);
    BitXor bitxor(other: WordLanes<V>) xor(other.1);
    Shl shl(bits: u32) shift_up(bits);
    Shr shr(bits: u32) shift_down(bits);
}

impl<V: Vectors> Not for WordLanes<V> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::of_byte(self.0, u8::MAX)
    }
}

impl<V: Vectors> Word for WordLanes<V> {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self(self.0, self.0.add_words(self.1, other.1))
    }
}
