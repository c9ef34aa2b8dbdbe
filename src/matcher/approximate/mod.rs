//! Approximate search. A filter finds ranges in which a match may start, and those are verified.

mod letters;
mod myers_filter;
mod needle;
mod pigeonhole;
#[cfg(test)]
mod tests;
mod verify;

use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

use self::letters::{align, go_back, letters};
use self::myers_filter::{MyersFilter, Scratch, TextKind};
use self::needle::Needle;
use self::pigeonhole::{Origin, PieceList, Pieces};
use self::verify::{RangeGoal, Rule};
use super::budget::Budget;
use super::{
    Algorithm, Characters, Empty, Flow, Hit, HitSink, Letters, LineReach, LiteralScope, Lookaround, MatchResult,
    Matcher, MaxDistance, Metric, NeedleId, Query, RequiredLiterals, bases, parts,
};
use crate::Error;

const MAX_LETTERS: usize = 10_000;
/// Hits are gathered and sorted for this many starts at a time, or fewer for a long list.
const WINDOW: usize = 32 << 10;
const LEAST_WINDOW: usize = 2 << 10;
/// After the pieces prove too common, this many windows are swept before they are tried again.
const SWEPT_WINDOWS: usize = 16;
/// The cycles for each byte that it takes to find pieces, and to mark the letters for a sweep.
const PIECE_COST: f64 = 0.3;
const MARKING_COST: f64 = 0.25;
/// The cycles for each piece that is found, before it is verified.
const FOUND_COST: f64 = 80.0;

/// A range of starts, for one needle.
type Candidate = (NeedleId, Range<usize>);

pub(super) struct Approximate {
    query: Query,
    rule: Rule,
    alphabet: TextKind,
    /// Built when they are first needed, which for most of a long list is never.
    needles: Vec<OnceLock<Needle>>,
    myers_filter: OnceLock<Option<MyersFilter>>,
    /// `None` if some needle has too few plain letters.
    pieces: Option<Pieces>,
    costs: Costs,
    reach: Lookaround,
}

/// Estimates, in cycles for each byte of text.
#[derive(Default)]
struct Costs {
    pieces: f64,
    sweeps: f64,
    /// For each piece that is found.
    verification: f64,
}

impl Approximate {
    pub fn new(query: &Query, max_distance: MaxDistance) -> Result<Self, Error> {
        let MaxDistance { most, errors, .. } = max_distance;
        let edges = query.edges;
        let barrier = (max_distance.letters != Letters::Binary).then(|| query.terminator());
        let sees_returns = query.needles.iter().any(|needle| needle.contains(&b'\r'));
        let edges = if sees_returns {
            crate::matcher::Boundaries { line_end: query.without_crlf().edges.line_end, ..edges }
        } else {
            edges
        };
        let rule = Rule { most: most.into(), errors, edges, barrier, is_naive: query.algorithm == Algorithm::Naive };
        let alphabet = if query.needles.iter().all(bases::are_codes) { TextKind::Bases } else { TextKind::Other };
        let mut list = Some(PieceList::default());
        let mut longest = 0;
        let mut costs = Costs { pieces: PIECE_COST, sweeps: MARKING_COST, ..Costs::default() };
        for id in query.needles.ids() {
            let letters = (query.needles.get(id).len() <= 4 * MAX_LETTERS).then(|| letters(query, id));
            let letters = letters.filter(|letters| letters.len() <= MAX_LETTERS).ok_or_else(|| {
                Error::BadNeedles("an approximate needle is over the limit of 10,000 characters".into())
            })?;
            if letters.len() <= rule.most {
                return Err(Error::BadNeedles(format!(
                    "{most} errors are too many for a needle of {} characters; there must be fewer errors than characters",
                    letters.len()
                )));
            }
            let steps = letters.len().min(64) + 2 * rule.slack();
            let verification = 60.0 + steps as f64 * if errors == Metric::Edits { 7.0 } else { 4.0 };
            longest = longest.max(letters.len());
            costs.verification = costs.verification.max(verification);
            costs.sweeps += myers_filter::cost(letters.len(), rule, alphabet);
            list = list.zip(pigeonhole::cut(&letters, rule.most + 1)).map(|(mut list, pieces)| {
                for (number, piece) in pieces.iter().enumerate() {
                    let is_paired = number ^ 1 < pieces.len();
                    // A partner may have one error, so a short one rules out less.
                    let verified_share = match piece.len() {
                        4.. if is_paired => 0.1,
                        3 if is_paired => 0.2,
                        _ => 1.0,
                    };
                    costs.pieces +=
                        (FOUND_COST + verified_share * verification) * alphabet.odds().powi(piece.len() as i32);
                }
                list.add(query, id, &letters, &pieces);
                list
            });
        }

        // A sweep's eight lanes are a block, which takes more steps in narrower vectors.
        // Among four bases, finding pieces slows down as much.
        if !query.simd.fills_block() && alphabet == TextKind::Other {
            costs.sweeps *= 2.0;
        }

        let widest = if edges.characters == Characters::Utf8 { 4 } else { 1 };
        let reach = Lookaround {
            before: widest * (rule.slack() + 1) + edges.margin(),
            after: widest * (longest + 2 * rule.slack() + 2) + edges.margin(),
            lines: if barrier.is_some() { LineReach::Kept } else { LineReach::Crossed },
            empty: Empty::Nowhere,
        };
        let needles = query.needles.ids().map(|_| OnceLock::new()).collect();
        let pieces = list.map(|list| list.compile(query)).transpose()?;
        Ok(Self { query: query.clone(), rule, alphabet, needles, myers_filter: OnceLock::new(), pieces, costs, reach })
    }

