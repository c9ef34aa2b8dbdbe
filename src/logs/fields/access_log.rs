//! The fields of a web server's access log, in the common or the combined format.

use std::ops::Range;

use super::logfmt::quoted;
use super::value::RawValue;
use crate::simd::find_near;

#[derive(Clone, Copy)]
pub(super) enum Field {
    Client,
    User,
    Method,
    Path,
    Query,
    Status,
    Bytes,
    Referer,
    Agent,
}

pub(super) const FIELDS: [(&str, Field); 9] = [
    ("client", Field::Client),
    ("user", Field::User),
    ("method", Field::Method),
    ("path", Field::Path),
    ("query", Field::Query),
    ("status", Field::Status),
    ("bytes", Field::Bytes),
    ("referer", Field::Referer),
    ("agent", Field::Agent),
];

impl Field {
    pub fn named(name: &[u8]) -> Option<Self> {
        FIELDS.into_iter().find(|(own, _)| own.as_bytes() == name).map(|(_, field)| field)
    }
}

pub(super) struct AccessLine {
    client: Range<usize>,
    user: Range<usize>,
    request: RawValue,
    bytes: Range<usize>,
}

#[inline(always)]
fn find(text: &[u8], from: usize, byte: u8) -> Option<usize> {
    find_near(text, from, |own| own == byte)
}

#[inline(always)]
fn quoted_after(line: &[u8], end: usize) -> Option<RawValue> {
    if line.get(end..)?.starts_with(b" \"") { Some(quoted(line, end + 2, b'"')) } else { None }
}

impl AccessLine {
    fn referer(&self, line: &[u8]) -> Option<RawValue> {
        quoted_after(line, self.bytes.end)
    }

    fn agent(&self, line: &[u8]) -> Option<RawValue> {
        quoted_after(line, self.referer(line)?.end + 1)
    }

    /// Where the format ends, unless it is plain that the server has added no pairs after it.
    #[inline(always)]
    pub fn start_of_pairs(&self, line: &[u8]) -> Option<usize> {
        find(line, self.bytes.end, b'=')?;
        let last = self.referer(line).map(|referer| quoted_after(line, referer.end + 1).unwrap_or(referer));
        Some(last.map_or(self.bytes.end, |last| line.len().min(last.end + 1)))
    }

    #[inline(always)]
    pub fn value(&self, line: &[u8], field: Field) -> Option<RawValue> {
        let of_quoted = |value: RawValue| (value.start..value.end, value.has_escapes);
        let (Range { start, end }, has_escapes) = match field {
            Field::Client => (self.client.clone(), false),
            Field::User => (self.user.clone(), false),
            Field::Status => (self.request.end + 2..self.request.end + 5, false),
            Field::Bytes => (self.bytes.clone(), false),
            Field::Referer => of_quoted(self.referer(line)?),
            Field::Agent => of_quoted(self.agent(line)?),
            Field::Method | Field::Path | Field::Query => {
                (self.part_of_request(line, field)?, self.request.has_escapes)
            }
        };
        Some(RawValue { start, end, has_escapes })
    }

    #[inline(always)]
    fn part_of_request(&self, line: &[u8], field: Field) -> Option<Range<usize>> {
        let request = &line[..self.request.end];
        let blank = find(request, self.request.start, b' ')?;
        let target_end = find(request, blank + 1, b' ').unwrap_or(request.len());
        let question = find(&line[..target_end], blank + 1, b'?');
        Some(match field {
            Field::Method => self.request.start..blank,
            Field::Query => question? + 1..target_end,
            _ => blank + 1..question.unwrap_or(target_end),
        })
    }
}

#[inline(always)]
pub(super) fn parse(line: &[u8]) -> Option<AccessLine> {
    /// From the bracket before `01/Mar/2025:00:00:00 +0000` to the quote after it.
    const USUAL_TIME_BYTES: usize = 29;
    let word_before = |end: usize| line[..end].iter().rposition(|&byte| byte == b' ').map_or(0, |blank| blank + 1)..end;
    let quote = find(line, 0, b'"')?;
    let before_quote = line[..quote].strip_suffix(b"] ")?;
    let bracket = match quote.checked_sub(USUAL_TIME_BYTES) {
        Some(usual) if line[usual] == b'[' && find(before_quote, usual + 1, b'[').is_none() => usual,
        _ => memchr::memrchr(b'[', before_quote)?,
    };
    let user = word_before(line[..bracket].strip_suffix(b" ")?.len());
    let identity = word_before(user.start.checked_sub(1)?);
    let client_end = identity.start.checked_sub(1)?;
    // The client is nearly always the line's first word, whose end is found sooner than its start.
    let mut client = if find(line, 0, b' ') == Some(client_end) { 0..client_end } else { word_before(client_end) };
    // Of a list of forwarded addresses, the first is the client's.
    while line[..client.start].ends_with(b", ") {
        client = word_before(client.start - 2);
    }

    let request = quoted(line, quote + 1, b'"');
    let [b' ', b'1'..=b'9', b'0'..=b'9', b'0'..=b'9', b' ', rest @ ..] = line.get(request.end + 1..)? else {
        return None;
    };
    let start = line.len() - rest.len();
    let bytes = start..start + rest.iter().take_while(|byte| byte.is_ascii_digit() || **byte == b'-').count();
    Some(AccessLine { client, user, request, bytes })
}
