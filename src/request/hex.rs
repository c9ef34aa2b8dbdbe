//! Needles written as hex pairs.

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum BadHex {
    #[error("a hex needle ends in half a byte: each byte takes two digits")]
    HalfByte,
    #[error("a hex needle holds '{}', which is neither two hex digits nor ??", .0.escape_ascii())]
    Pair([u8; 2]),
}

/// The bytes of a needle, with `None` for `??`.
pub(crate) fn parse(text: &[u8]) -> Result<Vec<Option<u8>>, BadHex> {
    let mut digits = text.iter().copied().filter(|byte| !byte.is_ascii_whitespace());
    let mut bytes = Vec::new();
    while let Some(high) = digits.next() {
        let pair = [high, digits.next().ok_or(BadHex::HalfByte)?];
        match (&pair, pair.map(|digit| char::from(digit).to_digit(16))) {
            (b"0x" | b"0X", _) => {}
            (b"??", _) => bytes.push(None),
            (_, [Some(high), Some(low)]) => bytes.push(Some((high << 4 | low) as u8)),
            _ => return Err(BadHex::Pair(pair)),
        }
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spaces_case_and_prefixes_are_free() {
        assert_eq!(parse(b"0xDEad ?? 0X0a\t00"), Ok(vec![Some(0xde), Some(0xad), None, Some(10), Some(0)]));
        assert_eq!(parse(b"abc"), Err(BadHex::HalfByte));
        assert_eq!(parse(b"a?"), Err(BadHex::Pair(*b"a?")));
        assert_eq!(parse(b"0x1 0x2"), Err(BadHex::Pair(*b"x2")));
    }
}
