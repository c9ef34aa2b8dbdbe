//! Reads the records in a piece of FASTA or FASTQ, and lays their letters out to be searched.

use std::cell::Cell;
use std::ops::Range;

use memchr::memchr;

use super::{SequenceFormat, starts_line};
use crate::input::Chunk;
use crate::vector::{STRIP_SLACK, Width, is_letter, strip};

/// A thread keeps its buffer of letters for the next piece, unless it is larger than this.
const MAX_SPARE_BYTES: usize = 2 << 20;
const STRAY_HEADER: &str = "a > stands inside a sequence";
const CUT_OFF: &str = "the record is cut off";

thread_local! {
    static SPARE: Cell<Vec<u8>> = Cell::default();
}

/// A record, or the part of one that is in the piece.
pub(crate) struct Record {
    /// Its bytes in the chunk's view, and those of its ID if its header is among them.
    pub stored: Range<usize>,
    pub id: Option<Range<usize>>,
    /// Where it is in [`Parsed::letters`].
    pub letters: Range<usize>,
}

/// What is wrong with a record, and how many lines end in the piece before the place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Broken {
    pub line: u64,
    pub cause: &'static str,
}

#[derive(Default)]
pub(crate) struct Parsed {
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

impl Drop for Parsed {
    fn drop(&mut self) {
        if self.buffer.len() <= MAX_SPARE_BYTES {
            SPARE.set(std::mem::take(&mut self.buffer));
        }
    }
}

/// The ID in a header's line.
fn id_in(text: &[u8], line: Range<usize>) -> Range<usize> {
    line.start + 1..line.start + 1 + text[line.start + 1..line.end].iter().take_while(|&&byte| is_letter(byte)).count()
}

impl Parsed {
    pub fn new(format: SequenceFormat, chunk: &Chunk) -> Self {
        let mut parsed = Self::default();
        parsed.buffer = SPARE.take();
        let read = match format {
            SequenceFormat::Fasta => parsed.fasta(chunk),
            SequenceFormat::Fastq => parsed.fastq(chunk),
        };
        parsed.broken = read.err().map(|cause| Broken { line: parsed.newlines, cause });
        parsed
    }

    /// The sequences as capitals, with T for U, and a newline after each that has ended.
    pub fn letters(&self) -> &[u8] {
        &self.buffer[..self.filled]
    }

    /// Adds the letters of `range`, up to a `>`. Says where they are, and where it stopped.
    #[inline]
    fn add_letters(&mut self, text: &[u8], range: Range<usize>) -> (Range<usize>, usize) {
        let start = self.filled;
        if self.buffer.len() < start + range.len() + STRIP_SLACK {
            self.buffer.resize(start + range.len() + STRIP_SLACK, 0);
        }
        let stripped = strip(Width::chosen(), text, range, &mut self.buffer[start..]);
        self.buffer[start + stripped.letters] = b'\n';
        (self.filled, self.newlines) = (start + stripped.letters + 1, self.newlines + stripped.newlines);
        (start..self.filled - 1, stripped.end)
    }

    fn fasta(&mut self, chunk: &Chunk) -> Result<(), &'static str> {
        let (text, Range { start: mut at, end }) = (chunk.text(), chunk.own.clone());
        let (mut start, mut id) = (at, None);
        loop {
            let letters;
            (letters, at) = self.add_letters(text, at..end);
            self.records.push(Record { stored: start..at, id, letters });
            let is_header = text.get(at) == Some(&b'>') && starts_line(text, at);
            if at == end {
                self.is_open = !is_header && !chunk.is_last;
                self.filled -= usize::from(self.is_open);
                return Ok(());
            } else if !is_header {
                return Err(STRAY_HEADER);
            }
            let header = at..memchr(b'\n', &text[at..end]).map_or(end, |length| at + length);
            if memchr(b'\r', text[header.clone()].trim_ascii_end()).is_some() {
                return Err(r"its lines end with CR alone; convert it with tr '\r' '\n'");
            }
            (start, at, id) = (at, header.end, Some(id_in(text, header)));
        }
    }

    /// A piece ends inside a record only if the text is broken within sight of there, so this then reads on to the fault.
    fn fastq(&mut self, chunk: &Chunk) -> Result<(), &'static str> {
        let (text, Range { start: mut at, end }) = (chunk.text(), chunk.own.clone());
        let line_from = |at: usize| at..memchr(b'\n', &text[at..]).map_or(text.len(), |length| at + length);
        while at != end && at < text.len() {
            let header = line_from(at);
            if text[at] != b'@' {
                text[header.clone()].trim_ascii().is_empty().then_some(()).ok_or("a FASTQ record must start with @")?;
                (at, self.newlines) = (header.end + 1, self.newlines + 1);
                continue;
            }
            let filled = self.filled;
            let (letters, record_end) = self.read(text, header.end).inspect_err(|_| self.filled = filled)?;
            self.records.push(Record { stored: at..record_end, id: Some(id_in(text, header)), letters });
            at = record_end;
        }
        Ok(())
    }

    /// The three lines after a header that ends at `end`. Gives their letters, and where they end.
    #[inline]
    fn read(&mut self, text: &[u8], mut end: usize) -> Result<(Range<usize>, usize), &'static str> {
        let mut next_line = |newlines: &mut u64| {
            let (start, rest) = (end + 1, text.get(end + 1..).ok_or(CUT_OFF)?);
            end = start + memchr(b'\n', rest).unwrap_or(rest.len());
            *newlines += 1;
            Ok::<_, &str>(start..end)
        };
        let sequence = next_line(&mut self.newlines)?;
        if matches!(text.get(sequence.start), Some(b'@' | b'+')) {
            return Err("a sequence must follow the header");
        }
        let (letters, stopped_at) = self.add_letters(text, sequence.clone());
        if stopped_at < sequence.end {
            return Err(STRAY_HEADER);
        }
        match text.get(next_line(&mut self.newlines)?.start) {
            Some(b'+') => {}
            Some(_) => return Err("a line that starts with + must follow the sequence, which may not be wrapped"),
            None => return Err(CUT_OFF),
        }
        let qualities = next_line(&mut self.newlines)?;
        if text[qualities.clone()].trim_ascii_end().len() != letters.len() {
            return Err("the qualities are not as many as the letters");
        }
        self.newlines += 1;
        Ok((letters, text.len().min(qualities.end + 1)))
    }
}
