//! Finds the matches of a one-pass pattern from the occurrences of one of its literals, without looking for lines.

use std::ops::{ControlFlow, Range};

use super::classes::Semantics;
use super::one_pass::OnePass;
use super::patterns;
use crate::matcher::exact::Exact;
use crate::matcher::{Algorithm, Case, Flow, Hit, HitSink, Kind, Multiline, NeedleId, Query};

/// What a false candidate costs and a match saves, as the number of bytes that a prefilter passes in that time.
const CANDIDATE_COST: usize = 128;
const BYTE_COST: usize = 8;
/// Across lines, the automaton has no prefilter but the longest literal. If that is the anchor, it gains nothing.
const UNAVOIDABLE_CANDIDATE_COST: usize = 0;
const MATCH_SAVING: usize = 1024;
/// The search gives up once it has wasted this much.
const MAX_WASTE: usize = 16 << 10;

pub(super) struct AnchoredSearch {
    pattern: OnePass,
    anchor: Exact,
    /// How many of the pattern's steps come before the anchor.
    steps_before: usize,
    candidate_cost: usize,
}

impl AnchoredSearch {
    /// `None` unless the query has one pattern, which is one-pass and has an anchor.
    pub fn new(query: &Query) -> Option<Self> {
        let id = NeedleId(0);
        if query.needles.len() != 1
            || query.algorithm != Algorithm::Auto
            || patterns::may_be_deep(query.needles.get(id))
        {
            return None;
        }
        let pattern = match query.kind {
            Kind::Pattern(_) => OnePass::of_tree(&patterns::tree(query, id).ok()?, Semantics::of(query)),
            #[cfg(feature = "fs")]
            Kind::Rust => OnePass::of_hir(&patterns::hir(query, id).ok()?, Semantics::of(query)),
            _ => None,
        };
        let pattern = pattern.filter(|pattern| pattern.is_complete)?;
        let (steps_before, literal) = pattern.anchor()?;
        let anchor = Exact::new(&Query { case: Case::Exact, ..query.for_strings(&[literal.into()]).ok()? }).ok()?;
        let is_unavoidable = query.multiline != Multiline::Off && literal.len() == pattern.longest_literal();
        let candidate_cost = if is_unavoidable { UNAVOIDABLE_CANDIDATE_COST } else { CANDIDATE_COST };
        Some(Self { pattern, anchor, steps_before, candidate_cost })
    }

    /// Reports the matches in `range`. If too many candidates are false, it gives the place from which an automaton
    /// must go on, which keeps the time linear.
    #[inline]
    pub fn report(&self, text: &[u8], range: Range<usize>, sink: &mut HitSink) -> ControlFlow<(), usize> {
        let haystack = &text[..range.end];
        let (mut from, mut last_candidate) = (range.start, range.start);
        let mut waste = 0_usize;
        let mut receive = |anchor: Hit| {
            waste = waste.saturating_sub(anchor.start - std::mem::replace(&mut last_candidate, anchor.start));
            let start =
                self.pattern.start_of(self.steps_before, &haystack[from..anchor.start]).map(|start| from + start);
            match start.map(|start| (start, self.pattern.match_at(haystack, start, &mut []))) {
                Some((start, Ok(end))) => {
                    sink.report(Hit::exact(start..end, NeedleId(0)));
                    waste = waste.saturating_sub(MATCH_SAVING);
                    from = end.max(sink.wanted());
                    return if from < range.end { Flow::SkipTo(from) } else { Flow::Stop };
                }
                Some((start, Err(end))) => waste += self.candidate_cost + BYTE_COST * (end - start),
                None => waste += self.candidate_cost + BYTE_COST * self.pattern.least_before(self.steps_before),
            }
            if waste > MAX_WASTE { Flow::Stop } else { Flow::Continue }
        };
        self.anchor.find(haystack, range.clone(), &mut HitSink::new(&mut receive));
        if waste > MAX_WASTE { ControlFlow::Continue(from) } else { ControlFlow::Break(()) }
    }
}
