//! K errors cannot spoil K + 1 pieces of a needle, so every match holds one of them exactly.

use std::collections::BTreeMap;
use std::ops::Range;

use super::letters::Letter;
use crate::Error;
use crate::search::exact::Exact;
use crate::search::{NeedleId, Query};

/// A longer piece would be no rarer.
const MAX_LETTERS: usize = 32;

/// A piece's needle, and how many letters come before it there.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub needle: NeedleId,
    pub before: usize,
}

/// `count` stretches of plain letters that do not overlap, with the shortest as long as can be.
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
    pub fn add(&mut self, query: &Query, needle: NeedleId, letters: &[Letter], piece: Range<usize>) {
        let mut bytes = Vec::new();
        for letter in letters[piece.clone()].iter().filter_map(|letter| letter.plain.clone()) {
            // Of pieces that differ only in case, a search would report one.
            let letter = &query.needles.get(needle)[letter];
            match bstr::decode_utf8(letter).0 {
                Some(c) => bytes.extend(query.case.fold(c).encode_utf8(&mut [0; 4]).as_bytes()),
                None => bytes.extend(letter),
            }
        }
        self.0.entry(bytes).or_default().push(Origin { needle, before: piece.start });
    }

    pub fn compile(self, query: &Query) -> Result<Pieces, Error> {
        let (pieces, origins): (Vec<_>, _) = self.0.into_iter().unzip();
        Ok(Pieces { search: Exact::new(&query.for_strings(&pieces)?)?, origins })
    }
}
