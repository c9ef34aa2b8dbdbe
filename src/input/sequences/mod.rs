//! FASTA and FASTQ: where their text may be cut, and the records in a piece of it.

mod parse;

use std::io;
use std::ops::Range;

use memchr::{memchr, memchr_iter, memmem, memrchr, memrchr_iter};

pub(crate) use self::parse::{Broken, Parsed, Record};
use crate::vector::{count_byte, is_letter};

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

/// Whether a FASTQ record starts with this line. Qualities may start with `@` too, but no `+` is then two lines on.
fn starts_read(text: &[u8], at: usize) -> bool {
    text.get(at) == Some(&b'@')
        && memchr_iter(b'\n', &text[at..]).nth(1).is_some_and(|end| text.get(at + end + 1) == Some(&b'+'))
}

impl SequenceFormat {
    /// The format of a text that starts so. A blank text is FASTA with no records.
    pub(super) fn of(head: &[u8]) -> io::Result<Self> {
        match head.iter().position(|&byte| is_letter(byte) || byte == 0).map(|at| (at, head[at])) {
            None | Some((_, b'>')) => Ok(Self::Fasta),
            Some((_, b'@')) => Ok(Self::Fastq),
            Some((at, _)) => Err(broken_at(1 + count_byte(&head[..at], b'\n'), NO_SEQUENCES)),
        }
    }

    /// The start of the header that a piece of FASTA ends inside, if it does. The piece does not start inside one.
    fn open_header(text: &[u8], piece: Range<usize>) -> Option<usize> {
        let line = memrchr(b'\n', &text[piece.clone()]).map_or(piece.start, |end| piece.start + end + 1);
        (line < piece.end && text[line] == b'>' && starts_line(text, line)).then_some(line)
    }

    /// The first place from `piece.end` on where the text may be cut, or else its end.
    pub fn cut_after(self, text: &[u8], piece: Range<usize>) -> usize {
        let at = piece.end;
        let next = match self {
            Self::Fasta if Self::open_header(text, piece).is_none() => Some(at),
            Self::Fasta => memchr(b'\n', &text[at..]).map(|length| at + length + 1),
            Self::Fastq => {
                memchr_iter(b'\n', &text[at..]).map(|length| at + length + 1).find(|&line| starts_read(text, line))
            }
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
                memrchr_iter(b'\n', &text[start..]).map(|end| start + end + 1).find(|&line| starts_read(text, line))
            }
        };
        cut.filter(|&cut| cut > start)
    }
}
