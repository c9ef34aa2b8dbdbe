//! Which lines are selected: a search, further conditions, and whether to invert.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use crate::Error;
use crate::matcher::{
    self, Characters, Crlf, Empties, Empty, Flow, Hit, HitSink, LineReach, Lookaround, MatchResult, Matcher,
    NeedleKind, Query, first_match_position,
};
use crate::request::{NulScope, Policy};

/// Searching and counting lines take turns over this many bytes, which stay in the L2 cache.
const STRIDE: usize = 64 << 10;

/// A further test of a line that has a hit.
#[derive(Clone)]
pub(crate) struct Condition {
    pub query: Query,
    /// Whether the line must hold a match, or must hold none.
    pub must_hold: bool,
}

/// The queries that decide which lines are selected.
#[derive(Clone)]
pub(crate) struct LineCriteria {
    pub query: Query,
    pub conditions: Vec<Condition>,
    pub invert: bool,
}

impl LineCriteria {
    /// The criteria with strings in place of patterns, if no pattern has an operator.
    pub fn simplified(mut self) -> Self {
        let mut queries = Vec::from_iter(self.conditions.iter_mut().map(|condition| &mut condition.query));
        queries.push(&mut self.query);
        if queries.iter().all(|query| matcher::has_plain_patterns(query)) {
            queries.into_iter().for_each(|query| query.kind = NeedleKind::Exact);
        }
        self
    }
}

struct Test {
    search: Box<dyn Matcher>,
    must_hold: bool,
}

/// Compiled criteria.
pub(crate) struct Selection {
    pub search: Arc<dyn Matcher>,
    /// Enough for the conditions too.
    pub reach: Lookaround,
    pub terminator: u8,
    pub invert: bool,
    /// Whether a match across lines may be reported from a later line than it starts in, as after Perl's `\K`.
    pub resets_match_start: bool,
    tests: Vec<Test>,
    /// Whether an empty match is kept from lying inside a character, and inside CRLF.
    keeps_characters_whole: bool,
    keeps_crlf_whole: bool,
}

/// What part of a line holds: a hit, and the needles of each condition.
#[derive(Clone, Debug)]
pub(crate) struct LineTestResults {
    pub hit: bool,
    conditions: Vec<bool>,
}

impl LineTestResults {
    pub fn add(&mut self, other: &Self) {
        self.hit |= other.hit;
        self.conditions.iter_mut().zip(&other.conditions).for_each(|(seen, other)| *seen |= other);
    }
}

impl Selection {
    pub fn new(criteria: &LineCriteria, policy: Policy) -> Result<Self, Error> {
        let test =
            |Condition { query, must_hold }: &_| Ok(Test { search: matcher::compile(query)?, must_hold: *must_hold });
        let search = matcher::compile(&criteria.query)?;
        let tests = criteria.conditions.iter().map(test);
        let tests: Vec<Test> = tests.collect::<Result<_, Error>>()?;
        let mut reach = tests.iter().map(|test| test.search.reach()).fold(search.reach(), |all, one| Lookaround {
            before: all.before.max(one.before),
            after: all.after.max(one.after),
            lines: all.lines.max(one.lines),
            empty: all.empty,
        });
        // Ripgrep's rule for binary files cuts a chunk at the start of the line with the first NUL.
        if policy.nul_scope == NulScope::Anywhere && reach.lines == LineReach::Kept {
            reach.lines = LineReach::Whole;
        }
        Ok(Self {
            search: search.into(),
            reach,
            terminator: criteria.query.terminator(),
            invert: criteria.invert,
            resets_match_start: reach.lines == LineReach::Multiple
                && criteria.query.is_perl()
                && criteria.query.needles.iter().any(|pattern| memchr::memmem::find(pattern, br"\K").is_some()),
            tests,
            keeps_characters_whole: (criteria.query.crlf, criteria.query.edges.characters)
                == (Crlf::AsNewline, Characters::Utf8),
            keeps_crlf_whole: criteria.query.takes_crlf_as_newline() && !criteria.query.names_return(),
        })
    }

