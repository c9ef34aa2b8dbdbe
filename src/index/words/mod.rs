//! The inverted index: a dictionary of terms, each with the parts of files that have it, and where.
//!
//! A segment holds the lines that start in it. A part is those of one file, which is usually all of it.

mod bits;
mod collect;
mod postings;
mod read;
mod write;

pub(crate) use collect::Collector;
#[cfg(any(test, fuzzing))]
pub(super) use read::WordIndex;
pub(super) use write::write;

const PARTS: usize = 0;
const LINE_LENGTHS: usize = 1;
const POSTINGS: usize = 2;
const DICTIONARY: usize = 3;

/// A row of the table of parts.
#[derive(Clone, Copy, Debug)]
struct FileShare {
    /// The address of its file.
    address: u64,
    words: u64,
    lines: u64,
    /// Where its line lengths end in their section.
    lengths_end: u64,
}
