//! The distances between one needle and the parts of a text.

use std::collections::BTreeMap;

use super::letters::{Letter, Symbol};
use crate::simd::Deltas;

/// How a part of the text compares with the needle. The order is from better to worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fit {
    pub distance: usize,
    /// How much its length differs from the needle's.
    pub gap: usize,
    pub length: usize,
}

/// For each symbol, a mask with a bit for each letter that matches it, the last letter's lowest.
pub(super) struct Needle {
    pub len: usize,
    words: usize,
    masks: Vec<u64>,
    /// The number of each symbol's mask. 0 is for those that the needle does not name.
    low: Box<[u16; 256]>,
    high: Vec<(Symbol, u16)>,
}

impl Needle {
    pub fn new(letters: &[Letter]) -> Self {
        let words = letters.len().div_ceil(64);
        let mut numbers = BTreeMap::new();
        for &symbol in letters.iter().filter_map(|letter| letter.symbols.as_ref()).flatten() {
            let next = numbers.len() as u16 + 1;
            numbers.entry(symbol).or_insert(next);
        }
        let mut masks = vec![0; words * (numbers.len() + 1)];
        for (bit, letter) in letters.iter().rev().enumerate() {
            let set = |number: usize| masks[number * words + bit / 64] |= 1 << (bit % 64);
            match &letter.symbols {
                Some(symbols) => symbols.iter().map(|symbol| numbers[symbol].into()).for_each(set),
                None => (0..=numbers.len()).for_each(set),
            }
        }
        let mut low = Box::new([0; 256]);
        numbers.range(..256).for_each(|(&symbol, &number)| low[symbol as usize] = number);
        Self { len: letters.len(), words, masks, low, high: numbers.split_off(&256).into_iter().collect() }
    }

    #[inline(always)]
    fn number(&self, symbol: Symbol) -> usize {
        let high = || self.high.binary_search_by_key(&symbol, |&(known, _)| known).map_or(0, |at| self.high[at].1);
        self.low.get(symbol as usize).copied().unwrap_or_else(high).into()
    }

    #[inline(always)]
    fn differs(&self, letter: usize, symbol: impl Into<Symbol>) -> bool {
        let bit = self.len - 1 - letter;
        self.masks[self.number(symbol.into()) * self.words + bit / 64] >> (bit % 64) & 1 == 0
    }

    /// How many letters differ from those that `text` starts with, if that is at most `most`.
    #[inline]
    pub fn mismatches<S: Copy + Into<Symbol>>(&self, text: &[S], most: usize) -> Option<usize> {
        let mut count = 0;
        // Testing only now and then spares a branch that cannot be predicted.
        for (group, symbols) in text.get(..self.len)?.chunks(16).enumerate() {
            count += symbols.iter().enumerate().filter(|&(at, &symbol)| self.differs(16 * group + at, symbol)).count();
            if count > most {
                return None;
            }
        }
        Some(count)
    }

    /// Calls `visit` with each start, from the last to the first, and the least distance of a part from there, if that
    /// is at most `most`. The text is read backwards, with a column of the table in bit vectors.
    #[inline]
    pub fn near_starts<S: Copy + Into<Symbol>>(
        &self,
        text: &[S],
        barrier: Option<Symbol>,
        most: usize,
        mut visit: impl FnMut(usize, usize),
    ) {
        const FRESH: Deltas = Deltas { up: u64::MAX, down: 0 };
        let top = 1 << ((self.len - 1) % 64);
        let mut first = FRESH;
        let mut later = vec![FRESH; self.words - 1];
        let mut distance = self.len;
        for (start, symbol) in text.iter().map(|&symbol| symbol.into()).enumerate().rev() {
            if Some(symbol) == barrier {
                first = FRESH;
                distance = self.len;
                later.fill(FRESH);
                continue;
            }
            let mask = self.number(symbol) * self.words;
            let mut change = first.advance(self.masks[mask], Deltas::default());
            for (word, deltas) in later.iter_mut().enumerate() {
                change = deltas.advance(self.masks[mask + 1 + word], change.last());
            }
            distance = distance + usize::from(change.up & top != 0) - usize::from(change.down & top != 0);
            if distance <= most {
                visit(start, distance);
            }
        }
    }

    /// The best part that `text` starts with, of those within `most` whose length is allowed. This is the plain table,
    /// less the cells that are too far from its diagonal.
    pub fn best_fit<S: Copy + Into<Symbol>>(
        &self,
        text: &[S],
        most: usize,
        is_allowed: impl Fn(usize) -> bool,
    ) -> Option<Fit> {
        let far = most + 1;
        let length =
            |letters: usize, cell: usize| (letters + cell).checked_sub(most).filter(|&length| length <= text.len());
        let mut row: Vec<usize> = (0..=2 * most + 1).map(|cell| length(0, cell).unwrap_or(far)).collect();
        row[2 * most + 1] = far;
        for letter in 0..self.len {
            let mut left = far;
            let mut least = far;
            for cell in 0..=2 * most {
                left = match length(letter + 1, cell) {
                    None => far,
                    Some(0) => letter + 1,
                    Some(length) => (row[cell] + usize::from(self.differs(letter, text[length - 1])))
                        .min(row[cell + 1] + 1)
                        .min(left + 1),
                };
                row[cell] = left;
                least = least.min(left);
            }
            if least > most {
                return None;
            }
        }
        let fit = |(cell, &distance): (usize, &usize)| {
            let length = length(self.len, cell).filter(|&length| distance <= most && is_allowed(length))?;
            Some(Fit { distance, gap: cell.abs_diff(most), length })
        };
        row.iter().enumerate().filter_map(fit).min()
    }
}
