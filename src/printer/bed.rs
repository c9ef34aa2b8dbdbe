//! What a search of sequences prints: whole records, or a row of BED for each site.

use std::io::Write;
use std::ops::Range;

use super::format::{Format, Layout};
use super::json::string_or_bytes;
use super::page::Page;
use super::record::Subject;
use crate::messages::{escape_controls, printable};

pub(crate) struct Row<'a> {
    pub id: &'a [u8],
    pub span: Range<u64>,
    pub needle: &'a [u8],
    pub distance: u8,
    /// `+` or `-`.
    pub sign: u8,
    pub letters: Option<&'a [u8]>,
}

/// A record as it is stored, less the blank lines after FASTA, and with a newline if its file ends without one.
pub(crate) fn record(page: &mut Page, mut stored: &[u8]) {
    if stored.starts_with(b">") {
        let filled = stored.trim_ascii_end().len();
        stored = &stored[..memchr::memchr(b'\n', &stored[filled..]).map_or(stored.len(), |end| filled + end + 1)];
    }
    page.put(stored);
    if !stored.ends_with(b"\n") {
        page.push(b'\n');
    }
}

pub(crate) fn row(page: &mut Page, format: &Format, subject: &Subject, row: &Row) {
    if format.layout == Layout::Json {
        return object(page, subject, row);
    }
    let put_name =
        |page: &mut Page, name: &[u8]| if format.escape_names { page.put(&printable(name)) } else { page.put(name) };
    put_name(page, row.id);
    for number in [row.span.start, row.span.end] {
        page.push(b'\t');
        page.number(number);
    }
    page.push(b'\t');
    put_name(page, row.needle);
    page.push(b'\t');
    page.number(row.distance.into());
    page.put(&[b'\t', row.sign]);
    for column in row.letters.into_iter().chain(subject.is_shown.then_some(&*subject.name)) {
        page.push(b'\t');
        escape_controls(column, |part| put_name(page, part));
    }
    page.push(b'\n');
}

fn object(page: &mut Page, subject: &Subject, Row { id, span, needle, distance, sign, letters }: &Row) {
    let texts = [(r#"{"path":"#, &*subject.name), (r#","id":"#, id), (r#","needle":"#, needle)];
    for (key, text) in texts.into_iter().chain(letters.map(|letters| (r#","text":"#, letters))) {
        page.put(key.as_bytes());
        string_or_bytes(page, text);
    }
    let (offset, length, strand) = (span.start, span.end - span.start, char::from(*sign));
    writeln!(page, r#","offset":{offset},"length":{length},"distance":{distance},"strand":"{strand}"}}"#)
        .expect("a page takes any bytes");
}
