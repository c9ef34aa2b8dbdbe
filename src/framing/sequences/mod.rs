//! FASTA and FASTQ: where their text may be cut, and the records in a piece of it.

mod cuts;
mod fastq;
mod format;
mod parse;

pub(crate) use self::cuts::SequenceFraming;
pub(crate) use self::format::{Hold, NO_SEQUENCES, SequenceFormat, broken_at};
pub(crate) use self::parse::{Broken, ParsedSequences, Record, stored_letters};
