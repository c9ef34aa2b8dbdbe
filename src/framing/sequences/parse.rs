//! Reads the records in a piece of FASTA or FASTQ, and lays their letters out to be searched.

use std::cell::Cell;
use std::ops::Range;

use memchr::memchr;

use super::fastq;
use super::format::{SequenceFormat, starts_line};
use crate::simd::{STRIP_SLACK, SimdLevel, is_letter, strip};

/// A thread keeps its buffer of letters for the next piece, unless it is larger than this.
const MAX_SPARE_BYTES: usize = 2 << 20;
const STRAY_HEADER: &str = "a > stands inside a sequence";

thread_local! {
    static SPARE: Cell<Vec<u8>> = Cell::default();
}

/// A record, or the part of one that is in the piece.
pub(crate) struct Record {
    /// The record's bytes in the chunk's view, and those of its ID if its header is among them.
    pub stored: Range<usize>,
    pub id: Option<Range<usize>>,
    /// Where it is in [`ParsedSequences::letters`].
    pub letters: Range<usize>,
}

/// What is wrong with a record, and how many lines end in the piece before the place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Broken {
    pub line: u64,
    pub cause: &'static str,
}

#[derive(Default)]
pub(crate) struct ParsedSequences {
    /// In FASTA the first goes on from the piece before, and may be empty.
    pub records: Vec<Record>,
    /// Whether the last may go on in the next piece.
    pub is_open: bool,
    pub newlines: u64,
    /// The records end there.
    pub broken: Option<Broken>,
    buffer: Vec<u8>,
    filled: usize,
}

impl Drop for ParsedSequences {
    fn drop(&mut self) {
        if self.buffer.len() <= MAX_SPARE_BYTES {
            SPARE.set(std::mem::take(&mut self.buffer));
        }
    }
}

/// The ID in a header's line.
fn id_in(text: &[u8], line: Range<usize>) -> Range<usize> {
    let start = line.end - text[line.start + 1..line.end].trim_ascii_start().len();
    start..start + text[start..line.end].iter().take_while(|&&byte| is_letter(byte)).count()
}

/// The letters of a record as they are stored, and in FASTQ whatever follows them.
pub(crate) fn stored_letters<'a>(
    format: SequenceFormat,
    text: &'a [u8],
    record: &Record,
) -> impl Iterator<Item = u8> + use<'a> {
    let is_fasta = format == SequenceFormat::Fasta;
    let mut at = record.stored.start;
    let lines = text[record.stored.clone()].split_inclusive(|&byte| byte == b'\n').filter(move |line| {
        at += line.len();
        !(is_fasta && line[0] == b';' && starts_line(text, at - line.len()))
    });
    let bytes = lines.skip(usize::from(record.id.is_some())).flatten().copied();
    bytes.filter(move |&byte| is_letter(byte) && !(is_fasta && byte.is_ascii_digit()))
}

impl ParsedSequences {
    /// Reads the part `own` of a text. `is_last` is whether the input ends with that.
    pub fn new(format: SequenceFormat, text: &[u8], own: Range<usize>, is_last: bool) -> Self {
        let mut parsed = Self::default();
        parsed.buffer = SPARE.take();
        let read = match format {
            SequenceFormat::Fasta => parsed.fasta(text, own, is_last),
            SequenceFormat::Fastq => parsed.fastq(&text[..own.end], own.start),
        };
        parsed.broken = read.err().map(|cause| Broken { line: parsed.newlines, cause });
        parsed
    }

    /// The sequences as capitals, with T for U, and a newline after each that has ended.
    pub fn letters(&self) -> &[u8] {
        &self.buffer[..self.filled]
    }

    /// Adds the letters of `range`, up to a header. Says where they are, and where it stopped.
    #[inline]
    fn add_letters(
        &mut self,
        format: SequenceFormat,
        text: &[u8],
        Range { start: mut at, end }: Range<usize>,
    ) -> (Range<usize>, usize) {
        let start = self.filled;
        if self.buffer.len() < start + end - at + STRIP_SLACK {
            self.buffer.resize(start + end - at + STRIP_SLACK, 0);
        }
        loop {
            let stripped = strip(SimdLevel::chosen(), text, at..end, &mut self.buffer[self.filled..]);
            self.filled += stripped.letters;
            self.newlines += stripped.newlines;
            at = stripped.end;
            match (text[..end].get(at), format) {
                (None | Some(b'>'), _) => break,
                (Some(b'@'), SequenceFormat::Fasta) if starts_line(text, at) => break,
                (Some(b';'), SequenceFormat::Fasta) if starts_line(text, at) => {
                    at = memchr(b'\n', &text[at..end]).map_or(end, |length| at + length)
                }
                (Some(b'0'..=b'9'), SequenceFormat::Fasta) => at += 1,
                (Some(&letter), _) => {
                    self.buffer[self.filled] = letter;
                    self.filled += 1;
                    at += 1;
                }
            }
        }
        self.buffer[self.filled] = b'\n';
        self.filled += 1;
        (start..self.filled - 1, at)
    }

    fn fasta(&mut self, text: &[u8], own: Range<usize>, is_last: bool) -> Result<(), &'static str> {
        let Range { start: mut at, end } = own;
        let mut start = at;
        let mut id = None;
        loop {
            let letters;
            (letters, at) = self.add_letters(SequenceFormat::Fasta, text, at..end);
            self.records.push(Record { stored: start..at, id, letters });
            let is_header = text.get(at) == Some(&b'>') && starts_line(text, at);
            if at == end {
                self.is_open = !is_header && !is_last;
                self.filled -= usize::from(self.is_open);
                return Ok(());
            } else if text[at] == b'@' {
                return Err("a FASTQ record follows FASTA; search each format's file by itself");
            } else if !is_header {
                return Err(STRAY_HEADER);
            }
            let header = at..memchr(b'\n', &text[at..end]).map_or(end, |length| at + length);
            if memchr(b'\r', text[header.clone()].trim_ascii_end()).is_some() {
                return Err(r"its lines end with CR alone; convert it with tr '\r' '\n'");
            }
            start = at;
            at = header.end;
            id = Some(id_in(text, header));
        }
    }

    fn fastq(&mut self, text: &[u8], mut at: usize) -> Result<(), &'static str> {
        while at < text.len() {
            let record = fastq::layout(text, at).map_err(|malformed| {
                self.newlines += malformed.line;
                malformed.cause
            })?;
            let newlines = self.newlines;
            if !record.header.is_empty() {
                let (letters, stopped_at) = self.add_letters(SequenceFormat::Fastq, text, record.sequence.clone());
                if stopped_at < record.sequence.end {
                    self.filled = letters.start;
                    self.newlines += 1;
                    return Err(STRAY_HEADER);
                }
                self.records.push(Record {
                    stored: at..text.len().min(record.end + 1),
                    id: Some(id_in(text, record.header)),
                    letters,
                });
            }
            self.newlines = newlines + record.lines;
            at = record.end + 1;
        }
        Ok(())
    }
}
