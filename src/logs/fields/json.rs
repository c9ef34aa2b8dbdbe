//! Finds some fields of a JSON object while checking all of it. No tree is built.
//!
//! Each function takes the index at which something starts, and gives the index after it, or `None` if it is not JSON.

use super::escapes::{code_unit, decode, escaped_byte};
use super::value::RawValue;
use crate::simd::word_at;

const ONES: u64 = u64::from_le_bytes([1; 8]);

/// A top bit for the first quote, backslash or control byte of eight. Later bits may be wrong.
#[inline(always)]
fn special_bytes(word: u64) -> u64 {
    // Flipping this bit turns a quote into 0x20 and keeps the control bytes below that, so one test finds both.
    let below = |word: u64, limit: u64| word.wrapping_sub(ONES * limit) & !word;
    (below(word ^ (ONES * 2), 0x21) | below(word ^ (ONES * u64::from(b'\\')), 1)) & (ONES << 7)
}

/// `start` is after the opening quote.
#[inline(always)]
pub(super) fn string(text: &[u8], start: usize) -> Option<RawValue> {
    let mut at = start;
    let mut has_escapes = false;
    loop {
        let found = special_bytes(word_at(text, at));
        // With a branch here, the next load need not wait for this one.
        if found == 0 {
            at += 8;
            continue;
        }
        at += found.trailing_zeros() as usize / 8;
        match text.get(at) {
            Some(b'"') => return Some(RawValue { start, end: at, has_escapes }),
            Some(b'\\') => {
                at += escaped_byte(*text.get(at + 1)?).map(|_| 2).or_else(|| code_unit(&text[at..]).map(|_| 6))?;
                has_escapes = true;
            }
            _ => return None,
        }
    }
}

#[inline(always)]
pub(super) fn skip_space(text: &[u8], mut at: usize) -> usize {
    while text.get(at).is_some_and(|&byte| byte <= b' ' && matches!(byte, b' ' | b'\t' | b'\r' | b'\n')) {
        at += 1;
    }
    at
}

/// The byte that comes next after any white space, and the index after it.
#[inline(always)]
fn token(text: &[u8], at: usize) -> Option<(u8, usize)> {
    let at = skip_space(text, at);
    Some((*text.get(at)?, at + 1))
}

#[inline(always)]
fn digits(text: &[u8], start: usize) -> Option<usize> {
    let mut at = start;
    while text.get(at).is_some_and(u8::is_ascii_digit) {
        at += 1;
    }
    (at > start).then_some(at)
}

/// A number, `true`, `false` or `null`, or Python's `NaN` or `Infinity`.
#[inline(always)]
pub(super) fn scalar(text: &[u8], start: usize) -> Option<usize> {
    let mut at = match &text[start..] {
        [b't', b'r', b'u', b'e', ..] | [b'n', b'u', b'l', b'l', ..] => return Some(start + 4),
        [b'f', b'a', b'l', b's', b'e', ..] => return Some(start + 5),
        [b'N', b'a', b'N', ..] => return Some(start + 3),
        rest @ ([b'I', ..] | [b'-', b'I', ..]) => {
            let sign = usize::from(rest[0] == b'-');
            return rest[sign..].starts_with(b"Infinity").then_some(start + sign + 8);
        }
        rest => start + usize::from(rest.starts_with(b"-")),
    };
    at = if text.get(at) == Some(&b'0') { at + 1 } else { digits(text, at)? };
    if text.get(at) == Some(&b'.') {
        at = digits(text, at + 1)?;
    }
    if matches!(text.get(at), Some(b'e' | b'E')) {
        at = digits(text, at + 1 + usize::from(matches!(text.get(at + 1), Some(b'+' | b'-'))))?;
    }
    Some(at)
}

/// A key and its colon.
#[inline(always)]
fn key(text: &[u8], at: usize) -> Option<(RawValue, usize)> {
    let (b'"', start) = token(text, at)? else { return None };
    let key = string(text, start)?;
    let (b':', after) = token(text, key.end + 1)? else { return None };
    Some((key, after))
}

