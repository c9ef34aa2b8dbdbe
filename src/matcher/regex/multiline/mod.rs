//! Regular expressions whose matches may span lines.
//!
//! The answer is that of one pass over the whole input. To get it sooner, only the lines around each required literal
//! are verified, and the input is split for threads wherever no match is near.

#[cfg(feature = "fs")]
pub(crate) mod crlf;
#[cfg(feature = "fs")]
pub(crate) mod newlines;

use std::cmp::Reverse;
use std::fmt;
use std::ops::{ControlFlow, Range};

use memchr::{memchr_iter, memrchr_iter};

use self::newlines::Newlines;
use super::patterns::{self, LazyVerifier};
use super::prefilter::literals;
use super::syntax::ast::Node;
use super::syntax::classes::Semantics;
use super::syntax::rust;
use super::verify::Verified;
use super::verify::anchored::AnchoredSearch;
use super::verify::meta::Meta;
use crate::Error;
use crate::matcher::exact::Exact;
use crate::matcher::{
    AdjacentMatches, Dialect, Empties, Empty, Hit, HitSink, LineReach, LiteralScope, Lookaround, MatchError,
    MatchResult, Matcher, NeedleId, NeedleKind, Query, RequiredLiterals, Strings, first_match_position,
};

/// A safe cut is proved from no more text than this on each side.
const CUT_REACH: usize = 64 << 10;

/// Finding the lines around a literal takes as long as the automaton does for this many bytes. While literals are
/// closer than this, each window reaches further past its own than the last did.
const NEAR: usize = 128;
const MAX_STRETCH: usize = 64 << 10;

pub(super) struct MultilineRegex {
    verifiers: Vec<LazyVerifier>,
    anchored: Option<AnchoredSearch>,
    semantics: Semantics,
    terminator: u8,
    /// For each pattern, whether a match may not start between a CR and its LF.
    keeps_crlf_whole: Vec<bool>,
    adjacent_matches: AdjacentMatches,
    /// A search for literals, one of which every match holds.
    literals: Option<Exact>,
    /// `None` if the verifiers cannot be confined to some lines.
    newlines: Option<Newlines>,
}

/// The whole lines that any match holding some offset lies in.
struct EnclosingLines {
    lines: Range<usize>,
    /// Every match that starts in the window before here also ends in it.
    settled_to: usize,
    /// How far past the literal the lines were made to reach.
    stretch: usize,
}

impl MultilineRegex {
    /// `None` if no match can hold a line end, so that a search by lines gives the same answer.
    pub fn new(query: &Query) -> Result<Option<Self>, Error> {
        let semantics = Semantics::of(query);
        let terminator = query.terminator();
        let mut trees = Vec::new();
        let mut verifiers = Vec::new();
        let mut regular = Vec::<NeedleId>::new();
        for id in query.needles.ids() {
            let tree = patterns::tree(query, id)?;
            match query.is_perl() || tree.has_back_reference() {
                true => verifiers.extend(patterns::own_verifier(query, id, &tree)?),
                false => regular.push(id),
            }
            trees.push(tree);
        }
        let hir = |&id: &NeedleId| {
            if query.kind == NeedleKind::Rust {
                patterns::hir(query, id)
            } else {
                let hir = rust::from_tree(&trees[id.index()], Semantics::of_pattern(query, id));
                rust::check_size(&hir).map(|()| hir).map_err(|cause| Error::BadPattern { needle: id.index(), cause })
            }
        };
        let hirs = regular.iter().map(hir).collect::<Result<Vec<_>, _>>()?;
        let tree = Node::alternation(trees);
        let newlines = Newlines::of(&tree, terminator);
        let is_anchored = query.kind == NeedleKind::Rust && hirs.iter().any(rust::has_line_anchor);
        if newlines.most == Some(0) && !query.is_perl() && !is_anchored {
            return Ok(None);
        }
        // A chunk's view may start and end with the chunk, where `\A` and `\z` would then match.
        let needs_whole_text = hirs.iter().any(|hir| hir.properties().look_set().contains_anchor_haystack());
        let newlines = Some(newlines)
            .filter(|newlines| verifiers.is_empty() && !needs_whole_text && newlines.is_selective(terminator));
        if !regular.is_empty() {
            let build = if query.kind == NeedleKind::Rust { Meta::leftmost_first } else { Meta::leftmost_longest };
            verifiers.push(patterns::ready(build(&hirs, regular, semantics)));
        }
        let list = literals::required(&tree, semantics).map(|strings| literals::lists(&strings).swap_remove(0));
        let literals = list.and_then(|list| literals::search_for(&list, query).ok());
        Ok(Some(Self {
            verifiers,
            anchored: AnchoredSearch::new(query),
            semantics,
            terminator,
            keeps_crlf_whole: query.needles.ids().map(|id| Semantics::of_pattern(query, id).crlf_is_newline).collect(),
            adjacent_matches: query.adjacent_matches,
            literals,
            newlines,
        }))
    }

