//! JSON Lines: ripgrep's messages for lines, and one object for each occurrence.

use std::io::Write;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::buffer::OutputBuffer;
use super::escape::hex_digits;
use super::format::Format;
use super::label::InputLabel;
use super::statistics::JsonStatistics;
use ssearch::command::results::{Line, Occurrence, Part, Place, Role};

/// Writes to a page, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => { write!($out, $($format)*).expect("a page takes any bytes") };
}

/// A string if the bytes are UTF-8, and otherwise `{"bytes": BASE64}`.
pub(super) fn string_or_bytes(out: &mut OutputBuffer, bytes: &[u8]) {
    match str::from_utf8(bytes) {
        Ok(text) => serde_json::to_writer(out, text).expect("a page takes any bytes"),
        Err(_) => put!(out, r#"{{"bytes":"{}"}}"#, BASE64_STANDARD.encode(bytes)),
    }
}

/// Some bytes as JSON, in a buffer of their own.
pub(crate) fn json_text(bytes: &[u8]) -> Vec<u8> {
    OutputBuffer::collect(|out| string_or_bytes(out, bytes))
}

/// Ripgrep's form: `{"text": STRING}` or `{"bytes": BASE64}`.
fn data(out: &mut OutputBuffer, bytes: &[u8]) {
    let is_text = str::from_utf8(bytes).is_ok();
    out.put(if is_text { br#"{"text":"# } else { b"" });
    string_or_bytes(out, bytes);
    out.put(if is_text { b"}" } else { b"" });
}

fn open_message(out: &mut OutputBuffer, kind: &str, label: &InputLabel) {
    [r#"{"type":""#, kind, r#"","data":{"path":"#].iter().for_each(|part| out.put(part.as_bytes()));
    data(out, &label.name);
    if let Some(commit) = label.commit {
        put!(out, r#","commit":{{"hash":"{}","date":"{}","author":"#, commit.hash, commit.date);
        string_or_bytes(out, &commit.author);
        out.put(br#","subject":"#);
        string_or_bytes(out, &commit.subject);
        out.push(b'}');
    }
}

pub(super) fn begin(out: &mut OutputBuffer, label: &InputLabel) {
    open_message(out, "begin", label);
    out.put(b"}}\n");
}

fn field(out: &mut OutputBuffer, key: &str, number: u64) {
    out.put(key.as_bytes());
    out.number(number);
}

/// The fields that say which part of its input a result is in.
fn part(out: &mut OutputBuffer, label: &InputLabel, place: Place) {
    match place.part {
        Part::Removed => out.put(br#","change":"removed""#),
        Part::Added => out.put(br#","change":"added""#),
        Part::Page => field(out, r#","page":"#, place.line),
        Part::Sheet(_) => {
            out.put(br#","sheet":"#);
            string_or_bytes(out, label.sheet(place).unwrap_or_default().as_bytes());
            field(out, r#","row":"#, place.line);
        }
        _ => {}
    }
}

pub(super) fn line(out: &mut OutputBuffer, label: &InputLabel, line: &Line, format: &Format) {
    open_message(out, if line.role == Role::Selected { "match" } else { "context" }, label);
    out.put(br#","lines":"#);
    data(out, line.text);
    if format.line_numbers {
        field(out, r#","line_number":"#, line.place.line)
    } else {
        out.put(br#","line_number":null"#)
    }
    part(out, label, line.place);
    field(out, r#","absolute_offset":"#, line.place.offset);
    out.put(br#","submatches":["#);
    for (number, span) in line.spans.iter().enumerate() {
        out.put(if number == 0 { br#"{"match":"# } else { br#",{"match":"# });
        data(out, &line.text[span.clone()]);
        if let Some(replaced) = line.replaced {
            out.put(br#","replacement":"#);
            data(out, &replaced.text[replaced.spans[number].clone()]);
        }
        field(out, r#","start":"#, span.start as u64);
        field(out, r#","end":"#, span.end as u64);
        if let Some(distance) = line.spans.distances().get(number) {
            put!(out, r#","distance":{distance}"#);
        }
        out.push(b'}');
    }
    out.push(b']');
    if let Some(function) = line.function {
        out.put(br#","function":{"name":"#);
        string_or_bytes(out, function.name);
        put!(out, r#","line_number":{},"end_line_number":{}}}"#, function.line, function.last_line);
    } else if format.shows_functions && line.role == Role::Selected {
        out.put(br#","function":null"#);
    }
    out.put(b"}}\n");
}

fn duration(out: &mut OutputBuffer, time: Duration) {
    put!(out, r#"{{"secs":{},"nanos":{},"human":"{:.6}s"}}"#, time.as_secs(), time.subsec_nanos(), time.as_secs_f64());
}

fn statistics(out: &mut OutputBuffer, of: &JsonStatistics) {
    out.put(br#""stats":{"elapsed":"#);
    duration(out, of.elapsed);
    put!(out, r#","searches":{},"searches_with_match":{}"#, of.searches, of.searches_with_match);
    put!(out, r#","bytes_searched":{},"bytes_printed":{}"#, of.bytes_searched, of.bytes_printed);
    put!(out, r#","matched_lines":{},"matches":{}}}"#, of.matched_lines, of.matches);
}

pub(super) fn end(out: &mut OutputBuffer, label: &InputLabel, first_nul: Option<u64>, of: &JsonStatistics) {
    open_message(out, "end", label);
    put!(out, r#","binary_offset":{},"#, serde_json::Value::from(first_nul));
    statistics(out, of);
    out.put(b"}}\n");
}

pub(super) fn summary(out: &mut OutputBuffer, of: &JsonStatistics) {
    out.put(br#"{"type":"summary","data":{"elapsed_total":"#);
    duration(out, of.elapsed);
    out.push(b',');
    statistics(out, of);
    out.put(b"}}\n");
}

/// The summary with its keys in alphabetical order, as ripgrep has them in this one message.
pub(super) fn sorted_summary(out: &mut OutputBuffer, of: &JsonStatistics) {
    let message: serde_json::Value =
        serde_json::from_slice(&OutputBuffer::collect(|out| summary(out, of))).expect("it has just been written");
    put!(out, "{message}\n");
}

/// How an occurrence is shown.
#[derive(Clone, Copy)]
pub(super) struct Fields {
    pub line_numbers: bool,
    pub hex: bool,
    pub distances: bool,
}

pub(super) fn occurrence(out: &mut OutputBuffer, fields: Fields, label: &InputLabel, found: &Occurrence) {
    out.put(br#"{"path":"#);
    string_or_bytes(out, &label.name);
    if fields.line_numbers {
        put!(out, r#","line":{}"#, found.place.line);
    }
    part(out, label, found.place);
    put!(out, r#","offset":{},"length":{},"needle":"#, found.place.offset, found.length);
    let needle = found.needle().into_iter();
    let needle: Vec<u8> = if fields.hex {
        needle.flat_map(|byte| byte.map_or(*b"??", hex_digits)).collect()
    } else {
        needle.flatten().collect()
    };
    string_or_bytes(out, &needle);
    if fields.distances {
        put!(out, r#","distance":{}"#, found.distance);
    }
    if let Some(text) = found.text {
        out.put(br#","text":"#);
        let hex = fields.hex.then(|| text.iter().flat_map(|&byte| hex_digits(byte)).collect::<Vec<u8>>());
        string_or_bytes(out, hex.as_deref().unwrap_or(text));
    }
    out.put(b"}\n");
}
