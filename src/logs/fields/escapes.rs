//! Decodes the backslash escapes of JSON, which logfmt shares, and the `\xNN` of access logs.

/// The code unit of the `\uXXXX` that `text` starts with.
pub(super) fn code_unit(text: &[u8]) -> Option<u16> {
    let [b'\\', b'u', digits @ ..] = text.first_chunk::<6>()? else { return None };
    digits.iter().try_fold(0, |unit, &digit| Some(unit << 4 | char::from(digit).to_digit(16)? as u16))
}

/// The byte that a backslash and this letter stand for.
pub(super) fn escaped_byte(letter: u8) -> Option<u8> {
    match letter {
        b'"' | b'\\' | b'/' => Some(letter),
        b'b' => Some(8),
        b'f' => Some(12),
        b'n' => Some(b'\n'),
        b'r' => Some(b'\r'),
        b't' => Some(b'\t'),
        _ => None,
    }
}

/// Half of a surrogate pair becomes U+FFFD, and an unknown escape stays as it is.
pub(super) fn decode<'a>(mut text: &[u8], out: &'a mut Vec<u8>) -> &'a [u8] {
    out.clear();
    while let Some(plain) = memchr::memchr(b'\\', text) {
        out.extend(&text[..plain]);
        text = &text[plain..];
        let units = std::iter::from_fn(|| code_unit(text).inspect(|_| text = &text[6..]));
        let before = out.len();
        for decoded in char::decode_utf16(units) {
            out.extend(decoded.unwrap_or(char::REPLACEMENT_CHARACTER).encode_utf8(&mut [0; 4]).as_bytes());
        }
        if out.len() == before {
            let hex = |digit: u8| char::from(digit).to_digit(16).map(|value| value as u8);
            let (byte, length) = match *text {
                [_, b'x', high, low, ..] if let Some((high, low)) = hex(high).zip(hex(low)) => (high << 4 | low, 4),
                [_, b'\'', ..] => (b'\'', 2),
                [_, letter, ..] if let Some(byte) = escaped_byte(letter) => (byte, 2),
                _ => (b'\\', 1),
            };
            out.push(byte);
            text = &text[length..];
        }
    }
    out.extend(text);
    out
}
