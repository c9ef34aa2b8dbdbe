//! Regular expressions. Prefilters find the lines that may match, and verifiers confirm those.

#[cfg(feature = "fs")]
pub(super) mod captures;
#[cfg(feature = "fs")]
mod multiline;
mod patterns;
mod prefilter;
mod set;
pub(crate) mod syntax;
#[cfg(test)]
mod tests;
mod verify;

use std::cmp::Reverse;
use std::fmt;
use std::ops::{ControlFlow, Range};
use std::sync::LazyLock;

use self::prefilter::{CandidateSink, Certainty, line_around};
use self::set::{RegexSet, VerifierId};
use self::syntax::classes::Semantics;
use self::verify::Verified;
use self::verify::anchored::AnchoredSearch;
use self::verify::string_list::StringList;
use super::{
    Algorithm, Dialect, Empties, Flow, Hit, HitSink, LineEnd, LineReach, LiteralScope, Lookaround, MatchError,
    MatchResult, Matcher, Multiline, NeedleId, Query, RequiredLiterals, parts,
};
use crate::Error;
use crate::simd::LineTally;

/// Several prefilters take turns over this much text, which stays in the cache.
const SHARED_WINDOW: usize = 32 << 10;
/// Enough for the deepest pattern that is allowed.
const DEEP_STACK: usize = 32 << 20;
const NO_BACK_REFERENCES: &str = "back-references are not available in the library";

pub(super) struct Regex {
    set: RegexSet,
    /// Built only if the places of matches are wanted.
    direct: LazyLock<Option<DirectSearch>, Box<dyn FnOnce() -> Option<DirectSearch> + Send>>,
    semantics: Semantics,
    terminator: u8,
    method: &'static str,
}

/// A way to find the matches of a simple pattern without looking for lines first.
enum DirectSearch {
    Strings(StringList),
    Anchored(AnchoredSearch),
}

impl DirectSearch {
    fn new(query: &Query) -> Option<Self> {
        StringList::new(query).map(Self::Strings).or_else(|| AnchoredSearch::new(query).map(Self::Anchored))
    }
}

/// A line, and a verifier whose prefilter it has passed.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    start: usize,
    end: usize,
    certainty: Certainty,
    verifier_id: VerifierId,
}

pub(super) fn compile(query: &Query) -> Result<Box<dyn Matcher>, Error> {
    #[cfg(feature = "fs")]
    if query.multiline != Multiline::Off {
        if !matches!(query.algorithm, Algorithm::Auto | Algorithm::Simd | Algorithm::Narrow | Algorithm::Dfa) {
            return Err(Error::not_for_patterns(query.algorithm));
        } else if let Some(regex) = on_deep_stack(query, || multiline::MultilineRegex::new(query))? {
            return Ok(Box::new(regex));
        }
    }
    Ok(Box::new(Regex::new(query)?))
}

/// Whether a pattern stands for its own bytes in every syntax, so that it can be searched for as a string.
pub(super) fn is_plain(pattern: &[u8]) -> bool {
    str::from_utf8(pattern)
        .is_ok_and(|text| !text.contains(['\\', '.', '[', '*', '^', '$', '+', '?', '{', '(', ')', '|']))
}

pub(super) fn can_parse(query: &Query) -> bool {
    on_deep_stack(query, || query.needles.ids().all(|id| patterns::tree(query, id).is_ok()))
}

/// Refuses patterns on which a search could fail.
pub(super) fn check_regular(query: &Query) -> Result<(), Error> {
    let has_back_reference =
        |&id: &NeedleId| on_deep_stack(query, || patterns::tree(query, id).is_ok_and(|tree| tree.has_back_reference()));
    let may_refer = |&id: &NeedleId| query.needles.get(id).windows(2).any(|pair| matches!(pair, [b'\\', b'1'..=b'9']));
    match query.needles.ids().filter(may_refer).find(has_back_reference) {
        Some(id) => Err(Error::BadPattern { needle: id.index(), cause: NO_BACK_REFERENCES.into() }),
        None => Ok(()),
    }
}

/// Does `work` on a stack that is large enough for the query's patterns.
fn on_deep_stack<T: Send>(query: &Query, work: impl Fn() -> T + Sync) -> T {
    if !query.needles.iter().any(patterns::may_be_deep) {
        return work();
    }
    std::thread::scope(|scope| match std::thread::Builder::new().stack_size(DEEP_STACK).spawn_scoped(scope, &work) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => work(),
    })
}

