//! Frames that are log records: a line that starts one, and the lines after it that do not.

use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use memchr::memrchr;

use super::traits::{Framing, TooLong};
use crate::logs::{LinePrefix, Resolution, Stamp, StampReader, TimeLayout};
use crate::matcher::{LineReach, Matcher, first_match_position};
use crate::simd::ByteMap;

/// On a live pipe, a record is taken to have ended after this much quiet.
const QUIET: Duration = Duration::from_millis(200);

/// A record that is longer than this is remembered, so that each of its chunks need not look back to its start.
const LONG_RECORD_BYTES: usize = 64 << 10;

/// Whole lines that are known to lie in one record, by their positions in the input, and that record's timestamp.
#[derive(Clone, Default)]
pub(crate) struct LongRecord {
    lines: Range<u64>,
    stamp: Option<Stamp>,
}

/// Lines that follow one another and have one timestamp.
pub(crate) struct Repeats {
    pub end: usize,
    pub lines: u64,
}

/// What a search of records selects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Selects {
    /// Single lines. Chunks still hold whole records, since a line has its record's time.
    Lines,
    Records,
}

pub(crate) struct RecordFraming {
    /// Matches the lines that start a record. Without it, those are the lines with a timestamp.
    pub start_pattern: Option<Arc<dyn Matcher>>,
    pub layout: Option<TimeLayout>,
    pub resolution: Resolution,
    pub selects: Selects,
    pub terminator: u8,
    /// In a search across lines, it knows which line ends no match is near.
    pub matcher: Arc<dyn Matcher>,
    pub long_record: Mutex<LongRecord>,
}

impl RecordFraming {
    pub fn cursor<'a>(&'a self, text: &'a [u8]) -> RecordCursor<'a> {
        let reader = self.layout.as_ref().map(|layout| StampReader::new(layout, self.resolution));
        RecordCursor {
            framing: self,
            text,
            reader,
            line_ends: ByteMap::empty_at(0),
            base: None,
            known_to: 0,
            known_stamp: None,
        }
    }
}

/// Finds the records of a text, and their timestamps. It is quickest when it moves forwards.
pub(crate) struct RecordCursor<'a> {
    framing: &'a RecordFraming,
    text: &'a [u8],
    reader: Option<StampReader<'a>>,
    line_ends: ByteMap,
    /// The position of the text's start in the input, if it is known.
    pub base: Option<u64>,
    /// The end of the last line whose record's timestamp was asked for, and that timestamp.
    known_to: usize,
    known_stamp: Option<Stamp>,
}

impl RecordCursor<'_> {
    #[inline]
    pub fn line_start(&self, floor: usize, at: usize) -> usize {
        memrchr(self.framing.terminator, &self.text[floor..at]).map_or(floor, |length| floor + length + 1)
    }

    #[inline]
    pub fn line_end(&mut self, at: usize) -> usize {
        self.line_ends.find(self.text, at, self.framing.terminator).map_or(self.text.len(), |end| end + 1)
    }

    /// Whether the line at `start` is certain to repeat the timestamp of the last line that was asked about.
    #[inline(always)]
    pub fn is_repeat(&self, start: usize) -> bool {
        self.repeated_prefix().is_some_and(|prefix| prefix.starts(&self.text[start..]))
    }

    /// `None` unless the timestamp that was read last is that of the last line that was asked about.
    #[inline(always)]
    fn repeated_prefix(&self) -> Option<LinePrefix> {
        let is_last_read = self.framing.start_pattern.is_none() && self.framing.selects == Selects::Lines;
        self.reader.as_ref().filter(|_| is_last_read)?.last_prefix()
    }

    /// Passes over the lines from `start` to `end` that repeat the timestamp of the last line that was asked about.
    pub fn skip_repeats(&mut self, start: usize, end: usize) -> Repeats {
        let mut repeats = Repeats { end: start, lines: 0 };
        let (text, terminator) = (self.text, self.framing.terminator);
        let Some(prefix) = self.repeated_prefix() else { return repeats };
        while repeats.end < end && prefix.starts(&text[repeats.end..]) {
            repeats.end = self.line_ends.find(text, repeats.end, terminator).map_or(end, |end| end + 1);
            repeats.lines += 1;
        }
        repeats
    }

    #[inline(always)]
    fn own_stamp(&mut self, line: Range<usize>) -> Option<Stamp> {
        let length = line.len() - usize::from(self.text[line.clone()].last() == Some(&self.framing.terminator));
        self.reader.as_mut()?.read(&self.text[line.start..], length)
    }

    #[inline]
    pub fn starts_record(&mut self, line: Range<usize>) -> bool {
        match &self.framing.start_pattern {
            Some(pattern) => {
                matches!(first_match_position(&**pattern, &self.text[line.clone()], 0..line.len()), Ok(Some(_)))
            }
            None => self.own_stamp(line).is_some(),
        }
    }

    /// The start of the record that holds `at`. It is `floor` or later.
    pub fn record_start(&mut self, floor: usize, at: usize) -> usize {
        let mut line = self.line_start(floor, at)..self.line_end(at);
        while line.start > floor && !self.starts_record(line.clone()) {
            line = self.line_start(floor, line.start - 1)..line.start;
        }
        line.start
    }

    /// The start of the first record from the line at `start` on, or else the end of the text.
    #[inline]
    pub fn next_record(&mut self, mut start: usize) -> usize {
        while start < self.text.len() {
            let end = self.line_end(start);
            if self.starts_record(start..end) {
                break;
            }
            start = end;
        }
        start
    }

    /// The timestamp of the record that holds a line, which comes no earlier than the last one that was asked about.
    #[inline(always)]
    pub fn stamp_of(&mut self, line: Range<usize>) -> Option<Stamp> {
        if line.end > self.known_to {
            let own = if self.framing.start_pattern.is_none() { self.own_stamp(line.clone()) } else { None };
            match own {
                Some(_) => (self.known_to, self.known_stamp) = (line.end, own),
                None => self.look_around(line),
            }
        }
        self.known_stamp
    }

    fn long_record(&self) -> Option<(Range<usize>, Option<Stamp>)> {
        let base = self.base?;
        let LongRecord { lines, stamp } = self.framing.long_record.lock().expect("no worker panics").clone();
        Some((lines.start.saturating_sub(base) as usize..lines.end.saturating_sub(base) as usize, stamp))
    }

    fn remember_if_long(&self, lines: Range<usize>) {
        if let Some(base) = self.base.filter(|_| lines.len() > LONG_RECORD_BYTES) {
            let lines = base + lines.start as u64..base + lines.end as u64;
            *self.framing.long_record.lock().expect("no worker panics") = LongRecord { lines, stamp: self.known_stamp };
        }
    }

    fn look_around(&mut self, line: Range<usize>) {
        // Only a cursor's first look can go far back, into what another cursor has seen.
        let long = (self.known_to == 0).then(|| self.long_record()).flatten();
        let long = long.filter(|(lines, _)| !lines.is_empty() && lines.start <= line.start);
        if self.framing.start_pattern.is_some() {
            if let Some((lines, stamp)) = long.filter(|(lines, _)| line.end <= lines.end) {
                return (self.known_to, self.known_stamp) = (lines.end, stamp);
            }
            let mut start = self.record_start(self.known_to.min(line.start), line.start);
            self.known_to = self.next_record(line.end);
            let record = start..self.known_to;
            self.known_stamp = None;
            while start < self.known_to && self.known_stamp.is_none() {
                let end = self.line_end(start);
                self.known_stamp = self.own_stamp(std::mem::replace(&mut start, end)..end);
            }
            return self.remember_if_long(record);
        }
        let mut floor = std::mem::replace(&mut self.known_to, line.end);
        let mut first = floor;
        if let Some((lines, stamp)) = long {
            (first, floor, self.known_stamp) = (lines.start, lines.end.min(line.start), stamp);
        }
        let mut end = line.start;
        while end > floor {
            let start = self.line_start(floor, end - 1);
            if let Some(stamp) = self.own_stamp(start..end) {
                (first, self.known_stamp) = (start, Some(stamp));
                break;
            }
            end = start;
        }
        self.remember_if_long(first..line.end);
    }
}

