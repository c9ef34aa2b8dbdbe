//! What must lie on each side of a match.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Boundary {
    Any,
    Word,
    Line,
    /// As `Line`, but a carriage return may come before the line's end.
    TextLine,
}

static IS_WORD_BYTE: [bool; 128] = {
    let (mut table, mut byte) = ([false; 128], 0_u8);
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

pub(super) fn is_word(character: Option<char>) -> bool {
    character.is_some_and(|c| c.is_alphanumeric() || c == '_')
}

#[inline]
fn is_whole_word(text: &[u8], hit: &Range<usize>) -> bool {
    let byte_at = |at: usize| text.get(at).copied().unwrap_or(b' ');
    let (before, after) = (byte_at(hit.start.wrapping_sub(1)), byte_at(hit.end));
    if (before | after).is_ascii() {
        return !(IS_WORD_BYTE[usize::from(before)] | IS_WORD_BYTE[usize::from(after)]);
    }
    let splits_character = hit.start == hit.end && text.get(hit.start).is_some_and(|byte| byte & 0xc0 == 0x80);
    !is_word(bstr::decode_last_utf8(&text[..hit.start]).0)
        && !is_word(bstr::decode_utf8(&text[hit.end..]).0)
        && !splits_character
}

impl Boundary {
    pub fn is_line(self) -> bool {
        matches!(self, Self::Line | Self::TextLine)
    }

    #[inline(always)]
    pub(super) fn admits(self, text: &[u8], hit: &Range<usize>, terminator: u8) -> bool {
        let starts_line = || hit.start == 0 || text[hit.start - 1] == terminator;
        let ends_line = |at: usize| text.get(at).is_none_or(|&byte| byte == terminator);
        match self {
            Self::Any => true,
            Self::Word => is_whole_word(text, hit),
            Self::Line => starts_line() && ends_line(hit.end),
            Self::TextLine => starts_line() && (ends_line(hit.end) || text[hit.end] == b'\r' && ends_line(hit.end + 1)),
        }
    }

    /// Whether what comes before `start` rules out every match that starts there.
    pub(super) fn rules_out_start(self, text: &[u8], start: usize, terminator: u8) -> bool {
        match self {
            Self::Any => false,
            Self::Word => is_word(bstr::decode_last_utf8(&text[..start]).0),
            Self::Line | Self::TextLine => start > 0 && text[start - 1] != terminator,
        }
    }

    /// How many bytes it looks at on each side: a character, or a line's end.
    pub(super) fn margin(self) -> usize {
        if self == Self::Any { 0 } else { 4 }
    }
}
