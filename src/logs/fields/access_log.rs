//! The fields of a web server's access log, in the common or the combined format.

use std::ops::Range;

use memchr::{memchr, memrchr};

use super::logfmt::quoted;
use super::value::RawValue;

pub(super) const NAMES: [&str; 9] =
    ["client", "user", "method", "path", "query", "status", "bytes", "referer", "agent"];

pub(super) struct AccessLine {
    /// In the order of [`NAMES`].
    pub values: [Option<RawValue>; NAMES.len()],
    /// Where the format ends. A server may add pairs after it.
    pub end: usize,
}

#[inline]
pub(super) fn parse(line: &[u8]) -> Option<AccessLine> {
    let plain = |Range { start, end }| Some(RawValue { start, end, has_escapes: false });
    let word_before = |end: usize| memrchr(b' ', &line[..end]).map_or(0, |blank| blank + 1)..end;
    let quote = memchr(b'"', line)?;
    let bracket = memrchr(b'[', line[..quote].strip_suffix(b"] ")?)?;
    let user = word_before(line[..bracket].strip_suffix(b" ")?.len());
    let identity = word_before(user.start.checked_sub(1)?);
    let mut client = word_before(identity.start.checked_sub(1)?);
    // Of a list of forwarded addresses, the first is the client's.
    while line[..client.start].ends_with(b", ") {
        client = word_before(client.start - 2);
    }

    let request = quoted(line, quote + 1);
    let [b' ', b'1'..=b'9', b'0'..=b'9', b'0'..=b'9', b' ', rest @ ..] = line.get(request.end + 1..)? else {
        return None;
    };
    let status = request.end + 2..request.end + 5;
    let mut end = status.end + 1 + rest.iter().take_while(|byte| byte.is_ascii_digit() || **byte == b'-').count();
    let bytes = status.end + 1..end;
    let mut next_quoted =
        || line.get(end..)?.starts_with(b" \"").then(|| quoted(line, end + 2)).inspect(|value| end = value.end + 1);
    let (referer, agent) = (next_quoted(), next_quoted());

    let part = |Range { start, end }| RawValue { start, end, ..request };
    let blank_from = |start: usize| memchr(b' ', &line[start..request.end]).map(|length| start + length);
    let (mut method, mut path, mut query) = (None, None, None);
    if let Some(blank) = blank_from(request.start) {
        let target = blank + 1..blank_from(blank + 1).unwrap_or(request.end);
        let question = memchr(b'?', &line[target.clone()]).map(|length| target.start + length);
        method = Some(part(request.start..blank));
        path = Some(part(target.start..question.unwrap_or(target.end)));
        query = question.map(|question| part(question + 1..target.end));
    }
    let values = [plain(client), plain(user), method, path, query, plain(status), plain(bytes), referer, agent];
    Some(AccessLine { values, end: end.min(line.len()) })
}