impl Regex {
    pub fn new(query: &Query) -> Result<Self, Error> {
        let method = match query.algorithm {
            Algorithm::Auto | Algorithm::Simd | Algorithm::Narrow => "bit streams",
            Algorithm::Dfa => "dfa",
            algorithm => return Err(Error::not_for_patterns(algorithm)),
        };
        let set = on_deep_stack(query, || RegexSet::new(query))?;
        let (semantics, terminator, query) = (Semantics::of(query), query.terminator(), query.clone());
        Ok(Self {
            set,
            direct: LazyLock::new(Box::new(move || DirectSearch::new(&query))),
            semantics,
            terminator,
            method,
        })
    }

    /// Calls `visit` with all the candidates of each line in `starts` that has some. It says whether to go on.
    #[inline]
    fn for_each_line(
        &self,
        text: &[u8],
        starts: Range<usize>,
        mut visit: impl FnMut(&[Candidate]) -> Verified<bool>,
    ) -> MatchResult {
        let range = memchr::memrchr(self.terminator, &text[..starts.start]).map_or(0, |end| end + 1)..starts.end;
        let mut searched = Ok(());
        let mut visit = |candidates: &[Candidate]| {
            let goes_on =
                visit(candidates).map_err(|cause| searched = Err(MatchError::new(candidates[0].start, cause)));
            if goes_on == Ok(true) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let _ = match self.set.sole_prefilter() {
            _ if starts.is_empty() => ControlFlow::Continue(()),
            Some((verifier_id, prefilter)) => prefilter.run(text, range, &mut |Range { start, end }, certainty| {
                visit(&[Candidate { start, end, certainty, verifier_id }])
            }),
            None => parts(text, range, SHARED_WINDOW, Some(self.terminator)).try_for_each(|window| {
                self.candidates(text, window).chunk_by(|a, b| a.start == b.start).try_for_each(&mut visit)
            }),
        };
        searched
    }

    fn candidates(&self, text: &[u8], window: Range<usize>) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        for (verifier_ids, prefilter) in &self.set.prefilters {
            let _ = prefilter.run(text, window.clone(), &mut |Range { start, end }, certainty| {
                candidates.extend(verifier_ids.clone().map(|verifier_id| Candidate {
                    start,
                    end,
                    certainty,
                    verifier_id,
                }));
                ControlFlow::Continue(())
            });
        }
        if let Some(keys) = &self.set.keys {
            let mut line = 0..0;
            let mut seen = foldhash::HashSet::default();
            let mut receive = |hit: Hit| {
                if !line.contains(&hit.start) {
                    line = line_around(text, window.clone(), hit.start, self.terminator);
                    seen.clear();
                }
                let verifier_ids =
                    keys.verifier_ids[hit.needle.index()].iter().filter(|&&verifier_id| seen.insert(verifier_id));
                candidates.extend(verifier_ids.map(|&verifier_id| Candidate {
                    start: line.start,
                    end: line.end,
                    certainty: Certainty::MayMatch,
                    verifier_id,
                }));
                Flow::Continue
            };
            keys.search.find(text, window.clone(), &mut HitSink::new(&mut receive));
        }
        candidates.sort();
        candidates
    }