    #[inline]
    fn needle(&self, id: NeedleId) -> &Needle {
        self.needles[id.index()].get_or_init(|| Needle::new(&letters(&self.query, id)))
    }

    /// The pieces, if they are the filter to start with.
    fn chosen_pieces(&self) -> Option<&Pieces> {
        self.pieces.as_ref().filter(|_| match self.query.algorithm {
            Algorithm::Auto => self.costs.pieces < self.costs.sweeps,
            Algorithm::Simd | Algorithm::Naive => false,
            _ => true,
        })
    }

    /// Keeps the part of a candidate that is in the window, unless it plainly has no match.
    #[inline]
    fn consider(&self, text: &[u8], window: &Range<usize>, (id, starts): Candidate, kept: &mut Vec<Candidate>) {
        let starts = starts.start.max(window.start)..starts.end.min(window.end);
        match kept.last_mut() {
            _ if starts.is_empty() => {}
            Some((last_id, last)) if *last_id == id && (last.start..=last.end).contains(&starts.start) => {
                last.end = last.end.max(starts.end);
            }
            _ if starts.len() > LEAST_WINDOW || self.rule.may_hold(self.needle(id), text, &starts) => {
                kept.push((id, starts))
            }
            _ => {}
        }
    }

    /// Finds candidates around pieces. Gives up, and says so, once a sweep would have been quicker.
    fn by_pieces(&self, pieces: &Pieces, text: &[u8], window: &Range<usize>, kept: &mut Vec<Candidate>) -> bool {
        let slack = self.rule.slack();
        let characters = self.rule.edges.characters;
        let affordable = self.costs.sweeps * (window.len() + LEAST_WINDOW) as f64;
        let mut budget =
            Budget::fixed(if self.query.algorithm == Algorithm::Auto { affordable as usize } else { usize::MAX });
        let verification = self.costs.verification as usize;
        let mut receive = |hit: Hit| {
            for &Origin { needle, before, partner } in &pieces.origins[hit.needle.index()] {
                budget.charge(FOUND_COST as usize);
                if partner.is_some_and(|partner| !partner.may_be_beside(text, hit.start..hit.end)) {
                    continue;
                }
                let last = go_back(text, hit.start, before.saturating_sub(slack), characters);
                let first = go_back(text, last, before.min(slack) + slack, characters);
                self.consider(text, window, (needle, first..last + 1), kept);
                budget.charge(verification);
            }
            if budget.check(hit.start).is_ok() { Flow::Continue } else { Flow::Stop }
        };
        pieces.search.find(
            text,
            window.start..text.len().min(window.end + self.reach.after),
            &mut HitSink::new(&mut receive),
        );
        budget.check(window.end).is_ok()
    }

