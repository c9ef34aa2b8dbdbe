//! Where the lines of one input have their timestamps.

use std::fmt;

use super::fields::FieldReader;
use super::line_prefix::LinePrefix;
use super::spelling::{Spelling, Stamp, TimeFormat, subsecond_part};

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

/// How finely timestamps are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Resolution {
    /// Fractions are dropped, which lets all the lines of one second share one parse.
    Second,
    Nanosecond,
}

/// Reads the timestamps of lines.
pub(crate) struct StampReader<'a> {
    layout: &'a TimeLayout,
    resolution: Resolution,
    json: Option<Box<FieldReader<'static>>>,
    /// The start of the last line that had a timestamp, as far as it decided on that, and the timestamp.
    last: Option<(LinePrefix, Stamp)>,
}

impl<'a> StampReader<'a> {
    pub fn new(layout: &'a TimeLayout, resolution: Resolution) -> Self {
        let json = matches!(layout, TimeLayout::Json(_)).then(|| FieldReader::new(TIME_KEYS.map(str::as_bytes)).into());
        Self { layout, resolution, json, last: None }
    }

    /// The timestamp that was read last, if the line that `text` starts with is certain to have it too.
    #[inline(always)]
    pub fn repeated(&self, text: &[u8]) -> Option<Stamp> {
        self.last.as_ref().filter(|(prefix, _)| prefix.starts(text)).map(|&(_, stamp)| stamp)
    }

    /// The timestamp of the line that `text` starts with, which has `length` bytes without its terminator.
    #[inline(always)]
    pub fn read(&mut self, text: &[u8], length: usize) -> Option<Stamp> {
        // Neighbouring lines mostly have the same timestamp, and comparing is quicker than parsing.
        self.repeated(text).or_else(|| match self.layout {
            TimeLayout::Text { spelling, column } => self.parse(text, length, spelling, *column),
            TimeLayout::Json(format) => self.parse_json(&text[..length], format.as_ref()).map(|stamp| self.cut(stamp)),
        })
    }

    fn cut(&self, stamp: Stamp) -> Stamp {
        if self.resolution == Resolution::Second { stamp.in_whole_seconds() } else { stamp }
    }

    fn parse(&mut self, text: &[u8], length: usize, spelling: &Spelling, column: usize) -> Option<Stamp> {
        let line = &text[..length];
        let parse_at =
            |start: usize| spelling.parse(&line[start..]).map(|(stamp, length)| (stamp, start, start + length));
        let (stamp, start, end) = starts_in(line, columns(line).nth(column)?).find_map(parse_at)?;
        let stamp = self.cut(stamp);
        // The two bytes after a timestamp show that it has no more to it, unless they could start a zone.
        let could_go_on = |byte: &u8| b"+-:UG".contains(byte);
        let is_decided = line.get(end..end + 2).is_some_and(|after| !after.iter().any(could_go_on));
        self.last = None;
        if is_decided && !matches!(spelling, Spelling::Given(_)) {
            let dropped =
                if self.resolution == Resolution::Second { subsecond_part(spelling, &line[start..end]) } else { 0..0 };
            self.last = LinePrefix::new(text, end + 2, start + dropped.start..start + dropped.end)
                .map(|prefix| (prefix, stamp));
        }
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