    #[inline]
    fn selects(&self, text: &[u8], candidates: &[Candidate]) -> Verified<bool> {
        for &Candidate { start, end, certainty, verifier_id } in candidates {
            if certainty == Certainty::Matches || self.set.verifiers[verifier_id].selects(&text[start..end])? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// One verifier's first match from `from` on. `last_end` is where the match before it ended.
    #[inline(always)]
    fn next_match(
        &self,
        verifier_id: VerifierId,
        line: &[u8],
        mut from: usize,
        last_end: Option<usize>,
        empties: Empties,
    ) -> Verified<Option<Hit>> {
        while from < line.len() + usize::from(empties == Empties::Keep) {
            match self.set.verifiers[verifier_id].find(line, from)? {
                Some(hit) if hit.start < hit.end || empties == Empties::Keep && Some(hit.start) != last_end => {
                    return Ok(Some(hit));
                }
                Some(hit) if hit.start < line.len() => from = hit.end + self.semantics.step(&line[hit.end..]),
                _ => break,
            }
        }
        Ok(None)
    }

    /// The leftmost, then longest, and on from its end. If `starts` begins inside a line, so does the search.
    #[inline(always)]
    fn report_matches(
        &self,
        text: &[u8],
        mut starts: Range<usize>,
        empties: Empties,
        sink: &mut HitSink,
    ) -> MatchResult {
        match &*self.direct {
            Some(DirectSearch::Strings(strings)) => {
                strings.report(text, starts, sink);
                return Ok(());
            }
            Some(DirectSearch::Anchored(anchored)) => {
                let ControlFlow::Continue(from) = anchored.report(text, starts.clone(), sink) else { return Ok(()) };
                starts.start = from;
            }
            None => {}
        }
        let mut upcoming = Vec::<(VerifierId, Hit)>::new();
        self.for_each_line(text, starts.clone(), |candidates| {
            let Candidate { start, end, .. } = candidates[0];
            let line = &text[start..end];
            let from = starts.start.saturating_sub(start);
            for &Candidate { verifier_id, .. } in candidates {
                upcoming.extend(self.next_match(verifier_id, line, from, None, empties)?.map(|hit| (verifier_id, hit)));
            }
            while let Some(&(_, hit)) = upcoming.iter().min_by_key(|(_, hit)| {
                (hit.start, Reverse(if self.semantics.dialect == Dialect::Ripgrep { 0 } else { hit.end }), hit.needle)
            }) {
                sink.report(Hit { start: start + hit.start, end: start + hit.end, ..hit });
                if sink.wanted() > starts.end {
                    return Ok(false);
                }
                while let Some(passed) =
                    upcoming.iter().position(|(_, other)| other.start < hit.end || other.end == hit.end)
                {
                    let (verifier_id, _) = upcoming.swap_remove(passed);
                    upcoming.extend(
                        self.next_match(verifier_id, line, hit.end, Some(hit.end), empties)?
                            .map(|hit| (verifier_id, hit)),
                    );
                }
            }
            Ok(true)
        })
    }
}

/// Counts the lines that one prefilter and its verifier select.
struct Counter<'a> {
    verifier: &'a set::LineVerifier,
    text: &'a [u8],
    count: &'a mut u64,
    searched: MatchResult,
}

impl CandidateSink for Counter<'_> {
    fn line(&mut self, line: Range<usize>, _: Certainty) -> ControlFlow<()> {
        let selects = self.verifier.selects(&self.text[line.clone()]);
        self.searched = selects
            .map(|selects| *self.count += u64::from(selects))
            .map_err(|cause| MatchError::new(line.start, cause));
        if self.searched.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    fn counter(&mut self) -> Option<&mut u64> {
        Some(self.count)
    }
}

impl Matcher for Regex {
    fn lines(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> MatchResult {
        self.for_each_line(text, starts.clone(), |candidates| {
            if self.selects(text, candidates)? {
                sink.report(Hit::exact(candidates[0].end..candidates[0].end, NeedleId::default()));
            }
            Ok(sink.wanted() <= starts.end)
        })
    }

    fn count_lines(&self, text: &[u8], starts: Range<usize>, tally: &mut LineTally) -> MatchResult {
        let count = &mut tally.closed;
        if let Some((verifier_id, prefilter)) = self.set.sole_prefilter() {
            let mut counter = Counter { verifier: &self.set.verifiers[verifier_id], text, count, searched: Ok(()) };
            let _ = prefilter.run(text, starts, &mut counter);
            return counter.searched;
        }
        self.for_each_line(text, starts, |candidates| {
            *count += u64::from(self.selects(text, candidates)?);
            Ok(true)
        })
    }

    fn matches(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> MatchResult {
        self.report_matches(text, starts, Empties::Skip, sink)
    }

    fn matches_with_empty(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> MatchResult {
        self.report_matches(text, starts, Empties::Keep, sink)
    }

    fn reach(&self) -> Lookaround {
        Lookaround { before: 0, after: 0, lines: LineReach::Whole, empty: self.set.empty }
    }

    fn may_overlap(&self) -> bool {
        false
    }

    fn required(&self) -> Option<RequiredLiterals> {
        // An index knows where newlines are, and no other line end.
        let strings = self.set.required.clone().filter(|_| self.semantics.line_end != LineEnd::Nul)?;
        Some(RequiredLiterals { strings, case: self.semantics.literal_case, site: LiteralScope::Line })
    }

    fn method(&self) -> &'static str {
        self.method
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        match &self.set.required {
            Some(strings) => writeln!(out, "a match must hold: {strings}")?,
            None => writeln!(out, "a match must hold no particular string")?,
        }
        if let Some(keys) = &self.set.keys {
            writeln!(
                out,
                "{} strings choose among {} groups of patterns",
                keys.verifier_ids.len(),
                self.set.verifiers.len()
            )?;
        }
        self.set.prefilters.iter().try_for_each(|(_, prefilter)| prefilter.explain(out))?;
        match self.required() {
            Some(required) => writeln!(out, "an index would be asked for the lines with: {}", required.strings),
            None => writeln!(out, "an index would not be asked"),
        }
    }
}
