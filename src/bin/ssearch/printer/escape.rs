//! Keeps users' bytes from acting as control codes.

use std::borrow::Cow;

use bstr::ByteSlice;

/// Calls `put` with `text` in parts, each control byte replaced by `\n`, `\t` or `\xNN`.
pub(crate) fn escape_controls(text: &[u8], mut put: impl FnMut(&[u8])) {
    for part in text.split_inclusive(u8::is_ascii_control) {
        match part.split_last() {
            Some((&last, plain)) if last.is_ascii_control() => {
                put(plain);
                let [high, low] = hex_digits(last);
                let escaped = [b'\\', b'x', high, low];
                put(match last {
                    b'\n' => b"\\n",
                    b'\t' => b"\\t",
                    _ => &escaped,
                });
            }
            _ => put(part),
        }
    }
}

pub(crate) fn hex_digits(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 15].map(|digit| b"0123456789abcdef"[usize::from(digit)])
}

/// A name that is safe to show on a terminal, and is one line.
pub(crate) fn printable(name: &[u8]) -> Cow<'_, [u8]> {
    // A terminal that is not set to UTF-8 takes a lone byte from 0x80 to 0x9f for a C1 control.
    let is_c1 = |(start, end, c): (usize, usize, char)| {
        c.is_control() && !c.is_ascii() || end == start + 1 && (0x80..0xa0).contains(&name[start])
    };
    if !name.char_indices().any(|character| character.2.is_ascii_control() || is_c1(character)) {
        return name.into();
    }
    let mut escaped = Vec::new();
    for (start, end, c) in name.char_indices() {
        if is_c1((start, end, c)) {
            escaped.extend(name[start..end].escape_ascii());
        } else {
            escape_controls(&name[start..end], |part| escaped.extend(part));
        }
    }
    escaped.into()
}
