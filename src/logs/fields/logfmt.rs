//! Finds the `key=value` pairs of a line, whether blanks, commas or semicolons part them.

use std::ops::Range;

use super::value::RawValue;
use crate::simd::find_near;

/// Takes the bytes at which a value with no quotes may end or open a bracket, and some other punctuation.
#[inline(always)]
fn may_end_value(byte: u8) -> bool {
    // Setting this bit turns a square bracket into a brace.
    (byte <= b',') | (byte == b';') | (byte | 0x20 == b'{') | (byte | 0x20 == b'}')
}

/// The text before an equals sign, which ends with a pair's key.
#[derive(Clone, Copy)]
pub(super) struct BeforeValue<'a>(&'a [u8]);

impl<'a> BeforeValue<'a> {
    pub fn key(self) -> &'a [u8] {
        key_at_end(self.0)
    }

    /// Most keys are not wanted, and their last bytes show that before their starts have been sought.
    #[inline(always)]
    pub fn has_key(self, name: &[u8]) -> bool {
        self.0.last() == name.last() && self.key().iter().eq(name)
    }
}

/// `start` is after the opening quote. If the closing one is missing, the value has the rest of the line.
#[inline(always)]
pub(super) fn quoted(line: &[u8], start: usize, quote: u8) -> RawValue {
    let mut at = start;
    let mut has_escapes = false;
    while let Some(end) = find_near(line, at, |byte| (byte == quote) | (byte == b'\\')) {
        if line[end] != b'\\' {
            return RawValue { start, end, has_escapes };
        }
        at = end + 2;
        has_escapes = true;
    }
    RawValue { start, end: line.len(), has_escapes }
}

fn starts_with_pair(text: &[u8]) -> bool {
    let length = text.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"_.-@".contains(byte)).count();
    length > 0 && text.get(length) == Some(&b'=')
}

/// The key that ends a text. It starts after a separator, or after a bracket that opens the list.
#[inline]
fn key_at_end(text: &[u8]) -> &[u8] {
    let mut depth = 0;
    let is_in_key = |&&byte: &&u8| {
        match byte {
            _ if byte.is_ascii_alphanumeric() => {}
            b' ' | b'\t' | b',' | b';' | b'"' | b'\'' => return false,
            b')' | b']' | b'}' => depth += 1,
            b'(' | b'[' | b'{' => depth -= 1,
            _ => {}
        }
        depth >= 0
    };
    &text[text.len() - text.iter().rev().take_while(is_in_key).count()..]
}

/// The end of a value with no quotes. One that `is_bracketed` runs to its closing bracket, and is `None` without one.
#[inline(always)]
fn bare_end(line: &[u8], start: usize, is_bracketed: bool) -> Option<usize> {
    let mut depth = 0;
    let mut at = start;
    while let Some(mark) = find_near(line, at, may_end_value) {
        if line[mark] == b' ' && depth == 0 {
            return Some(mark);
        }
        at = mark + 1;
        let is_end = match line[at - 1] {
            b' ' | b'\t' => depth == 0 || !is_bracketed,
            b',' | b';' => {
                depth == 0 && (matches!(line[at..], [] | [b' ' | b'\t', ..]) || starts_with_pair(&line[at..]))
            }
            b'(' | b'[' | b'{' => {
                depth += 1;
                false
            }
            closer @ (b')' | b']' | b'}') if depth == 0 => {
                line[start.saturating_sub(1024)..start].contains(&if closer == b')' { b'(' } else { closer - 2 })
            }
            b')' | b']' | b'}' => {
                depth -= 1;
                false
            }
            _ => false,
        };
        if is_end {
            return Some(at - 1);
        }
    }
    (depth == 0 || !is_bracketed).then_some(line.len())
}

/// Calls `visit` with each pair in a part of a line.
pub(super) fn for_each_pair(line: &[u8], part: Range<usize>, visit: &mut impl FnMut(BeforeValue, RawValue)) {
    let line = &line[..part.end];
    let (mut from, mut at) = (part.start, part.start);
    // Once a bracket has been left open, no later one is followed, which keeps the time linear.
    let mut follows_brackets = true;
    while let Some(mark) = find_near(line, at, |byte| (byte == b'=') | (byte == b'"')) {
        let start = mark + 1;
        at = start;
        if line[mark] == b'"' {
            // Quotes hold a list of pairs, or else a message, in which an equals sign means nothing.
            let opens = mark == part.start || matches!(line[mark - 1], b' ' | b'\t' | b'[' | b'(' | b',' | b':');
            if let Some(inside) = opens.then(|| quoted(line, start, b'"')).filter(|inside| inside.end < line.len()) {
                if starts_with_pair(inside.bytes(line)) {
                    for_each_pair(line, inside.start..inside.end, visit);
                }
                (from, at) = (inside.end + 1, inside.end + 1);
            }
            continue;
        }
        let value = match line.get(start) {
            Some(&quote @ (b'"' | b'\'')) => quoted(line, start + 1, quote),
            first => {
                let is_bracketed = follows_brackets && matches!(first, Some(b'[' | b'{' | b'('));
                let end = bare_end(line, start, is_bracketed).or_else(|| {
                    follows_brackets = false;
                    bare_end(line, start, false)
                });
                RawValue { start, end: end.unwrap_or(line.len()), has_escapes: false }
            }
        };
        visit(BeforeValue(&line[from..mark]), value);
        // Linux's audit log wraps a list of pairs in single quotes, as the value of `msg`.
        if line.get(start) == Some(&b'\'') && starts_with_pair(value.bytes(line)) {
            for_each_pair(line, value.start..value.end, visit);
        }
        (from, at) = (value.end + 1, value.end + 1);
    }
}
