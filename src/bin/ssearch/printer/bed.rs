//! What a search of sequences prints: whole records, or a row of BED for each site.

use std::io::Write;

use super::buffer::OutputBuffer;
use super::escape::{escape_controls, printable};
use super::format::{Format, Layout};
use super::json::string_or_bytes;
use super::label::InputLabel;

use ssearch::command::results::{SequenceSite, Strand};

fn sign(strand: Strand) -> u8 {
    if strand == Strand::Forward { b'+' } else { b'-' }
}

/// A record as it is stored, less the blank lines after FASTA, and with a newline if its file ends without one.
pub(crate) fn record(out: &mut OutputBuffer, mut stored: &[u8]) {
    if stored.starts_with(b">") {
        let filled = stored.trim_ascii_end().len();
        stored = &stored[..memchr::memchr(b'\n', &stored[filled..]).map_or(stored.len(), |end| filled + end + 1)];
    }
    out.put(stored);
    if !stored.ends_with(b"\n") {
        out.push(b'\n');
    }
}

pub(crate) fn row(out: &mut OutputBuffer, format: &Format, label: &InputLabel, row: &SequenceSite) {
    if format.layout == Layout::Json {
        return object(out, label, row);
    }
    let put_name = |out: &mut OutputBuffer, name: &[u8]| {
        if format.escape_names { out.put(&printable(name)) } else { out.put(name) }
    };
    put_name(out, row.id);
    for number in [row.span.start, row.span.end] {
        out.push(b'\t');
        out.number(number);
    }
    out.push(b'\t');
    put_name(out, row.needle);
    out.push(b'\t');
    out.number(row.distance.into());
    out.put(&[b'\t', sign(row.strand)]);
    for column in row.letters.into_iter().chain(label.is_shown.then_some(&*label.name)) {
        out.push(b'\t');
        escape_controls(column, |part| put_name(out, part));
    }
    out.push(b'\n');
}

fn object(
    out: &mut OutputBuffer,
    label: &InputLabel,
    SequenceSite { id, span, needle, distance, strand, letters, .. }: &SequenceSite,
) {
    let texts = [(r#"{"path":"#, &*label.name), (r#","id":"#, id), (r#","needle":"#, needle)];
    for (key, text) in texts.into_iter().chain(letters.map(|letters| (r#","text":"#, letters))) {
        out.put(key.as_bytes());
        string_or_bytes(out, text);
    }
    let offset = span.start;
    let length = span.end - span.start;
    let strand = char::from(sign(*strand));
    writeln!(out, r#","offset":{offset},"length":{length},"distance":{distance},"strand":"{strand}"}}"#)
        .expect("a page takes any bytes");
}
