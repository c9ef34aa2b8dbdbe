//! Where FASTA and FASTQ may be cut.

use std::ops::Range;

use memchr::{memchr, memmem, memrchr};

use super::fastq;
use super::format::{Hold, SequenceFormat, starts_line};
use crate::framing::traits::{Framing, TooLong};

pub(crate) struct SequenceFraming {
    pub format: SequenceFormat,
    pub hold: Hold,
}

/// The start of the header or comment that a piece of FASTA ends inside, if it does. The piece does not start inside one.
fn open_header(text: &[u8], piece: Range<usize>) -> Option<usize> {
    let line = memrchr(b'\n', &text[piece.clone()]).map_or(piece.start, |end| piece.start + end + 1);
    (line < piece.end && matches!(text[line], b'>' | b';') && starts_line(text, line)).then_some(line)
}

impl Framing for SequenceFraming {
    fn cut_after(&self, text: &[u8], piece: Range<usize>) -> usize {
        let at = piece.end;
        let next = match self.format {
            SequenceFormat::Fasta if open_header(text, piece.clone()).is_none() => Some(at),
            SequenceFormat::Fasta => memchr(b'\n', &text[at..]).map(|length| at + length + 1),
            SequenceFormat::Fastq => fastq::record_ends(text, piece.start).find(|&end| end >= at.max(piece.start + 1)),
        };
        next.unwrap_or(text.len())
    }

    fn last_cut(&self, text: &[u8], start: usize, searched: usize) -> Option<usize> {
        let fresh = searched.saturating_sub(1).max(start);
        let cut = match (self.format, self.hold) {
            (SequenceFormat::Fasta, Hold::Headers) => open_header(text, start..text.len()).or(Some(text.len())),
            (SequenceFormat::Fasta, Hold::Records) => memmem::rfind(&text[fresh..], b"\n>").map(|end| fresh + end + 1),
            (SequenceFormat::Fastq, _) => {
                memchr(b'\n', &text[fresh..])?;
                fastq::record_ends(text, start).last()
            }
        };
        cut.filter(|&cut| cut > start)
    }

    fn too_long(&self) -> Option<TooLong> {
        Some(TooLong::Record)
    }
}
