//! Looks at every position for one needle, where its pieces would be too common.

use std::ops::Range;

use super::letters::{Letter, code, decode};
use super::verify::Rule;
use crate::search::{Characters, Errors};
use crate::vector::{Codes, Counters, EditLanes, MAX_LANE_ERRORS, MAX_ROWS, Width};

pub(super) enum Sweep {
    Lanes(EditLanes),
    Counters(Counters),
    /// Every start is verified.
    Everything,
}

/// What kind of text a needle is likely to be sought in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Alphabet {
    Bases,
    Other,
}

impl Alphabet {
    /// The chance that a letter matches at a random place.
    pub fn odds(self) -> f64 {
        if self == Self::Bases { 0.25 } else { 0.09 }
    }

    /// How many of a needle's letters it takes to reject nearly every position.
    fn telling_letters(self, rule: Rule) -> usize {
        match (self, rule.errors) {
            (Self::Bases, Errors::Edits) => 9 + 13 * rule.most / 5,
            (Self::Bases, Errors::Mismatches) => 7 + 2 * rule.most,
            (Self::Other, Errors::Edits) => 5 + 5 * rule.most / 3,
            (Self::Other, Errors::Mismatches) => 4 + 3 * rule.most / 2,
        }
    }
}

/// About the cycles that a sweep for a needle of `length` letters takes for each byte.
pub(super) fn cost(length: usize, rule: Rule, alphabet: Alphabet) -> f64 {
    let rows = length.min(alphabet.telling_letters(rule)) as f64;
    match rule.errors {
        Errors::Mismatches => 0.1 + 0.04 * rows,
        Errors::Edits if rule.most <= MAX_LANE_ERRORS => 0.4 + 0.03 * rows,
        Errors::Edits => 7.0 * length.div_ceil(64) as f64,
    }
}

impl Sweep {
    pub fn new(letters: &[Letter], rule: Rule, alphabet: Alphabet) -> Self {
        // A letter that matches anything tells nothing, so more are taken for each.
        let mut telling = 0;
        let is_needed = |codes: &Codes| {
            telling += usize::from(*codes != Codes::ALL);
            telling <= alphabet.telling_letters(rule)
        };
        let rows: Vec<Codes> = letters.iter().map(Letter::codes).take_while(is_needed).collect();
        match rule.errors {
            _ if rule.is_naive => Self::Everything,
            Errors::Mismatches => Self::Counters(Counters::new(&rows, rule.most)),
            Errors::Edits if rule.most > MAX_LANE_ERRORS => Self::Everything,
            Errors::Edits => Self::Lanes(EditLanes::new(&rows[..rows.len().min(MAX_ROWS)], rule.most)),
        }
    }

    /// Calls `found` with ranges of the stretch's bytes that hold every start of a match.
    pub fn find(&self, width: Width, stretch: &Stretch, mut found: impl FnMut(Range<usize>)) {
        let (codes, offset) = (stretch.codes(), |index: usize| stretch.offset(index));
        let mut found = |range: Range<usize>| found(offset(range.start)..offset(range.end));
        match self {
            Self::Lanes(lanes) => lanes.find(width, codes, &mut found),
            Self::Counters(counters) => counters.find(width, codes, &mut found),
            Self::Everything => found(0..codes.len()),
        }
    }
}

/// Part of a text, with one byte for each character.
pub(super) struct Stretch<'a> {
    bytes: &'a [u8],
    base: usize,
    /// Both are empty if the bytes are the characters.
    codes: Vec<u8>,
    offsets: Vec<u32>,
}

impl<'a> Stretch<'a> {
    pub fn new(text: &'a [u8], range: Range<usize>, characters: Characters) -> Self {
        let mut stretch = Self { base: range.start, bytes: &text[range], codes: Vec::new(), offsets: Vec::new() };
        if characters == Characters::Utf8 && !stretch.bytes.is_ascii() {
            let mut at = 0;
            while at < stretch.bytes.len() {
                let (symbol, length) = decode(&stretch.bytes[at..], characters);
                stretch.codes.push(code(symbol));
                stretch.offsets.push(at as u32);
                at += length;
            }
        }
        stretch
    }

    fn codes(&self) -> &[u8] {
        if self.codes.is_empty() { self.bytes } else { &self.codes }
    }

    fn offset(&self, index: usize) -> usize {
        let offset = if self.codes.is_empty() { Some(index) } else { self.offsets.get(index).map(|&at| at as usize) };
        self.base + offset.unwrap_or(self.bytes.len())
    }
}
