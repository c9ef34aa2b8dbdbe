//! Searches FASTA and FASTQ.

mod boundary;
mod find;

pub(super) use self::boundary::OpenRecord;
pub(super) use self::find::{FoundSequences, Selected, SequenceSearcher};
