//! Needles and text as characters.

use std::ops::Range;

use crate::matcher::{Characters, Letters, NeedleId, Query, bases};
use crate::simd::Codes;

/// A code point, a byte where each is a character, or a byte that is not UTF-8 with [`STRAY`] added.
pub(super) type Symbol = u32;

const STRAY: Symbol = 1 << 24;

/// A character of a needle.
pub(super) struct Letter {
    /// What it matches; `None` for anything.
    pub symbols: Option<Vec<Symbol>>,
    /// The letter's bytes in the needle, if a search for those finds all that it matches.
    pub plain: Option<Range<usize>>,
}

/// The character that `bytes` start with, and its length.
#[inline]
pub(super) fn decode(bytes: &[u8], characters: Characters) -> (Symbol, usize) {
    match bytes[0] {
        byte if byte.is_ascii() || characters == Characters::Bytes => (byte.into(), 1),
        byte @ 0xc2..=0xdf if let Some(next @ 0x80..=0xbf) = bytes.get(1) => {
            (Symbol::from(byte & 0x1f) << 6 | Symbol::from(next & 0x3f), 2)
        }
        byte => bstr::decode_utf8(bytes).0.map_or((STRAY + Symbol::from(byte), 1), |c| (c.into(), c.len_utf8())),
    }
}

/// The first place from `at` on where a character starts.
pub(super) fn align(text: &[u8], at: usize, characters: Characters) -> usize {
    let end_of = |start: usize| start + decode(&text[start..], characters).1;
    (at.saturating_sub(3)..at).map(end_of).fold(at, usize::max)
}

/// The place `count` characters before `at`, or the start of the text.
#[inline]
pub(super) fn go_back(text: &[u8], at: usize, count: usize, characters: Characters) -> usize {
    let start = at.saturating_sub(count);
    if characters == Characters::Bytes || text[start..at].is_ascii() {
        return start;
    }
    let previous = |at: usize| at.saturating_sub(bstr::decode_last_utf8(&text[..at]).0.map_or(1, char::len_utf8));
    (0..count).fold(at, |at, _| previous(at))
}

pub(super) fn letters(query: &Query, id: NeedleId) -> Vec<Letter> {
    let needle = query.needles.get(id);
    let spelled = query.needles.spelled(id);
    let has_codes = query.max_distance.is_some_and(|max_distance| max_distance.letters == Letters::Iupac)
        && bases::are_codes(needle);
    let mut letters = Vec::new();
    let mut at = 0;
    while at < needle.len() {
        let (symbol, length) = decode(&needle[at..], query.edges.characters);
        letters.push(match char::from_u32(symbol) {
            _ if spelled[at].is_none() => Letter { symbols: None, plain: None },
            Some(c) if has_codes && !"ACGT".contains(c) => {
                Letter { symbols: Some(bases::within(needle[at]).map(Symbol::from).collect()), plain: None }
            }
            c => {
                let cases = c.map(|c| query.case.spellings(c).into_iter().map(Symbol::from).collect());
                Letter { symbols: cases.or(Some(vec![symbol])), plain: Some(at..at + length) }
            }
        });
        at += length;
    }
    letters
}

impl Letter {
    pub fn codes(&self) -> Codes {
        // One that matches much is not worth testing.
        let symbols = self.symbols.as_ref().filter(|symbols| symbols.len() <= 4);
        symbols.map_or(Codes::ALL, |symbols| Codes::of(symbols))
    }
}
