//! Searches FASTA and FASTQ.

mod boundary;
mod find;

pub(crate) use self::boundary::OpenRecord;
pub(crate) use self::find::{FoundSequences, Selected, SequenceSearcher};