/// Calls `visit` with the name and the value of each member of the object at `brace`, as they are written.
pub(crate) fn for_each_member(text: &[u8], brace: usize, mut visit: impl FnMut(&[u8], &[u8])) -> Option<()> {
    let mut search = Search { text, names: &[], values: &mut [], scratch: &mut JsonScratch::default() };
    let mut at = brace + 1;
    loop {
        let (name, after) = key(text, at)?;
        let (value, end) = match token(text, after)? {
            (b'"', start) => string(text, start).map(|value| (value.bytes(text), value.end + 1))?,
            (b'{' | b'[', inside) => search.skip_nested(inside - 1).map(|end| (&text[inside - 1..end], end))?,
            (_, inside) => scalar(text, inside - 1).map(|end| (&text[inside - 1..end], end))?,
        };
        visit(name.bytes(text), value);
        let (b',', next) = token(text, end)? else { return Some(()) };
        at = next;
    }
}

/// Memory that is used again for each line.
#[derive(Default)]
pub(super) struct JsonScratch {
    /// The bracket that closes each open array or object. With these in a list, no depth can exhaust the stack.
    closers: Vec<u8>,
    key: Vec<u8>,
}

pub(super) struct Search<'a> {
    pub text: &'a [u8],
    pub names: &'a [&'a [u8]],
    pub values: &'a mut [Option<RawValue>],
    pub scratch: &'a mut JsonScratch,
}

impl Search<'_> {
    /// Whether the text from the brace at `start` to its end is an object.
    pub fn whole_object(&mut self, start: usize) -> bool {
        self.object(start + 1, b"").is_some_and(|end| skip_space(self.text, end) == self.text.len())
    }

    /// `at` is after the opening brace of the object whose fields' names start with `path`.
    fn object(&mut self, mut at: usize, path: &[u8]) -> Option<usize> {
        let Self { text, names, .. } = *self;
        if let (b'}', end) = token(text, at)? {
            return Some(end);
        }
        loop {
            let (key, after) = key(text, at)?;
            let key = if key.has_escapes { decode(key.bytes(text), &mut self.scratch.key) } else { key.bytes(text) };
            let length = path.len() + key.len();
            let mut is_wanted = false;
            let mut inner_path = None;
            for name in names.iter().filter(|name| name.len() == length || name.get(length) == Some(&b'.')) {
                if name[path.len()..length].iter().eq(key) && name.starts_with(path) {
                    is_wanted |= name.len() == length;
                    inner_path = name.get(..=length).or(inner_path);
                }
            }
            let own = is_wanted.then(|| {
                names.iter().position(|name| name.len() == length && name.starts_with(path) && name.ends_with(key))
            });
            let (first, inside) = token(text, after)?;
            let whole = |end| (RawValue { start: inside - 1, end, has_escapes: false }, end);
            let (value, end) = match (first, inner_path) {
                (b'"', _) => string(text, inside).map(|value| (value, value.end + 1))?,
                (b'{', Some(inner_path)) => whole(self.object(inside, inner_path)?),
                (b'{' | b'[', _) => whole(self.skip_nested(inside - 1)?),
                _ => whole(scalar(text, inside - 1)?),
            };
            if let Some(Some(own)) = own {
                self.values[own] = Some(value);
            }
            match token(text, end)? {
                (b',', next) => at = next,
                (b'}', end) => return Some(end),
                _ => return None,
            }
        }
    }

    /// An array or an object in which no field is wanted.
    fn skip_nested(&mut self, mut at: usize) -> Option<usize> {
        let text = self.text;
        let closers = &mut self.scratch.closers;
        closers.clear();
        loop {
            if closers.last() == Some(&b'}') {
                at = key(text, at)?.1;
            }
            at = match token(text, at)? {
                (b'"', start) => string(text, start)?.end + 1,
                // In ASCII, each closing bracket is two after its opening one.
                (open @ (b'{' | b'['), inside) => match token(text, inside)? {
                    (close, end) if close == open + 2 => end,
                    _ => {
                        closers.push(open + 2);
                        at = inside;
                        continue;
                    }
                },
                (_, after) => scalar(text, after - 1)?,
            };
            loop {
                let Some(&closer) = closers.last() else { return Some(at) };
                let byte;
                (byte, at) = token(text, at)?;
                match byte {
                    b',' => break,
                    _ if byte == closer => closers.pop(),
                    _ => return None,
                };
            }
        }
    }
}
