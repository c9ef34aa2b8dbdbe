//! Looks at every position for the needles, where their pieces would be too common.

use std::ops::Range;

use super::letters::{Letter, decode};
use super::verify::Rule;
use crate::matcher::{Characters, Metric, NeedleId};
use crate::simd::{Codes, Lanes, MAX_LANE_ERRORS, MAX_ROWS, NeedleRows, SimdLevel};

/// What kind of text a needle is likely to be sought in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TextKind {
    Bases,
    Other,
}

impl TextKind {
    /// The chance that a letter matches at a random place.
    pub fn odds(self) -> f64 {
        if self == Self::Bases { 0.25 } else { 0.09 }
    }

    /// How many of a needle's letters it takes to reject nearly every position.
    fn telling_letters(self, rule: Rule) -> usize {
        match (self, rule.errors) {
            (Self::Bases, Metric::Edits) => 9 + 13 * rule.most / 5,
            (Self::Bases, Metric::Mismatches) => 7 + 2 * rule.most,
            (Self::Other, Metric::Edits) => 5 + 5 * rule.most / 3,
            (Self::Other, Metric::Mismatches) => 4 + 3 * rule.most / 2,
        }
    }
}

/// About the cycles that a sweep for a needle of `length` letters takes for each byte.
pub(super) fn cost(length: usize, rule: Rule, alphabet: TextKind) -> f64 {
    let rows = length.min(alphabet.telling_letters(rule)) as f64;
    match rule.errors {
        Metric::Mismatches if rule.most <= MAX_LANE_ERRORS => 0.01 * rows,
        Metric::Edits if rule.most <= MAX_LANE_ERRORS => 0.1 + 0.025 * rows,
        Metric::Mismatches => 3.0 * rule.most as f64,
        Metric::Edits => 7.0 * length.div_ceil(64) as f64,
    }
}

/// The first letters of each needle.
pub(super) struct MyersFilter {
    rule: Rule,
    letters: Vec<Codes>,
    needles: Vec<Vec<usize>>,
}

/// What a sweep needs for each range of text.
#[derive(Default)]
pub(super) struct Scratch {
    lanes: Lanes,
    /// If the range has characters of several bytes: a byte for each, and where it starts.
    characters: Vec<u8>,
    offsets: Vec<u32>,
}

impl MyersFilter {
    /// `None` if every start must be verified.
    pub fn new(needles: impl Iterator<Item = Vec<Letter>>, rule: Rule, alphabet: TextKind) -> Option<Self> {
        let mut letters = Vec::new();
        let rows = |needle: Vec<Letter>| {
            // A letter that matches anything tells nothing, so more are taken for each.
            let mut telling = 0;
            let is_needed = |codes: &Codes| {
                telling += usize::from(*codes != Codes::ALL);
                telling <= alphabet.telling_letters(rule)
            };
            let place = |codes: Codes| {
                letters.iter().position(|&known| known == codes).unwrap_or_else(|| {
                    letters.push(codes);
                    letters.len() - 1
                })
            };
            needle.iter().map(Letter::codes).take_while(is_needed).take(MAX_ROWS).map(place).collect()
        };
        let needles = (!rule.is_naive && rule.most <= MAX_LANE_ERRORS).then(|| needles.map(rows).collect())?;
        (!letters.is_empty()).then_some(Self { rule, letters, needles })
    }

    /// Calls `found` with ranges of `text` that hold every start of a match, each with its needle.
    pub fn find(
        &self,
        simd: SimdLevel,
        text: &[u8],
        scratch: &mut Scratch,
        mut found: impl FnMut(NeedleId, Range<usize>),
    ) {
        let Scratch { lanes, characters, offsets } = scratch;
        let Rule { most, errors, edges, .. } = self.rule;
        characters.clear();
        offsets.clear();
        let mut at = if edges.characters == Characters::Bytes || text.is_ascii() { text.len() } else { 0 };
        while at < text.len() {
            let (symbol, length) = decode(&text[at..], edges.characters);
            characters.push(symbol as u8);
            offsets.push(at as u32);
            at += length;
        }
        lanes.fill(simd, if offsets.is_empty() { text } else { characters }, &self.letters, MAX_ROWS + most);

        let offset = |index: usize| {
            if offsets.is_empty() { index } else { offsets.get(index).map_or(text.len(), |&at| at as usize) }
        };
        for (id, rows) in (0..).map(NeedleId).zip(&self.needles) {
            let found = &mut |range: Range<usize>| found(id, offset(range.start)..offset(range.end));
            match errors {
                Metric::Edits => lanes.find_edits(simd, NeedleRows { rows, most }, found),
                Metric::Mismatches => lanes.find_mismatches(simd, NeedleRows { rows, most }, found),
            }
        }
    }
}
