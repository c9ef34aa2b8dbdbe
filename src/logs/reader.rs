//! Reads the timestamp of one line after another.

use std::borrow::Cow;

use super::fields::FieldReader;
use super::layout::{Located, StampPosition, TIME_KEYS, TimeLayout, is_continuation, without_colours};
use super::line_prefix::LinePrefix;
use super::timestamp::{self, Spelling, Stamp};

/// How finely timestamps are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Resolution {
    /// Fractions are dropped, which lets all the lines of one second share one parse.
    Second,
    Nanosecond,
}

/// The last line that had a timestamp in its text.
struct LastLine {
    /// The line's start, as far as that decided on the timestamp.
    prefix: LinePrefix,
    stamp: Stamp,
    stamp_end: usize,
}

pub(crate) struct StampReader<'a> {
    layout: &'a TimeLayout,
    resolution: Resolution,
    /// A reader of fields, which is made when the first line needs it.
    fields: Option<Box<FieldReader<'a>>>,
    last: Option<LastLine>,
}

impl<'a> StampReader<'a> {
    pub fn new(layout: &'a TimeLayout, resolution: Resolution) -> Self {
        Self { layout, resolution, fields: None, last: None }
    }

    /// The timestamp that was read last, if the line that `text` starts with is certain to have it too.
    #[inline(always)]
    pub fn repeated(&self, text: &[u8]) -> Option<Stamp> {
        self.last.as_ref().filter(|last| last.prefix.starts(text)).map(|last| last.stamp)
    }

    /// What a line starts with if it is certain to have the timestamp that was read last.
    #[inline(always)]
    pub fn last_prefix(&self) -> Option<LinePrefix> {
        self.last.as_ref().map(|last| last.prefix)
    }

    /// The timestamp of the line that `text` starts with, which has `length` bytes without its terminator.
    #[inline(always)]
    pub fn read(&mut self, text: &[u8], length: usize) -> Option<Stamp> {
        // Neighbouring lines mostly have the same timestamp, and comparing is quicker than parsing.
        self.repeated(text).or_else(|| Some(self.parse(text, length)?.0))
    }

    /// What follows the timestamp in the text of that line, or else all of the line. It has no colour codes.
    #[inline]
    pub fn after_timestamp<'t>(&mut self, text: &'t [u8], length: usize) -> Cow<'t, [u8]> {
        let known = self.last.as_ref().filter(|last| last.prefix.starts(text)).map(|last| last.stamp_end);
        let end = known.or_else(|| Some(self.parse(text, length)?.1)).unwrap_or(0);
        match without_colours(&text[..length]) {
            Cow::Borrowed(line) => line[end..].into(),
            Cow::Owned(line) => line[end..].to_vec().into(),
        }
    }

    fn cut(&self, stamp: Stamp) -> Stamp {
        if self.resolution == Resolution::Second { stamp.in_whole_seconds() } else { stamp }
    }

    /// The timestamp, and where it ends in the line without colour codes. That is 0 for a field's.
    fn parse(&mut self, text: &[u8], length: usize) -> Option<(Stamp, usize)> {
        let is_indented = matches!(text.first(), Some(b' ' | b'\t'));
        if is_indented && self.layout.text.is_some_and(|(_, position)| position != StampPosition::Indented) {
            return None;
        }
        let is_field = self.layout.options.field.is_some() || text.starts_with(b"{") && self.layout.text.is_none();
        let line = if is_field { text[..length].into() } else { without_colours(&text[..length]) };
        let Some(found) = (!is_field).then(|| self.in_text(&line)).flatten() else {
            let stamp = self.in_fields(&line)?;
            self.last = None;
            return Some((self.cut(stamp), 0));
        };
        let (stamp, stamp_end) = (self.cut(found.parsed.stamp), found.end());
        let decided = stamp_end + timestamp::lookahead(&line[stamp_end..]);
        let is_certain = line.len() == length
            && decided <= length
            && found.parsed.spelling != Spelling::Given
            && !line[..found.start].contains(&b'{');
        let dropped = if self.resolution == Resolution::Second { found.parsed.fraction } else { 0..0 };
        let prefix =
            is_certain.then(|| LinePrefix::new(text, decided, found.start + dropped.start..found.start + dropped.end));
        self.last = prefix.flatten().map(|prefix| LastLine { prefix, stamp, stamp_end });
        Some((stamp, stamp_end))
    }

    #[inline]
    fn in_text(&mut self, line: &[u8]) -> Option<Located> {
        let TimeLayout { options, text, .. } = self.layout;
        // A whole number at the start of a line may be anything, unless it is the log's own spelling.
        let is_time = |found: &Located| {
            found.parsed.spelling != Spelling::Number
                || matches!(text, Some((Spelling::Number, _)))
                || line[found.start..found.end()].contains(&b'.')
        };
        options.at_start(line).filter(is_time).or_else(|| {
            let (spelling, position) = text.filter(|&(_, position)| position != StampPosition::Start)?;
            (position == StampPosition::Indented || !is_continuation(line)).then_some(())?;
            let found = options.all_in(line).find(|found| found.parsed.spelling == spelling)?;
            let may_be_in_json = options.format.is_none() && line[..found.start].contains(&b'{');
            (!may_be_in_json || self.fields().read_json(line).is_none_or(|brace| brace > found.start)).then_some(found)
        })
    }

    fn fields(&mut self) -> &mut FieldReader<'a> {
        let TimeLayout { options, json_key, .. } = self.layout;
        self.fields.get_or_insert_with(|| match &options.field {
            Some(field) => FieldReader::new([&field[..]]).into(),
            None => FieldReader::new(TIME_KEYS.map(str::as_bytes).into_iter().chain(json_key.as_deref())).into(),
        })
    }

    fn in_fields(&mut self, line: &[u8]) -> Option<Stamp> {
        let options = &self.layout.options;
        if options.field.is_some() {
            self.fields().read(line);
        } else if !line.trim_ascii_end().ends_with(b"}") || line.starts_with(b"Caused by") {
            return None;
        } else {
            self.fields().read_json(line)?;
        }
        let fields = self.fields();
        (0..fields.len()).find_map(|key| Some(options.at_start(fields.value(line, key)?)?.parsed.stamp))
    }
}
