//! Finds the matches of a one-pass pattern from the occurrences of one of its literals, without looking for lines.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::one_pass::OnePass;
use crate::matcher::budget::Budget;
use crate::matcher::exact::Exact;
use crate::matcher::regex::patterns;
use crate::matcher::regex::prefilter::literals;
use crate::matcher::regex::syntax::classes::Semantics;
use crate::matcher::{Flow, Folding, Hit, HitSink, Multiline, NeedleId, NeedleKind, Query};

/// What a false candidate costs and a match saves, as the number of bytes that a prefilter passes in that time.
const CANDIDATE_COST: usize = 128;
const BYTE_COST: usize = 8;
const MATCH_SAVING: usize = 1024;
/// The search gives up once it has wasted this much.
const MAX_WASTE: usize = 16 << 10;
/// A search that has given up leaves this much text to the automaton before it tries again.
const PAUSE_BYTES: usize = 16 << 20;
/// A shorter anchor is likely to be far commoner than a longer literal of the same pattern.
const GOOD_ANCHOR: usize = 4;

/// What is done about CRLF, of which the one-pass pattern knows nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Returns {
    AreCharacters,
    /// A match that takes its line's last CR is tried again without it.
    EndLines,
    /// Across lines, a text with any CR is left to the automaton.
    Decline,
}

pub(crate) struct AnchoredSearch {
    pattern: OnePass,
    anchor: Exact,
    /// How many of the pattern's steps come before the anchor.
    steps_before: usize,
    candidate_cost: usize,
    returns: Returns,
    pause_left: AtomicUsize,
}

impl AnchoredSearch {
    /// `None` unless the query has one pattern, which is one-pass and has an anchor.
    pub fn new(query: &Query) -> Option<Self> {
        let id = patterns::sole_shallow(query)?;
        let returns = match (Semantics::of_pattern(query, id).crlf_is_newline, query.multiline) {
            (false, _) => Returns::AreCharacters,
            (true, Multiline::Off) => Returns::EndLines,
            (true, _) => Returns::Decline,
        };
        let query = &query.without_crlf();
        let pattern = match query.kind {
            NeedleKind::Pattern(_) => OnePass::of_tree(&patterns::tree(query, id).ok()?, Semantics::of(query)),
            #[cfg(feature = "fs")]
            NeedleKind::Rust => OnePass::of_hir(&patterns::hir(query, id).ok()?, Semantics::of(query)),
            _ => None,
        };
        let pattern = pattern.filter(|pattern| pattern.is_complete)?;
        let (steps_before, literal) = pattern.anchor()?;
        let anchor = Exact::new(&Query { case: Folding::Exact, ..query.for_strings(&[literal.into()]).ok()? }).ok()?;
        // Across lines, the automaton has no prefilter but the longest literal, so it meets the same false candidates.
        let (least, candidate_cost) =
            if query.multiline == Multiline::Off { (GOOD_ANCHOR, CANDIDATE_COST) } else { (usize::MAX, 0) };
        let is_rare = literal.len() >= pattern.longest_literal().min(least);
        is_rare.then_some(Self { pattern, anchor, steps_before, candidate_cost, returns, pause_left: 0.into() })
    }

    /// Reports the matches in `range`. If too many candidates are false, it gives the place from which an automaton
    /// must go on, which keeps the time linear.
    #[inline]
    pub fn report(&self, text: &[u8], range: Range<usize>, sink: &mut HitSink) -> ControlFlow<(), usize> {
        if self
            .pause_left
            .try_update(Relaxed, Relaxed, |left| (left > 0).then(|| left.saturating_sub(range.len())))
            .is_ok()
            || self.returns == Returns::Decline && memchr::memchr(b'\r', &text[range.clone()]).is_some()
        {
            return ControlFlow::Continue(range.start);
        }
        let haystack = &text[..range.end];
        if self.pattern.is_literal() {
            literals::report_as_matches(&self.anchor, haystack, range, sink);
            return ControlFlow::Break(());
        }
        let (mut from, mut last_candidate) = (range.start, range.start);
        let mut budget = Budget::fixed(MAX_WASTE);
        let mut receive = |anchor: Hit| {
            budget.refund(anchor.start - std::mem::replace(&mut last_candidate, anchor.start));
            let start =
                self.pattern.start_of(self.steps_before, &haystack[from..anchor.start]).map(|start| from + start);
            let rest_in = |haystack| self.pattern.match_rest(self.steps_before + 1, haystack, anchor.end, &mut []);
            let rest = || match rest_in(haystack) {
                Ok(end)
                    if text[end - 1] == b'\r'
                        && self.returns == Returns::EndLines
                        && text.get(end).is_none_or(|&next| next == b'\n') =>
                {
                    rest_in(&haystack[..end - 1])
                }
                end => end,
            };
            match start.map(|start| (start, rest())) {
                Some((start, Ok(end))) => {
                    sink.report(Hit::exact(start..end, NeedleId(0)));
                    budget.refund(MATCH_SAVING);
                    from = end.max(sink.wanted());
                    return if from < range.end { Flow::SkipTo(from) } else { Flow::Stop };
                }
                Some((start, Err(end))) => budget.charge(self.candidate_cost + BYTE_COST * (end - start)),
                None => budget.charge(self.candidate_cost + BYTE_COST * self.pattern.least_before(self.steps_before)),
            }
            if budget.check(from).is_ok() { Flow::Continue } else { Flow::Stop }
        };
        self.anchor.find(haystack, range.clone(), &mut HitSink::new(&mut receive));
        if budget.check(from).is_ok() {
            return ControlFlow::Break(());
        }
        self.pause_left.store(PAUSE_BYTES, Relaxed);
        ControlFlow::Continue(from)
    }
}
