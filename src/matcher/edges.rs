//! What characters, words and lines are, and what must lie on each side of a match.

use std::ops::Range;

use crate::simd::ByteSet;

/// What counts as one character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Characters {
    Utf8,
    /// Every byte, with classes, case and words as in ASCII.
    Bytes,
}

/// What ends a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LineEnd {
    /// A newline.
    Newline,
    /// A newline, perhaps after a carriage return.
    Text,
    /// A NUL.
    Nul,
}

impl LineEnd {
    /// The last byte of each line.
    pub fn terminator(self) -> u8 {
        if self == Self::Nul { 0 } else { b'\n' }
    }
}

/// What must lie on each side of a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Boundary {
    /// Anything.
    Any,
    /// No letter, digit or `_`.
    Word,
    /// The ends of its line.
    Line,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Boundaries {
    pub boundary: Boundary,
    pub characters: Characters,
    pub line_end: LineEnd,
}

static IS_WORD_BYTE: [bool; 128] = {
    let mut table = [false; 128];
    let mut byte = 0_u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

pub(super) fn is_word(character: Option<char>) -> bool {
    // Of the numbers, only decimal digits count: not ² or ½.
    character.is_some_and(|c| c.is_alphabetic() || c == '_' || c.is_numeric() && regex_syntax::is_word_character(c))
}

pub(super) fn ascii_word_bytes() -> ByteSet {
    (0..0x80).filter(|&byte| Boundaries::is_word_byte(byte)).collect()
}

impl Boundaries {
    #[inline]
    fn is_word_byte(byte: u8) -> bool {
        IS_WORD_BYTE.get(usize::from(byte)).is_some_and(|&is_word| is_word)
    }

    /// Whether a match may start here.
    #[inline(always)]
    pub(super) fn admit_start(self, text: &[u8], at: usize) -> bool {
        let Some(&before) = text.get(at.wrapping_sub(1)) else { return true };
        match self.boundary {
            Boundary::Any => true,
            Boundary::Word if before.is_ascii() || self.characters == Characters::Bytes => !Self::is_word_byte(before),
            Boundary::Word => !is_word(bstr::decode_last_utf8(&text[..at]).0),
            Boundary::Line => before == self.line_end.terminator(),
        }
    }

    /// Whether a match may end here.
    #[inline(always)]
    pub(super) fn admit_end(self, text: &[u8], at: usize) -> bool {
        let Some(&after) = text.get(at) else { return true };
        let ends_line = |at: usize| text.get(at).is_none_or(|&byte| byte == self.line_end.terminator());
        match self.boundary {
            Boundary::Any => true,
            Boundary::Word if after.is_ascii() || self.characters == Characters::Bytes => !Self::is_word_byte(after),
            Boundary::Word => !is_word(bstr::decode_utf8(&text[at..]).0),
            Boundary::Line => ends_line(at) || self.line_end == LineEnd::Text && after == b'\r' && ends_line(at + 1),
        }
    }

    #[inline(always)]
    pub(super) fn admit(self, text: &[u8], hit: &Range<usize>) -> bool {
        let splits_character = || {
            (self.boundary, self.characters) == (Boundary::Word, Characters::Utf8)
                && text.get(hit.start).is_some_and(|byte| byte & 0xc0 == 0x80)
        };
        self.admit_start(text, hit.start) && self.admit_end(text, hit.end) && !(hit.is_empty() && splits_character())
    }

    /// How many bytes they look at on each side: a character, or a line's end.
    pub(super) fn margin(self) -> usize {
        if self.boundary == Boundary::Any { 0 } else { 4 }
    }
}