    /// Whether a line is selected exactly when it has a hit that can be printed.
    pub fn selects_by_hits_alone(&self) -> bool {
        !self.invert && self.tests.is_empty() && self.reach.empty == Empty::Nowhere
    }

    pub(crate) fn has_conditions(&self) -> bool {
        !self.tests.is_empty()
    }

    /// Whether every line has a hit, so that none need be searched.
    pub(crate) fn hits_every_line(&self) -> bool {
        self.reach.empty == Empty::InEveryLine && self.tests.is_empty()
    }

    #[inline]
    pub(crate) fn starts_line(&self, text: &[u8], at: usize) -> bool {
        at == 0 || text[at - 1] == self.terminator
    }

    /// The terminator, if a search must not end inside a line.
    pub(crate) fn keeps_whole(&self) -> Option<u8> {
        (self.reach.lines >= LineReach::Whole).then_some(self.terminator)
    }

    pub fn is_multiline(&self) -> bool {
        self.reach.lines == LineReach::Multiple
    }

    /// Cuts `range` into parts that stay in the cache, as far as the search allows.
    pub(crate) fn strides<'t>(
        &self,
        text: &'t [u8],
        range: Range<usize>,
    ) -> impl Iterator<Item = Range<usize>> + use<'t> {
        self.parts(text, range, STRIDE.max(8 * self.reach.after))
    }

    pub(crate) fn parts<'t>(
        &self,
        text: &'t [u8],
        range: Range<usize>,
        size: usize,
    ) -> impl Iterator<Item = Range<usize>> + use<'t> {
        matcher::parts(text, range, if self.is_multiline() { usize::MAX } else { size }, self.keeps_whole())
    }

    /// Calls `receive` with a place in each line that has a match, and perhaps with more.
    #[inline]
    pub(crate) fn lines(&self, text: &[u8], starts: Range<usize>, mut receive: impl FnMut(Hit) -> Flow) -> MatchResult {
        self.search.lines(text, starts, &mut HitSink::new(&mut receive))
    }

    /// Calls `visit` with each selected line of a text that is at hand whole, where no match spans lines.
    pub(crate) fn for_each_selected_line(&self, text: &[u8], mut visit: impl FnMut(Range<usize>)) -> MatchResult {
        let line_from = |start: usize| start..matcher::next_line_start(text, start + 1, self.terminator);
        let selects_others = self.invert != self.hits_every_line();
        // The lines before this have been judged, and those before `searched` have no further hit.
        let (mut judged, mut searched) = (0, 0);
        let mut judge_to = |line: Range<usize>| {
            while selects_others && judged < line.start {
                let other = line_from(judged);
                judged = other.end;
                visit(other);
            }
            judged = line.end;
            if !selects_others && !line.is_empty() {
                visit(line);
            }
        };
        let mut outcome = Ok(());
        if !self.hits_every_line() && !text.is_empty() {
            self.lines(text, 0..text.len(), |hit| {
                let before = &text[searched..hit.start.clamp(searched, text.len() - 1)];
                let line =
                    line_from(memchr::memrchr(self.terminator, before).map_or(searched, |end| searched + end + 1));
                searched = line.end;
                outcome = self
                    .passes(text, line.clone())
                    .map(|passes| passes.then_some(line).into_iter().for_each(&mut judge_to));
                if outcome.is_ok() && searched < text.len() { Flow::SkipTo(searched) } else { Flow::Stop }
            })?;
        }
        judge_to(text.len()..text.len());
        outcome
    }

    /// Calls `receive` with each match. Several needles may each give the same bytes.
    #[inline]
    pub fn hits(&self, text: &[u8], starts: Range<usize>, mut receive: impl FnMut(Hit) -> Flow) -> MatchResult {
        self.search.matches(text, starts, &mut HitSink::new(&mut receive))
    }

    /// Whether an offset lies between the bytes of a UTF-8 character, where that is what characters are.
    #[inline]
    pub fn is_inside_character(&self, text: &[u8], at: usize) -> bool {
        let reaches =
            |start: usize| matches!(bstr::decode_utf8(&text[start..]), (Some(_), length) if start + length > at);
        self.keeps_characters_whole
            && text.get(at).is_some_and(|byte| byte & 0xc0 == 0x80)
            && (at.saturating_sub(3)..at).any(reaches)
    }

    /// Whether CRLF is one line end to the needles.
    pub fn keeps_crlf_whole(&self) -> bool {
        self.keeps_crlf_whole
    }

    fn admits_empty_match(&self, text: &[u8], at: usize) -> bool {
        let is_inside_crlf = self.keeps_crlf_whole && at > 0 && text[at - 1..].starts_with(b"\r\n");
        !is_inside_crlf && !self.is_inside_character(text, at)
    }

    /// Calls `receive` with the hits that `grep -o` prints: leftmost, then longest, then on from its end.
    pub(crate) fn disjoint_hits(
        &self,
        text: &[u8],
        starts: Range<usize>,
        empties: Empties,
        mut receive: impl FnMut(Hit) -> ControlFlow<()>,
    ) -> MatchResult {
        // A hit is held back until one that starts later shows that there is no longer one.
        let mut held: Option<Hit> = None;
        let mut last_end = None;
        let mut hold = |hit: Hit| {
            if let Some(longest) = held.take_if(|held| held.start < hit.start) {
                if receive(longest).is_break() {
                    return Flow::Stop;
                }
                last_end = Some(longest.end);
                if hit.start < longest.end {
                    return Flow::SkipTo(longest.end);
                }
            }
            let is_wanted = hit.start < hit.end
                || empties == Empties::Keep && last_end != Some(hit.start) && self.admits_empty_match(text, hit.start);
            if is_wanted && held.is_none_or(|held| hit.end > held.end) {
                held = Some(hit);
            }
            Flow::Continue
        };
        let searched = match empties {
            Empties::Skip => self.search.matches(text, starts, &mut HitSink::new(&mut hold)),
            Empties::Keep => self.search.matches_with_empty(text, starts, &mut HitSink::new(&mut hold)),
        };
        let _ = held.map(receive);
        searched
    }

    /// The start of the first line that may be selected.
    pub fn first_candidate(&self, text: &[u8]) -> Option<usize> {
        let first = if self.invert { Ok(Some(0)) } else { first_match_position(&*self.search, text, 0..text.len()) };
        let first = first.unwrap_or_else(|failure| Some(failure.at))?;
        Some(memchr::memrchr(self.terminator, &text[..first]).map_or(0, |end| end + 1))
    }

    pub fn may_select_in(&self, text: &[u8]) -> bool {
        self.first_candidate(text).is_some()
    }

    /// Whether a whole line passes the conditions.
    #[inline]
    pub(crate) fn passes(&self, text: &[u8], line: Range<usize>) -> MatchResult<bool> {
        for test in &self.tests {
            if first_match_position(&*test.search, text, line.clone())?.is_some() != test.must_hold {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Examines part of a line. `may_hit` is false where an index has ruled a hit out.
    pub(crate) fn examine(&self, text: &[u8], part: Range<usize>, may_hit: bool) -> MatchResult<LineTestResults> {
        // If lines are kept whole, only one that is ruled out, or out of range, comes in parts.
        let is_wanted = self.keeps_whole().is_none();
        let holds = |search: &dyn Matcher| Ok(is_wanted && first_match_position(search, text, part.clone())?.is_some());
        Ok(LineTestResults {
            hit: self.hits_every_line() || may_hit && holds(&*self.search)?,
            conditions: self.tests.iter().map(|test| holds(&*test.search)).collect::<MatchResult<_>>()?,
        })
    }

    /// Whether a line is selected, given all that it holds.
    pub(crate) fn selects(&self, seen: &LineTestResults) -> bool {
        let passes = self.tests.iter().zip(&seen.conditions).all(|(test, &holds)| holds == test.must_hold);
        (seen.hit && passes) != self.invert
    }

    /// Whether a line is selected whatever the rest of it holds.
    pub(crate) fn selects_already(&self, seen: &LineTestResults) -> bool {
        !self.invert && self.tests.iter().all(|test| test.must_hold) && self.selects(seen)
    }
}
