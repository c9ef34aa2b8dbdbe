//! Where the lines of one input have their timestamps.

use std::borrow::Cow;
use std::fmt;

use bstr::ByteSlice;
use memchr::memchr;

use super::format::TimeFormat;
use super::timestamp::{self, ParsedStamp, Spelling};

/// The fields of JSON that hold the time. MongoDB wraps its `t` in an object.
pub(super) const TIME_KEYS: [&str; 7] = ["time", "timestamp", "ts", "@timestamp", "t", "asctime", "t.$date"];

/// What the user has said of the timestamps.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct TimeOptions {
    pub format: Option<TimeFormat>,
    pub field: Option<Vec<u8>>,
}

/// Where a timestamp stands in a line of text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum StampPosition {
    Start,
    AfterPrefix,
    /// In a line that starts with a blank. It counts only in a log that has no other timestamps.
    Indented,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct TimeLayout {
    pub(super) options: TimeOptions,
    /// The spelling of most lines of text, and where they have it.
    pub(super) text: Option<(Spelling, StampPosition)>,
    /// The field that holds the time of a JSON object that has none of [`TIME_KEYS`].
    pub(super) json_key: Option<Vec<u8>>,
}

impl fmt::Display for TimeLayout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.text, self.options.field.as_ref().or(self.json_key.as_ref())) {
            (Some((spelling, StampPosition::Start)), _) => write!(f, "{} at the start of a line", spelling.name()),
            (Some((spelling, _)), _) => write!(f, "{} after a prefix", spelling.name()),
            (None, Some(field)) => write!(f, "the field {}", field.as_bstr()),
            (None, None) => write!(f, "a field of JSON"),
        }
    }
}

/// Whether a line goes on with the record above it, whatever dates it holds.
#[inline]
pub(super) fn is_continuation(line: &[u8]) -> bool {
    matches!(line, [] | [b' ' | b'\t', ..]) || line.starts_with(b"Caused by")
}

/// The line without its terminal colour codes.
#[inline]
pub(super) fn without_colours(line: &[u8]) -> Cow<'_, [u8]> {
    let Some(first) = memchr(0x1b, line) else { return line.into() };
    let after_code = |part: &'_ [u8]| part.iter().position(u8::is_ascii_alphabetic).map_or(part.len(), |end| end + 1);
    let rest = line[first + 1..].split_str("\x1b").flat_map(|part| &part[after_code(part)..]);
    line[..first].iter().chain(rest).copied().collect()
}

/// A timestamp in a line.
pub(super) struct Located {
    pub start: usize,
    pub parsed: ParsedStamp,
}

impl Located {
    pub fn end(&self) -> usize {
        self.start + self.parsed.length
    }
}

impl TimeOptions {
    #[inline]
    pub(super) fn parse(&self, text: &[u8]) -> Option<ParsedStamp> {
        match &self.format {
            Some(format) => format.parse(text),
            None => timestamp::parse(text),
        }
    }

    /// The timestamp that starts a line, perhaps inside brackets or quotes.
    #[inline]
    pub(super) fn at_start(&self, line: &[u8]) -> Option<Located> {
        let at = |start: usize| Some(Located { start, parsed: self.parse(&line[start..])? });
        match line.first()? {
            b' ' | b'\t' => None,
            b'[' | b'(' | b'"' | b'\'' => at(1).or_else(|| at(0)),
            _ => at(0),
        }
    }

    /// Every timestamp in a line, from the left.
    pub(super) fn all_in<'a>(&'a self, line: &'a [u8]) -> impl Iterator<Item = Located> + 'a {
        let may_start = move |at: usize| match (at.checked_sub(1).map(|before| line[before]), &self.format) {
            (None, _) => true,
            (Some(before), Some(_)) => !(before.is_ascii_digit() && line[at].is_ascii_digit()) && line[at] != b' ',
            (Some(before), None) => {
                matches!(before, b' ' | b'\t' | b'[' | b'(' | b'"' | b'\'' | b'=' | b',' | b'|' | b'>' | b':' | b'*')
            }
        };
        let mut from = 0;
        std::iter::from_fn(move || {
            while let Some(start) = (from..line.len()).find(|&at| may_start(at)) {
                if let Some(parsed) = self.parse(&line[start..]) {
                    from = start + parsed.length.max(1);
                    return Some(Located { start, parsed });
                }
                // The end of an ambiguous date, as in `07 Mar 25 10:40:29`, must not pass for a date with no year.
                let ambiguous = self.format.is_none().then(|| timestamp::ambiguous_length(&line[start..]));
                from = start + ambiguous.flatten().unwrap_or(1);
            }
            None
        })
    }
}
