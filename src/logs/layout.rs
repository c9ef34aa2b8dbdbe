//! Where the lines of one input have their timestamps.

use std::fmt;

use super::fields::FieldReader;
use super::spelling::{Spelling, Stamp, TimeFormat};

/// The fields of JSON that may hold the time. MongoDB wraps its `t` in an object.
pub(super) const TIME_KEYS: [&str; 7] = ["time", "timestamp", "ts", "@timestamp", "t", "asctime", "t.$date"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum TimeLayout {
    Text {
        spelling: Spelling,
        /// How many blank-separated columns come before the one that the timestamp starts in.
        column: usize,
    },
    /// The first of [`TIME_KEYS`] that holds a timestamp.
    Json(Option<TimeFormat>),
}

impl fmt::Display for TimeLayout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text { spelling, column } => write!(f, "{} in field {}", spelling.name(), column + 1),
            Self::Json(_) => write!(f, "a field of JSON"),
        }
    }
}

#[inline]
fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

/// Where each blank-separated column of a line starts.
pub(super) fn columns(line: &[u8]) -> impl Iterator<Item = usize> {
    (0..line.len()).filter(|&at| !is_blank(line[at]) && (at == 0 || is_blank(line[at - 1])))
}

/// The places in a column where a timestamp may start.
pub(super) fn starts_in(line: &[u8], column: usize) -> impl Iterator<Item = usize> {
    let inside = (column..line.len()).take_while(|&at| !is_blank(line[at]));
    inside.filter(move |&at| at == column || matches!(line[at - 1], b'[' | b'(' | b'"' | b'=' | b',' | b'|' | b'>'))
}

/// Reads the timestamps of lines.
pub(crate) struct StampReader<'a> {
    layout: &'a TimeLayout,
    json: Option<Box<FieldReader<'static>>>,
    /// The start of the last line that had a timestamp, as far as it decided on that.
    last_prefix: &'a [u8],
    last_stamp: Option<Stamp>,
}

impl<'a> StampReader<'a> {
    pub fn new(layout: &'a TimeLayout) -> Self {
        let json = matches!(layout, TimeLayout::Json(_)).then(|| FieldReader::new(TIME_KEYS.map(str::as_bytes)).into());
        Self { layout, json, last_prefix: b"", last_stamp: None }
    }

    /// Whether the line that `text` starts with is certain to have the timestamp that was read last.
    #[inline(always)]
    pub fn repeats(&self, text: &[u8]) -> bool {
        let prefix = self.last_prefix;
        match (text.get(..prefix.len()), prefix.len()) {
            (None, _) | (_, 0) => false,
            // Two words that overlap cover most timestamps, and are compared with no call.
            (Some(start), 16..=32) => {
                start.first_chunk::<16>() == prefix.first_chunk() && start.last_chunk::<16>() == prefix.last_chunk()
            }
            (Some(start), _) => start == prefix,
        }
    }

    /// The timestamp of a line, which comes without its terminator.
    #[inline]
    pub fn read(&mut self, line: &'a [u8]) -> Option<Stamp> {
        // Neighbouring lines mostly have the same timestamp, and comparing is quicker than parsing.
        if self.repeats(line) {
            return self.last_stamp;
        }
        match self.layout {
            TimeLayout::Text { spelling, column } => self.parse(line, spelling, *column),
            TimeLayout::Json(format) => self.parse_json(line, format.as_ref()),
        }
    }

    fn parse(&mut self, line: &'a [u8], spelling: &Spelling, column: usize) -> Option<Stamp> {
        let parse_at = |start: usize| spelling.parse(&line[start..]).map(|(stamp, length)| (stamp, start + length));
        let (stamp, end) = starts_in(line, columns(line).nth(column)?).find_map(parse_at)?;
        // The two bytes after a timestamp show that it has no more to it, unless they could start a zone.
        let could_go_on = |byte: &u8| b"+-:UG".contains(byte);
        let is_decided = line.get(end..end + 2).is_some_and(|after| !after.iter().any(could_go_on));
        self.last_prefix = if is_decided && !matches!(spelling, Spelling::Given(_)) { &line[..end + 2] } else { b"" };
        self.last_stamp = Some(stamp);
        Some(stamp)
    }

    fn parse_json(&mut self, line: &[u8], format: Option<&TimeFormat>) -> Option<Stamp> {
        let reader = self.json.as_mut()?;
        if !line.trim_ascii_start().starts_with(b"{") || !reader.read_json(line) {
            return None;
        }
        (0..TIME_KEYS.len()).find_map(|key| {
            let value = reader.value(line, key)?;
            let parsed = match format {
                Some(format) => Spelling::Given(format.clone()).parse(value),
                None => Spelling::KNOWN.iter().find_map(|spelling| spelling.parse(value)),
            };
            parsed.map(|(stamp, _)| stamp)
        })
    }
}