    fn window(&self, newlines: &Newlines, text: &[u8], bounds: Range<usize>, at: usize) -> EnclosingLines {
        let is_limit = |&(crossed, end): &(u64, usize)| Some(crossed) == newlines.most || newlines.excludes(text, end);
        let earlier = memrchr_iter(self.terminator, &text[bounds.start..at]).map(|length| bounds.start + length);
        let start = (0..).zip(earlier).find(is_limit).map_or(bounds.start, |(_, end)| end + 1);
        let later = || memchr_iter(self.terminator, &text[at..bounds.end]).map(|length| at + length);
        match (0..).zip(later()).find(is_limit) {
            Some((_, end)) if newlines.excludes(text, end) => {
                EnclosingLines { lines: start..end, settled_to: end + 1, stretch: 0 }
            }
            Some((_, end)) => {
                EnclosingLines { lines: start..end, settled_to: later().next().unwrap_or(end) + 1, stretch: 0 }
            }
            None => EnclosingLines { lines: start..bounds.end, settled_to: bounds.end + 1, stretch: 0 },
        }
    }

    /// The first match in `span`. `upcoming` keeps each verifier's next one, so that none reads any text twice.
    fn find(
        &self,
        text: &[u8],
        mut span: Range<usize>,
        upcoming: &mut Vec<Option<Hit>>,
        window: &mut Option<EnclosingLines>,
    ) -> Verified<Option<Hit>> {
        let (Some(literals), Some(newlines)) = (&self.literals, &self.newlines) else {
            for (number, verifier) in self.verifiers.iter().enumerate() {
                if number == upcoming.len() {
                    upcoming.push(verifier.find_within(text, span.clone())?);
                } else if upcoming[number].is_some_and(|hit| hit.start < span.start) {
                    upcoming[number] = verifier.find_within(text, span.clone())?;
                }
            }
            let is_first_best = self.semantics.dialect == Dialect::Ripgrep;
            return Ok(upcoming
                .iter()
                .flatten()
                .copied()
                .min_by_key(|hit| (hit.start, Reverse(if is_first_best { 0 } else { hit.end }), hit.needle)));
        };
        while span.start < span.end {
            if window.as_ref().is_none_or(|window| span.start >= window.settled_to.min(window.lines.end)) {
                let Ok(Some(literal)) = first_match_position(literals, text, span.clone()) else { break };
                let around = self.window(newlines, text, span.clone(), literal);
                *window = Some(match window.as_ref().filter(|_| literal - span.start < NEAR) {
                    Some(last) => {
                        let stretch = (2 * last.stretch).clamp(NEAR, MAX_STRETCH);
                        let far = self.window(newlines, text, span.clone(), (literal + stretch).min(span.end - 1));
                        EnclosingLines { lines: around.lines.start..far.lines.end, settled_to: far.settled_to, stretch }
                    }
                    None => around,
                });
            }
            let Some(EnclosingLines { lines, settled_to, .. }) = window else { break };
            match self.verifiers[0].find_within(text, lines.start.max(span.start)..lines.end)? {
                Some(hit) if hit.start < *settled_to => return Ok(Some(hit)),
                _ => span.start = *settled_to,
            }
        }
        Ok(None)
    }

