//! The n-gram index: for each hash of an n-gram, a row of bits that says which blocks hold one.
//!
//! A block can start a match only if it has a bit in the row of every gram of the needle. Grams are
//! taken with ASCII letters in lower case, so one index serves searches with and without `-i`.

mod query;
mod rows;
mod trigrams;
mod write;

pub(super) use query::NeedleGrams;
pub(super) use rows::tagging;
pub(super) use write::{COLUMN_BYTES, GramTable};

/// The section that holds the rows.
const ROWS: usize = 1;
const TRIGRAMS: usize = 2;
/// One bit for every byte of a block, so the index is an eighth of the data.
const ROW_COUNT: usize = 1 << 14;
/// A block also answers for the grams that start within this many bytes after it.
const OVERHANG: usize = 128;

/// The row of the gram in the low `gram` bytes of `word`.
#[inline(always)]
fn row_of(word: u64, gram: usize) -> usize {
    // The multiplier's low zeros push the other bytes out.
    (word.wrapping_mul(0x9e37_79b9_7f4a_7c15 << (8 * (8 - gram))) >> (64 - ROW_COUNT.ilog2())) as usize
}
