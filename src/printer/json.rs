//! JSON Lines: ripgrep's messages for lines, and one object for each occurrence.

use std::io::Write;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::page::Page;
use super::record::{Line, Occurrence, Role, Subject};
use crate::messages::hex_digits;

/// Writes to a page, which cannot fail.
macro_rules! put {
    ($page:expr, $($format:tt)*) => { write!($page, $($format)*).expect("a page takes any bytes") };
}

/// A string if the bytes are UTF-8, and otherwise `{"bytes": BASE64}`.
pub(super) fn string_or_bytes(page: &mut Page, bytes: &[u8]) {
    match str::from_utf8(bytes) {
        Ok(text) => serde_json::to_writer(page, text).expect("a page takes any bytes"),
        Err(_) => put!(page, r#"{{"bytes":"{}"}}"#, BASE64_STANDARD.encode(bytes)),
    }
}

/// Ripgrep's form: `{"text": STRING}` or `{"bytes": BASE64}`.
fn data(page: &mut Page, bytes: &[u8]) {
    let is_text = str::from_utf8(bytes).is_ok();
    page.put(if is_text { br#"{"text":"# } else { b"" });
    string_or_bytes(page, bytes);
    page.put(if is_text { b"}" } else { b"" });
}

fn open_message(page: &mut Page, kind: &str, subject: &Subject) {
    put!(page, r#"{{"type":"{kind}","data":{{"path":"#);
    data(page, &subject.name);
}

pub(super) fn begin(page: &mut Page, subject: &Subject) {
    open_message(page, "begin", subject);
    page.put(b"}}\n");
}

pub(super) fn line(page: &mut Page, subject: &Subject, line: &Line) {
    open_message(page, if line.role == Role::Selected { "match" } else { "context" }, subject);
    page.put(br#","lines":"#);
    data(page, line.text);
    put!(page, r#","line_number":{},"absolute_offset":{},"submatches":["#, line.place.line, line.place.offset);
    for (number, mark) in line.marks.iter().enumerate() {
        page.put(if number == 0 { br#"{"match":"# } else { br#",{"match":"# });
        data(page, &line.text[mark.clone()]);
        put!(page, r#","start":{},"end":{}"#, mark.start, mark.end);
        if let Some(distance) = line.marks.distances.get(number) {
            put!(page, r#","distance":{distance}"#);
        }
        page.push(b'}');
    }
    page.put(b"]}}\n");
}

/// The statistics of one input, or their sum.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Statistics {
    pub elapsed: Duration,
    pub searches: u64,
    pub searches_with_match: u64,
    pub bytes_searched: u64,
    pub bytes_printed: u64,
    pub matched_lines: u64,
    pub matches: u64,
}

fn duration(page: &mut Page, time: Duration) {
    put!(page, r#"{{"secs":{},"nanos":{},"human":"{:.6}s"}}"#, time.as_secs(), time.subsec_nanos(), time.as_secs_f64());
}

fn statistics(page: &mut Page, of: &Statistics) {
    page.put(br#""stats":{"elapsed":"#);
    duration(page, of.elapsed);
    put!(page, r#","searches":{},"searches_with_match":{}"#, of.searches, of.searches_with_match);
    put!(page, r#","bytes_searched":{},"bytes_printed":{}"#, of.bytes_searched, of.bytes_printed);
    put!(page, r#","matched_lines":{},"matches":{}}}"#, of.matched_lines, of.matches);
}

pub(super) fn end(page: &mut Page, subject: &Subject, of: &Statistics) {
    open_message(page, "end", subject);
    put!(page, r#","binary_offset":{},"#, serde_json::Value::from(subject.first_nul));
    statistics(page, of);
    page.put(b"}}\n");
}

pub(super) fn summary(page: &mut Page, of: &Statistics) {
    page.put(br#"{"type":"summary","data":{"elapsed_total":"#);
    duration(page, of.elapsed);
    page.push(b',');
    statistics(page, of);
    page.put(b"}}\n");
}

/// How an occurrence is shown.
#[derive(Clone, Copy)]
pub(super) struct Fields {
    pub line_numbers: bool,
    pub hex: bool,
    pub distances: bool,
}

pub(super) fn occurrence(
    page: &mut Page,
    fields: Fields,
    subject: &Subject,
    found: &Occurrence<impl Fn() -> Vec<Option<u8>>>,
) {
    page.put(br#"{"path":"#);
    string_or_bytes(page, &subject.name);
    if fields.line_numbers {
        put!(page, r#","line":{}"#, found.place.line);
    }
    put!(page, r#","offset":{},"length":{},"needle":"#, found.place.offset, found.length);
    let needle = (found.needle)().into_iter();
    let needle: Vec<u8> = if fields.hex {
        needle.flat_map(|byte| byte.map_or(*b"??", hex_digits)).collect()
    } else {
        needle.flatten().collect()
    };
    string_or_bytes(page, &needle);
    if fields.distances {
        put!(page, r#","distance":{}"#, found.distance);
    }
    if let Some(text) = found.text {
        page.put(br#","text":"#);
        let hex = fields.hex.then(|| text.iter().flat_map(|&byte| hex_digits(byte)).collect::<Vec<u8>>());
        string_or_bytes(page, hex.as_deref().unwrap_or(text));
    }
    page.put(b"}\n");
}