impl Framing for RecordFraming {
    fn cut_after(&self, text: &[u8], piece: Range<usize>) -> usize {
        let mut cursor = self.cursor(text);
        let mut at = piece.end.max(1);
        for step in (0..).map(|tries| tries * tries).take_while(|_| self.matcher.has_safe_cuts()) {
            let line_end = cursor.line_end(at.saturating_add(step).min(text.len()) - 1);
            at = cursor.next_record(line_end);
            if at == text.len() || self.matcher.is_safe_cut(text, at) {
                return at;
            }
        }
        text.len()
    }

    fn last_cut(&self, text: &[u8], start: usize, searched: usize) -> Option<usize> {
        let mut cursor = self.cursor(text);
        let searched = searched.max(start);
        let mut end = searched + memrchr(self.terminator, text.get(searched..)?)? + 1;
        while end > searched {
            let line = cursor.line_start(start, end - 1)..end;
            if line.start > start && cursor.starts_record(line.clone()) && self.matcher.is_safe_cut(text, line.start) {
                return Some(line.start);
            }
            end = line.start;
        }
        None
    }

    fn too_long(&self) -> Option<TooLong> {
        Some(TooLong::LogRecord)
    }

    fn quiet(&self) -> Option<Duration> {
        let quiet = if self.selects == Selects::Records { QUIET } else { Duration::ZERO };
        (self.matcher.reach().lines < LineReach::Multiple).then_some(quiet)
    }

    fn looks_back_to(&self, text: &[u8], end: usize, context: u64) -> usize {
        let mut cursor = self.cursor(text);
        let mut start = end;
        // After a cut for quiet, the next chunk may go on with the last record, and then needs its timestamp.
        for _ in 0..if self.selects == Selects::Records { context.max(1) } else { 1 } {
            let Some(last) = start.checked_sub(1) else { break };
            start = cursor.record_start(0, last);
        }
        start
    }

    fn terminator(&self) -> u8 {
        self.terminator
    }

    fn start_of(&self, text: &[u8], floor: usize, at: usize) -> usize {
        let mut cursor = self.cursor(text);
        if self.selects == Selects::Records { cursor.record_start(floor, at) } else { cursor.line_start(floor, at) }
    }

    fn skip(&self, text: &[u8], start: usize, most: u64) -> (usize, u64) {
        let mut cursor = self.cursor(text);
        let (mut end, mut count) = (start, 0);
        while count < most && end < text.len() {
            end = cursor.line_end(end);
            end = if self.selects == Selects::Records { cursor.next_record(end) } else { end };
            count += 1;
        }
        (end, count)
    }
}
