//! Tells FASTA from FASTQ.

use std::io;

use crate::simd::{count_byte, is_letter};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SequenceFormat {
    Fasta,
    Fastq,
}

/// What a stream's chunk must hold whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hold {
    Headers,
    Records,
}

/// The error for a record that is broken at this line.
pub(crate) fn broken_at(line: u64, cause: &str) -> io::Error {
    io::Error::other(format!("line {line}: {cause}"))
}

pub(crate) const NO_SEQUENCES: &str = "it is not FASTA or FASTQ, which start with > or @";

pub(super) fn starts_line(text: &[u8], at: usize) -> bool {
    at == 0 || text[at - 1] == b'\n'
}

impl SequenceFormat {
    /// The format of a text that starts so. A blank text is FASTA with no records.
    pub fn of(head: &[u8]) -> io::Result<Self> {
        match head.iter().position(|&byte| is_letter(byte) || byte == 0).map(|at| (at, head[at])) {
            None | Some((_, b'>' | b';')) => Ok(Self::Fasta),
            Some((_, b'@')) => Ok(Self::Fastq),
            Some((at, _)) => Err(broken_at(1 + count_byte(&head[..at], b'\n'), NO_SEQUENCES)),
        }
    }
}
