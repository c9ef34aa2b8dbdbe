//! Finds the parts of a FASTQ record.
//!
//! Qualities may start with `@` or `+`, and may be wrapped. So a record's end can be told only by reading from its
//! start and counting as many qualities as it has letters.

use std::ops::Range;

use memchr::memchr;

const CUT_OFF: &str = "the record is cut off";

/// Where a record's parts are. None includes its last newline.
pub(super) struct RecordParts {
    pub header: Range<usize>,
    pub sequence: Range<usize>,
    /// Where its qualities end.
    pub end: usize,
    pub lines: u64,
}

/// Why a record cannot be read.
pub(super) struct Malformed {
    pub cause: &'static str,
    /// How many lines of the record come before the one that is wrong.
    pub line: u64,
    /// How far it had to be read to tell.
    pub end: usize,
}

/// The record whose header starts at `start`. A blank line is a record with no header.
#[inline]
pub(super) fn layout(text: &[u8], start: usize) -> Result<RecordParts, Malformed> {
    let line_from = |at: usize| at..memchr(b'\n', &text[at..]).map_or(text.len(), |length| at + length);
    let header = line_from(start);
    let mut record = RecordParts { sequence: header.end..header.end, end: header.end, header, lines: 1 };
    let malformed = |record: &RecordParts, cause| Malformed { cause, line: record.lines - 1, end: record.end };
    if text[start] != b'@' {
        let is_blank = text[record.header.clone()].trim_ascii().is_empty();
        return if is_blank {
            Ok(RecordParts { header: start..start, ..record })
        } else {
            Err(malformed(&record, "a FASTQ record must start with @"))
        };
    }
    let next_line = |record: &mut RecordParts| {
        let line =
            (record.end < text.len()).then(|| line_from(record.end + 1)).ok_or_else(|| malformed(record, CUT_OFF))?;
        record.end = line.end;
        record.lines += 1;
        Ok(line)
    };
    let filled = |line: Range<usize>| text[line].trim_ascii_end().len();

    let mut letters = 0;
    loop {
        let line = next_line(&mut record)?;
        match text.get(line.start) {
            Some(b'@' | b'+') if record.lines == 2 => {
                return Err(malformed(&record, "a sequence must follow the header"));
            }
            Some(b'@') => return Err(malformed(&record, "a line that starts with + must follow the sequence")),
            Some(b'+') => break,
            None => return Err(malformed(&record, CUT_OFF)),
            Some(_) => letters += filled(line.clone()),
        }
        record.sequence = record.header.end + 1..line.end;
    }
    let is_wrapped = record.lines > 3;
    let mut qualities = filled(next_line(&mut record)?);
    let unequal = malformed(&record, "the qualities are not as many as the letters");
    while qualities < letters && record.end + 1 < text.len() {
        qualities += filled(next_line(&mut record)?);
    }
    match qualities == letters {
        true => Ok(record),
        // More qualities may follow in a text that goes on.
        false if is_wrapped && qualities < letters => Err(Malformed { end: text.len(), ..malformed(&record, CUT_OFF) }),
        false if is_wrapped => Err(malformed(&record, unequal.cause)),
        // Where the sequence has one line, a short line of qualities is the likelier fault.
        false => Err(Malformed { end: if qualities < letters { text.len() } else { record.end }, ..unequal }),
    }
}

/// The offset after each record from `start` on that is complete, or has been seen to be malformed.
pub(super) fn record_ends(text: &[u8], mut start: usize) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let record = (start < text.len()).then(|| layout(text, start))?;
        start = record.map_or_else(|malformed| malformed.end, |record| record.end) + 1;
        (start <= text.len()).then_some(start)
    })
}
