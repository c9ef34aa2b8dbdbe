//! The suffix index: each segment holds a copy of its text, and the text's positions in the order of
//! the suffixes that start there. A needle's occurrences are one run of that array.

mod query;
mod write;

pub(super) use query::{Pattern, SuffixArray};
pub(super) use write::write;

const TEXT: usize = 1;
const POSITIONS: usize = 2;
const SAMPLES: usize = 3;

const POSITION_BITS: usize = 25;
/// The first bytes of one suffix in this many are stored together. Most steps of a binary search
/// then touch a few pages, rather than two new ones each.
const SAMPLE_EVERY: usize = 512;
const SAMPLE_BYTES: usize = 16;
