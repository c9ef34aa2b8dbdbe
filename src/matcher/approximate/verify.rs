//! Decides which starts in a range of text are occurrences of a needle.

use std::ops::Range;

use super::letters::{Symbol, decode, go_back};
use super::needle::{Fit, Needle};
use crate::matcher::{Boundaries, Boundary, Characters, Hit, LineEnd, Metric, NeedleId};

/// How much is wanted of a range.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RangeGoal {
    /// A place in each line that has an occurrence.
    Lines,
    Occurrences,
}

#[derive(Clone, Copy)]
pub(super) struct Rule {
    pub most: usize,
    pub errors: Metric,
    pub edges: Boundaries,
    /// The byte that no match may hold.
    pub barrier: Option<u8>,
    /// Whether to fill in the table from every start.
    pub is_naive: bool,
}

/// A range as characters, with enough around it for the rule.
struct DecodedRange<'a, S> {
    rule: Rule,
    needle: &'a Needle,
    text: &'a [u8],
    symbols: &'a [S],
    /// Where the symbols start in the text, and where they end. If it is empty, they are the bytes from `base` on.
    offsets: &'a [usize],
    base: usize,
    starts: Range<usize>,
}

impl Rule {
    /// How many characters a match may be longer than its needle, and a rival may lie from it.
    pub fn slack(self) -> usize {
        if self.errors == Metric::Edits { self.most } else { 0 }
    }

    /// Whether some part that starts in `starts` may be near enough. It is quick where that is easy to tell.
    #[inline]
    pub fn may_hold(self, needle: &Needle, text: &[u8], starts: &Range<usize>) -> bool {
        let bytes = &text[starts.start..text.len().min(starts.end - 1 + needle.len + self.slack())];
        if needle.len > 64 || self.edges.characters == Characters::Utf8 && !bytes.is_ascii() {
            return true;
        }
        match self.errors {
            Metric::Mismatches => {
                (0..starts.len()).any(|start| needle.mismatches(&bytes[start..], self.most).is_some())
            }
            Metric::Edits => {
                let mut is_near = false;
                needle.near_starts(bytes, None, self.most, |_, _| is_near = true);
                is_near
            }
        }
    }

    /// Adds what is wanted of `starts`, which begins where a character does, to `hits`.
    pub fn verify(
        self,
        (id, needle): (NeedleId, &Needle),
        text: &[u8],
        starts: Range<usize>,
        goal: RangeGoal,
        hits: &mut Vec<Hit>,
    ) {
        let characters = self.edges.characters;
        let ahead = needle.len + 2 * self.slack();
        let base = go_back(text, starts.start, self.slack(), characters);
        let mut keep = |range, distance: usize| hits.push(Hit { distance: distance as u8, ..Hit::exact(range, id) });
        let bytes = &text[base..text.len().min(starts.end + ahead)];
        let is_crlf = self.edges.line_end == LineEnd::Text;
        if (characters == Characters::Bytes || bytes.is_ascii()) && !(is_crlf && bytes.contains(&b'\r')) {
            let starts = starts.start - base..starts.end - base;
            return DecodedRange { rule: self, needle, text, symbols: bytes, offsets: &[], base, starts }
                .find(goal, &mut keep);
        }

        let mut symbols = Vec::with_capacity(bytes.len());
        let mut offsets = Vec::with_capacity(bytes.len() + 1);
        let mut at = base;
        let mut beyond = 0;
        offsets.push(base);
        while at < text.len() && beyond < ahead {
            let ends_line = is_crlf && matches!(text[at..], [b'\r'] | [b'\r', b'\n', ..]);
            let (symbol, length) = decode(if ends_line { b"\n" } else { &text[at..] }, characters);
            beyond += usize::from(at >= starts.end);
            at += length;
            symbols.push(symbol);
            offsets.push(at);
        }
        let index = |at: usize| offsets.partition_point(|&offset| offset < at);
        let starts = index(starts.start)..index(starts.end);
        DecodedRange { rule: self, needle, text, symbols: &symbols, offsets: &offsets, base, starts }
            .find(goal, &mut keep);
    }
}

