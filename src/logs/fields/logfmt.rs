//! Finds the `key=value` pairs of a line.

use memchr::{memchr, memchr2};

use super::value::RawValue;

fn is_blank(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

/// `start` is after the opening quote. If the closing one is missing, the value has the rest of the line.
fn quoted(line: &[u8], start: usize) -> RawValue {
    let mut at = start;
    let mut has_escapes = false;
    while let Some(length) = line.get(at..).and_then(|rest| memchr2(b'"', b'\\', rest)) {
        if line[at + length] == b'"' {
            return RawValue { start, end: at + length, has_escapes };
        }
        at += length + 2;
        has_escapes = true;
    }
    RawValue { start, end: line.len(), has_escapes }
}

/// Sets the value of each name that is a key in the line.
pub(super) fn search(line: &[u8], names: &[&[u8]], values: &mut [Option<RawValue>]) {
    let mut at = 0;
    while let Some(length) = memchr(b'=', &line[at..]) {
        let key = line[at..at + length].rsplit(is_blank).next().unwrap_or_default();
        let start = at + length + 1;
        let value = if line.get(start) == Some(&b'"') {
            quoted(line, start + 1)
        } else {
            let end = line[start..].iter().position(is_blank).map_or(line.len(), |length| start + length);
            RawValue { start, end, has_escapes: false }
        };
        if let Some(own) = names.iter().position(|name| *name == key) {
            values[own] = Some(value);
        }
        at = line.len().min(value.end + 1);
    }
}
