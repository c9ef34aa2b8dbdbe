//! FASTA and FASTQ: where their text may be cut, and the records in a piece of it.

mod fastq;
mod parse;

use std::io;
use std::ops::Range;

use memchr::{memchr, memmem, memrchr};

pub(crate) use self::parse::{Broken, Parsed, Record, stored_letters};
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

fn starts_line(text: &[u8], at: usize) -> bool {
    at == 0 || text[at - 1] == b'\n'
}

impl SequenceFormat {
    /// The format of a text that starts so. A blank text is FASTA with no records.
    pub(super) fn of(head: &[u8]) -> io::Result<Self> {
        match head.iter().position(|&byte| is_letter(byte) || byte == 0).map(|at| (at, head[at])) {
            None | Some((_, b'>' | b';')) => Ok(Self::Fasta),
            Some((_, b'@')) => Ok(Self::Fastq),
            Some((at, _)) => Err(broken_at(1 + count_byte(&head[..at], b'\n'), NO_SEQUENCES)),
        }
    }

    /// The start of the header or comment that a piece of FASTA ends inside, if it does. The piece does not start inside one.
    fn open_header(text: &[u8], piece: Range<usize>) -> Option<usize> {
        let line = memrchr(b'\n', &text[piece.clone()]).map_or(piece.start, |end| piece.start + end + 1);
        (line < piece.end && matches!(text[line], b'>' | b';') && starts_line(text, line)).then_some(line)
    }

    /// The first place from `piece.end` on where the text may be cut, or else its end.
    pub fn cut_after(self, text: &[u8], piece: Range<usize>) -> usize {
        let at = piece.end;
        let next = match self {
            Self::Fasta if Self::open_header(text, piece.clone()).is_none() => Some(at),
            Self::Fasta => memchr(b'\n', &text[at..]).map(|length| at + length + 1),
            Self::Fastq => fastq::record_ends(text, piece.start).find(|&end| end >= at.max(piece.start + 1)),
        };
        next.unwrap_or(text.len())
    }

    /// The last such place after `start`, in a text that goes on. There was none when it ended at `searched`.
    pub(super) fn last_cut(self, hold: Hold, text: &[u8], start: usize, searched: usize) -> Option<usize> {
        let fresh = searched.saturating_sub(1).max(start);
        let cut = match (self, hold) {
            (Self::Fasta, Hold::Headers) => Self::open_header(text, start..text.len()).or(Some(text.len())),
            (Self::Fasta, Hold::Records) => memmem::rfind(&text[fresh..], b"\n>").map(|end| fresh + end + 1),
            (Self::Fastq, _) => {
                memchr(b'\n', &text[fresh..])?;
                fastq::record_ends(text, start).last()
            }
        };
        cut.filter(|&cut| cut > start)
    }
}