    fn report(&self, text: &[u8], mut starts: Range<usize>, empties: Empties, sink: &mut HitSink) -> MatchResult {
        if let Some(anchored) = &self.anchored {
            let ControlFlow::Continue(from) = anchored.report(text, starts.clone(), sink) else { return Ok(()) };
            starts.start = from;
        }
        let is_hopeless = |literals| matches!(first_match_position(literals, text, starts.clone()), Ok(None));
        // A look-around's literal may lie outside `starts`, so this test is only for a whole text.
        if self.newlines.is_none()
            && starts == (0..text.len())
            && self.literals.as_ref().is_some_and(|literals| is_hopeless(literals))
        {
            return Ok(());
        }
        // There is no line after the last terminator.
        let has_open_line = starts.end == text.len() && text.last().is_some_and(|&last| last != self.terminator);
        let limit = starts.end + usize::from(has_open_line);
        let mut upcoming = Vec::new();
        let mut window = None;
        let mut from = starts.start;
        let mut last_end = None;
        while from < limit {
            let found = self
                .find(text, from..starts.end, &mut upcoming, &mut window)
                .map_err(|cause| MatchError::new(from, cause))?;
            let Some(hit) = found.filter(|hit| hit.start < limit) else { break };
            if self.keeps_crlf_whole[hit.needle.index()] && hit.start > 0 && text[hit.start - 1..].starts_with(b"\r\n")
            {
                from = hit.start + 1;
                continue;
            }
            if hit.start < hit.end || empties == Empties::Keep && last_end != Some(hit.start) {
                sink.report(hit);
            }
            last_end = Some(hit.end);
            let step = if hit.start < hit.end {
                0
            } else {
                text.get(hit.end..).filter(|rest| !rest.is_empty()).map_or(1, |rest| self.semantics.step(rest))
            };
            from = sink.wanted().max(hit.end + step);
        }
        Ok(())
    }
}

impl Matcher for MultilineRegex {
    fn lines(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> MatchResult {
        self.report(text, starts, Empties::Keep, sink)
    }

    fn matches(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> MatchResult {
        self.report(text, starts, Empties::Skip, sink)
    }

    fn matches_with_empty(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> MatchResult {
        self.report(text, starts, Empties::Keep, sink)
    }

    fn reach(&self) -> Lookaround {
        Lookaround { before: 0, after: 0, lines: LineReach::Multiple, empty: Empty::InSomeLines }
    }

    /// A cut is safe if no match can touch the line before it, so that none crosses it or is adjacent to a later one.
    fn is_safe_cut(&self, text: &[u8], at: usize) -> bool {
        let Some(newlines) = self.newlines.as_ref().filter(|_| at > 0) else { return at == 0 };
        if self.adjacent_matches == AdjacentMatches::Apart
            && text.get(at).is_some_and(|&next| newlines.ends_before(next))
        {
            return true;
        }
        let bounds = at.saturating_sub(CUT_REACH)..text.len().min(at + CUT_REACH);
        let EnclosingLines { lines, .. } = self.window(newlines, text, bounds.clone(), at - 1);
        let is_all_in_sight = (lines.start > bounds.start || bounds.start == 0) && lines.end + 1 < bounds.end;
        is_all_in_sight
            && self.verifiers[0].find_within(text, lines).is_ok_and(|hit| hit.is_none_or(|hit| hit.start >= at))
    }

    fn has_safe_cuts(&self) -> bool {
        self.newlines.is_some()
    }

    fn may_overlap(&self) -> bool {
        false
    }

    fn required(&self) -> Option<RequiredLiterals> {
        let strings: Strings = self.literals.as_ref()?.strings();
        Some(RequiredLiterals { strings, case: self.semantics.literal_case, site: LiteralScope::File })
    }

    fn method(&self) -> &'static str {
        "multiline regex"
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        match self.required() {
            Some(required) => writeln!(
                out,
                "a match must hold: {0}\nan index would be asked for the files with: {0}",
                required.strings
            )?,
            None => writeln!(out, "a match must hold no particular string")?,
        }
        match self.newlines.map(|newlines| newlines.most) {
            Some(Some(most)) => writeln!(out, "a match holds at most {most} line ends"),
            Some(None) => writeln!(out, "an input is split at line ends that no match can hold"),
            None => writeln!(out, "each input is searched whole, on one thread"),
        }
    }
}
