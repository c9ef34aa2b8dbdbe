//! K errors cannot spoil K + 1 pieces of a needle, so every match holds one of them exactly.

use std::collections::BTreeMap;
use std::ops::Range;

use super::letters::Letter;
use crate::Error;
use crate::matcher::exact::Exact;
use crate::matcher::{NeedleId, Query};
use crate::simd::word_at;

/// A longer piece would be no rarer.
const MAX_LETTERS: usize = 32;

/// A piece's needle, and how many letters come before it there.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub needle: NeedleId,
    pub before: usize,
    pub partner: Option<Partner>,
}

/// The nearest letters of the piece that another is paired with.
///
/// Of pieces in pairs, and one left over, K errors leave a pair with at most one, or the odd piece with none. So a
/// piece that is found need be followed up only if its partner is there with at most one error.
#[derive(Clone, Copy)]
pub(super) struct Partner {
    /// Up to seven, the nearest in the lowest byte.
    letters: u64,
    mask: u64,
    is_after: bool,
}

/// Setting this bit in every byte makes ASCII's cases equal.
const LOWER: u64 = 0x2020_2020_2020_2020;

impl Partner {
    fn new(mut letters: Vec<u8>, is_after: bool) -> Option<Self> {
        if !is_after {
            letters.reverse();
        }
        let mask = u64::MAX >> (64 - 8 * letters.len().min(7));
        letters.is_ascii().then(|| Self { letters: word_at(&letters, 0) | LOWER, mask, is_after })
    }

    /// Whether the partner may lie beside a piece with at most one error.
    #[inline]
    pub fn may_be_beside(self, text: &[u8], piece: Range<usize>) -> bool {
        let beside = match self.is_after {
            true => text[piece.end..].first_chunk().copied().map(u64::from_le_bytes),
            false => text[..piece.start].last_chunk().copied().map(u64::from_be_bytes),
        };
        let Some(text) = beside.filter(|word| word & 0x8080_8080_8080_8080 == 0).map(|word| word | LOWER) else {
            return true;
        };
        let Self { letters, mask, .. } = self;
        // The error is at the first difference, and from there on the two agree, or do so if one is moved.
        let rest = u64::MAX.unbounded_shl((letters ^ text).trailing_zeros() & !7);
        let ways = [
            (letters ^ text) & rest << 8 & mask,
            (letters >> 8 ^ text) & rest & mask >> 8,
            (letters ^ text >> 8) & rest & mask,
        ];
        ways.into_iter().fold(u64::MAX, u64::min) == 0
    }
}

/// `count` ranges of plain letters that do not overlap, with the shortest as long as can be.
pub(super) fn cut(letters: &[Letter], count: usize) -> Option<Vec<Range<usize>>> {
    let mut at = 0;
    let runs = letters.split(|letter| letter.plain.is_none()).map(|run| {
        at += run.len() + 1;
        at - run.len() - 1..at - 1
    });
    let runs: Vec<Range<usize>> = runs.collect();
    let least = (1..=MAX_LETTERS).rfind(|least| runs.iter().map(|run| run.len() / least).sum::<usize>() >= count)?;

    let mut pieces = Vec::new();
    for run in runs {
        let share = (run.len() / least).min(count - pieces.len());
        let bound = |number: usize| run.start + number * run.len() / share;
        pieces.extend((0..share).map(|number| bound(number)..bound(number + 1).min(bound(number) + MAX_LETTERS)));
    }
    Some(pieces)
}

/// The pieces of all needles, by their bytes.
#[derive(Default)]
pub(super) struct PieceList(BTreeMap<Vec<u8>, Vec<Origin>>);

pub(super) struct Pieces {
    pub search: Exact,
    /// By a piece's number in the search.
    pub origins: Vec<Vec<Origin>>,
}

impl PieceList {
    pub fn add(&mut self, query: &Query, needle: NeedleId, letters: &[Letter], pieces: &[Range<usize>]) {
        let spell = |piece: &Range<usize>| {
            let mut bytes = Vec::new();
            for letter in letters[piece.clone()].iter().filter_map(|letter| letter.plain.clone()) {
                // Of pieces that differ only in case, a search would report one.
                let letter = &query.needles.get(needle)[letter];
                match bstr::decode_utf8(letter).0 {
                    Some(c) => bytes.extend(query.case.fold(c).encode_utf8(&mut [0; 4]).as_bytes()),
                    None => bytes.extend(letter),
                }
            }
            bytes
        };
        for (number, piece) in pieces.iter().enumerate() {
            let other = pieces.get(number ^ 1).filter(|other| other.start == piece.end || other.end == piece.start);
            let partner = other.and_then(|other| Partner::new(spell(other), other.start == piece.end));
            self.0.entry(spell(piece)).or_default().push(Origin { needle, before: piece.start, partner });
        }
    }

    pub fn compile(self, query: &Query) -> Result<Pieces, Error> {
        let (pieces, origins): (Vec<_>, _) = self.0.into_iter().unzip();
        Ok(Pieces { search: Exact::new(&query.for_strings(&pieces)?)?, origins })
    }
}