    fn by_sweep(&self, text: &[u8], window: &Range<usize>, scratch: &mut Scratch, kept: &mut Vec<Candidate>) {
        let needles = self.query.needles.ids();
        let Some(myers_filter) = self
            .myers_filter
            .get_or_init(|| MyersFilter::new(needles.map(|id| letters(&self.query, id)), self.rule, self.alphabet))
        else {
            return kept.extend(self.query.needles.ids().map(|id| (id, window.clone())));
        };
        myers_filter.find(
            self.query.simd,
            &text[window.start..text.len().min(window.end + self.reach.after)],
            scratch,
            |id, starts| {
                self.consider(text, window, (id, window.start + starts.start..window.start + starts.end), kept);
            },
        );
    }

    fn search(&self, text: &[u8], starts: Range<usize>, goal: RangeGoal, sink: &mut HitSink) -> MatchResult {
        let size = (16 * WINDOW / self.needles.len().max(1)).clamp(LEAST_WINDOW, WINDOW).max(4 * self.reach.after);
        let mut candidates = Vec::new();
        let mut hits = Vec::new();
        let mut swept = 0_usize;
        let mut scratch = Scratch::default();
        for window in parts(text, starts, size, None) {
            let window = window.start.max(sink.wanted())..window.end;
            if window.is_empty() {
                continue;
            }
            let pieces = self.chosen_pieces().filter(|_| swept.is_multiple_of(SWEPT_WINDOWS));
            if !pieces.is_some_and(|pieces| self.by_pieces(pieces, text, &window, &mut candidates)) {
                candidates.clear();
                self.by_sweep(text, &window, &mut scratch, &mut candidates);
                swept += 1;
            }

            // Verifying reads a needle's length past a range, so ranges that close are joined.
            candidates.sort_unstable_by_key(|(id, starts)| (*id, starts.start));
            candidates.dedup_by(|(id, starts), (kept_id, kept)| {
                let joins = id == kept_id && starts.start <= kept.end + self.rule.slack().min(1) * self.needle(*id).len;
                kept.end = if joins { kept.end.max(starts.end) } else { kept.end };
                joins
            });
            for (id, starts) in candidates.drain(..) {
                let starts = align(text, starts.start, self.rule.edges.characters).min(starts.end)..starts.end;
                if !starts.is_empty() {
                    self.rule.verify((id, self.needle(id)), text, starts, goal, &mut hits);
                }
            }
            hits.sort_unstable();
            hits.drain(..).for_each(|hit| sink.report(hit));
        }
        Ok(())
    }
}

impl Matcher for Approximate {
    fn lines(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> MatchResult {
        self.search(text, starts, RangeGoal::Lines, sink)
    }

    fn matches(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> MatchResult {
        self.search(text, starts, RangeGoal::Occurrences, sink)
    }

    fn reach(&self) -> Lookaround {
        self.reach
    }

    fn may_overlap(&self) -> bool {
        true
    }

    fn required(&self) -> Option<RequiredLiterals> {
        let strings = self.pieces.as_ref()?.search.strings();
        Some(RequiredLiterals { strings, case: self.query.case, site: LiteralScope::Near(self.reach.after) })
    }

    fn method(&self) -> &'static str {
        match self.rule.errors {
            _ if self.rule.is_naive => "distance table",
            _ if self.chosen_pieces().is_some() => "pieces",
            Metric::Edits => "bit vectors",
            Metric::Mismatches => "counters",
        }
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        writeln!(out, "method: {}", self.method())?;
        let Some(pieces) = &self.pieces else {
            return writeln!(out, "a needle has too few plain letters for {} pieces", self.rule.most + 1);
        };
        writeln!(out, "a match must hold one of these pieces: {}", pieces.search.strings())?;
        let alphabet = if self.alphabet == TextKind::Bases { "bases" } else { "text" };
        writeln!(out, "estimated cycles for each byte of {alphabet}:")?;
        writeln!(out, "  {:8.2} to find the pieces and check around them", self.costs.pieces)?;
        writeln!(out, "  {:8.2} to look at every position, in vectors ({})", self.costs.sweeps, self.query.simd.name())
    }
}