impl<S: Copy + Into<Symbol>> DecodedRange<'_, S> {
    fn offset(&self, index: usize) -> usize {
        self.offsets.get(index).copied().unwrap_or(self.base + index)
    }

    /// How many of some symbols come before the end of their line.
    fn in_line(&self, symbols: &[S]) -> usize {
        let barrier = self.rule.barrier.map(Symbol::from);
        symbols.iter().position(|&symbol| Some(symbol.into()) == barrier).unwrap_or(symbols.len())
    }

    fn may_start(&self, start: usize) -> bool {
        self.rule.edges.admit_start(self.text, self.offset(start))
    }

    fn may_end(&self, end: usize) -> bool {
        self.rule.edges.admit_end(self.text, self.offset(end))
    }

    /// The best part from `start` on that is allowed, and within `most`.
    fn fit(&self, start: usize, most: usize) -> Option<Fit> {
        let rest = &self.symbols[start..self.symbols.len().min(start + self.needle.len + most)];
        self.needle.best_fit(&rest[..self.in_line(rest)], most, |length| self.may_end(start + length))
    }

    /// The distance of the part that is as long as the needle, if that is allowed and within `most`.
    #[inline]
    fn substituted(&self, start: usize, most: usize) -> Option<usize> {
        let rest = &self.symbols[start..];
        let len = self.needle.len;
        self.needle.mismatches(rest, most).filter(|_| self.in_line(&rest[..len]) == len && self.may_end(start + len))
    }

    /// The best part from a start whose distance is known.
    fn fit_of(&self, (start, distance): (usize, usize)) -> Option<Fit> {
        let gapless = self.substituted(start, distance).filter(|_| !self.rule.is_naive);
        gapless.map(|distance| Fit { distance, gap: 0, length: self.needle.len }).or_else(|| self.fit(start, distance))
    }

    /// Each start that has a part within the errors, in order, and its distance.
    fn near_starts(&self) -> Vec<(usize, usize)> {
        let Rule { most, edges, barrier, is_naive, .. } = self.rule;
        let mut near = Vec::new();
        if is_naive {
            near.extend((0..self.symbols.len().min(self.starts.end + most)).map(|start| (start, 0)));
        } else {
            self.needle.near_starts(self.symbols, barrier.map(Symbol::from), most, |start, distance| {
                near.push((start, distance))
            });
            near.reverse();
        }
        if is_naive || edges.boundary != Boundary::Any {
            let fit = |(start, _)| Some((start, self.may_start(start).then(|| self.fit(start, most))??.distance));
            near = near.into_iter().filter_map(fit).collect();
        }
        near
    }

    fn find(&self, goal: RangeGoal, keep: &mut impl FnMut(Range<usize>, usize)) {
        if self.rule.errors == Metric::Mismatches {
            for start in self.starts.clone().filter(|&start| self.may_start(start)) {
                if let Some(distance) = self.substituted(start, self.rule.most) {
                    keep(self.offset(start)..self.offset(start + self.needle.len), distance);
                }
            }
            return;
        }

        let near = self.near_starts();
        let mut line_end = 0;
        for &(start, distance) in near.iter().filter(|(start, _)| self.starts.contains(start)) {
            if goal == RangeGoal::Occurrences {
                let fit = self.unrivalled(&near, (start, distance));
                fit.into_iter().for_each(|fit| keep(self.offset(start)..self.offset(start + fit.length), distance));
            } else if start >= line_end {
                line_end = start + self.in_line(&self.symbols[start..]);
                keep(self.offset(start)..self.offset(start), distance);
            }
        }
    }

    /// A start's best part, unless a start of the same line, no further away than its distance, has a better one.
    fn unrivalled(&self, near: &[(usize, usize)], (start, distance): (usize, usize)) -> Option<Fit> {
        let close = near[near.partition_point(|&(other, _)| other + distance < start)..].iter();
        let rivals = close
            .take_while(|&&(other, _)| other <= start + distance)
            .filter(|&&(other, own)| own <= distance && other != start);
        let shares_line = |&(other, _): &(usize, usize)| {
            self.in_line(&self.symbols[other.min(start)..other.max(start)]) == other.abs_diff(start)
        };
        if rivals.clone().any(|rival| rival.1 < distance && shares_line(rival)) {
            return None;
        }
        let fit = self.fit_of((start, distance))?;
        let is_nearer =
            |rival: &(usize, usize)| shares_line(rival) && self.fit_of(*rival).is_some_and(|other| other.gap < fit.gap);
        (fit.gap == 0 || !rivals.into_iter().any(is_nearer)).then_some(fit)
    }
}
