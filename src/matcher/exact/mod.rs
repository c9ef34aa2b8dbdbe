//! Exact strings.

mod blank;
mod bm;
mod bounded;
mod caseless;
mod compile;
mod dfa;
mod empty;
mod engine;
mod essential;
mod guard;
mod kmp;
mod literal;
mod naive;
mod narrow;
mod narrowing;
mod options;
#[cfg(any(test, fuzzing))]
pub(crate) mod oracle;
mod set;
mod simd;
#[cfg(test)]
mod tests;
mod union;
mod wide;
mod wildcard;

use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

use self::blank::Blank;
use self::bounded::Bounded;
pub(crate) use self::compile::CompiledNeedles;
use self::essential::Essential;
pub(crate) use self::narrowing::Narrowing;
pub(crate) use self::options::Options;
use self::union::Union;
use self::wide::Wide;
use super::traits::tally_lines;
use super::{
    Algorithm, Boundary, Empty, HitSink, LineReach, LiteralScope, Lookaround, MatchResult, Matcher, NeedleKind, Query,
    RequiredLiterals, Strings,
};
use crate::Error;
use crate::simd::LineTally;

pub(super) struct Exact {
    query: Query,
    matcher: CompiledNeedles,
    reach: Lookaround,
    may_overlap: OnceLock<bool>,
    essential: OnceLock<Option<Essential>>,
}

impl Exact {
    pub fn new(query: &Query) -> Result<Self, Error> {
        let &Query { ref needles, case, edges, algorithm, simd, .. } = query;
        let boundary = edges.boundary;
        let terminator = query.terminator();
        let between = (boundary == Boundary::Line).then_some(terminator);
        let mut matcher = CompiledNeedles::new(needles, Options { algorithm, case, simd, between })?;
        let empty = match (needles.has_empty(), boundary) {
            (false, _) => Empty::Nowhere,
            (true, Boundary::Any) => Empty::InEveryLine,
            (true, _) => Empty::InSomeLines,
        };
        if boundary == Boundary::Line && algorithm == Algorithm::Auto && needles.has_empty() && needles.longest() == 0 {
            matcher.engine = Box::new(Blank::new(edges, simd));
        } else if boundary != Boundary::Any || empty != Empty::Nowhere {
            matcher.engine = Box::new(Bounded::new(matcher.engine, query));
        }
        if query.kind == NeedleKind::Wide {
            let wide = Wide::new(query)?;
            matcher.reach = matcher.reach.max(wide.reach);
            matcher.engine = Union::of(vec![matcher.engine, Box::new(wide)], matcher.reach);
        }
        let lines = if needles.may_hold(terminator) || query.kind == NeedleKind::Wide {
            LineReach::Crossed
        } else {
            LineReach::Kept
        };
        let reach = Lookaround { before: edges.margin(), after: matcher.reach + edges.margin(), lines, empty };
        Ok(Self { query: query.clone(), matcher, reach, may_overlap: OnceLock::new(), essential: OnceLock::new() })
    }

    /// As [`Matcher::matches`], for other kinds of search that look for strings first.
    pub fn find(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        self.matcher.engine.search(text, starts, sink);
    }

    pub fn strings(&self) -> Strings {
        Strings::OneOf(self.query.needles.clone())
    }

    /// A shorter list that selects the same lines, if there is one.
    fn essential(&self) -> Option<&Essential> {
        let Query { ref needles, case, edges, algorithm, simd, .. } = self.query;
        let is_plain = (algorithm, edges.boundary, self.reach.lines, self.reach.empty)
            == (Algorithm::Auto, Boundary::Any, LineReach::Kept, Empty::Nowhere);
        let options = Options { algorithm, case, simd, between: None };
        self.essential.get_or_init(|| is_plain.then(|| Essential::new(needles, options))?).as_ref()
    }
}

impl Matcher for Exact {
    fn lines(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> MatchResult {
        match self.essential() {
            Some(essential) => essential.lines(&self.matcher, text, starts, sink),
            None => self.find(text, starts, sink),
        }
        Ok(())
    }

    fn count_lines(&self, text: &[u8], starts: Range<usize>, tally: &mut LineTally) -> MatchResult {
        if self.essential().is_some() {
            return tally_lines(text, starts, tally, |starts, sink| self.lines(text, starts, sink)).unwrap_or(Ok(()));
        }
        self.matcher.engine.count_lines(text, starts, tally);
        Ok(())
    }

    fn matches(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> MatchResult {
        self.find(text, starts, sink);
        Ok(())
    }

    fn count_matches(&self, text: &[u8], starts: Range<usize>) -> MatchResult<u64> {
        Ok(self.matcher.engine.count(text, starts))
    }

    fn reach(&self) -> Lookaround {
        self.reach
    }

    fn may_overlap(&self) -> bool {
        *self.may_overlap.get_or_init(|| self.query.kind == NeedleKind::Wide || self.matcher.may_overlap())
    }

    fn required(&self) -> Option<RequiredLiterals> {
        let Query { case, edges, kind, .. } = self.query;
        let site = if edges.boundary == Boundary::Any { LiteralScope::Match } else { LiteralScope::Start };
        (self.reach.empty == Empty::Nowhere && kind != NeedleKind::Wide).then_some(RequiredLiterals {
            strings: self.strings(),
            case,
            site,
        })
    }

    fn method(&self) -> &'static str {
        self.matcher.method
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        self.matcher.engine.explain(out)
    }
}
