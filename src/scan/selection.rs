//! Which of an engine's hits count, and which lines they select.

use std::ops::{ControlFlow, Range};
use std::sync::{Arc, OnceLock};

use crate::Error;
use crate::search::exact::{Matcher, Options};
use crate::search::{Case, Flow, Hit, Needles};
use crate::vector::LineTally;

/// What must lie on each side of a hit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Boundary {
    Any,
    Word,
    Line,
    /// As `Line`, but a carriage return may come before the line's end.
    TextLine,
}

/// A further test of a line that has a hit.
#[derive(Clone)]
pub(crate) struct Condition {
    pub needles: Needles,
    /// Whether the line must hold one of the needles, or must hold none.
    pub must_hold: bool,
}

/// All that decides what is selected.
#[derive(Clone)]
pub(crate) struct Query {
    pub needles: Needles,
    pub conditions: Vec<Condition>,
    pub options: Options,
    pub boundary: Boundary,
    pub terminator: u8,
    pub invert: bool,
}

struct Test {
    matcher: Matcher,
    must_hold: bool,
}

pub(crate) struct Selection {
    pub needles: Arc<Needles>,
    pub matcher: Matcher,
    pub case: Case,
    pub boundary: Boundary,
    pub terminator: u8,
    pub invert: bool,
    pub has_empty: bool,
    tests: Vec<Test>,
    may_overlap: OnceLock<bool>,
}

/// What part of a line holds: a hit, and the needles of each condition.
#[derive(Clone, Debug)]
pub(super) struct Seen {
    pub hit: bool,
    conditions: Vec<bool>,
}

impl Seen {
    pub fn add(&mut self, other: &Self) {
        self.hit |= other.hit;
        self.conditions.iter_mut().zip(&other.conditions).for_each(|(seen, other)| *seen |= other);
    }
}

static IS_WORD_BYTE: [bool; 128] = {
    let (mut table, mut byte) = ([false; 128], 0_u8);
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

fn is_word(character: Option<char>) -> bool {
    character.is_some_and(|c| c.is_alphanumeric() || c == '_')
}

#[inline]
fn is_whole_word(text: &[u8], hit: Hit) -> bool {
    let byte_at = |at: usize| text.get(at).copied().unwrap_or(b' ');
    let (before, after) = (byte_at(hit.start.wrapping_sub(1)), byte_at(hit.end));
    if (before | after).is_ascii() {
        return !(IS_WORD_BYTE[usize::from(before)] | IS_WORD_BYTE[usize::from(after)]);
    }
    let splits_character = hit.start == hit.end && text.get(hit.start).is_some_and(|byte| byte & 0xc0 == 0x80);
    !is_word(bstr::decode_last_utf8(&text[..hit.start]).0)
        && !is_word(bstr::decode_utf8(&text[hit.end..]).0)
        && !splits_character
}

impl Selection {
    pub fn new(query: Query) -> Result<Self, Error> {
        let Query { needles, conditions, options, boundary, terminator, invert } = query;
        let test = |Condition { needles, must_hold }| {
            Ok(Test { matcher: Matcher::new(&Arc::new(needles), options)?, must_hold })
        };
        let between = matches!(boundary, Boundary::Line | Boundary::TextLine).then_some(terminator);
        let needles = Arc::new(needles);
        Ok(Self {
            matcher: Matcher::new(&needles, Options { between, ..options })?,
            tests: conditions.into_iter().map(test).collect::<Result<_, Error>>()?,
            case: options.case,
            has_empty: needles.has_empty(),
            may_overlap: OnceLock::new(),
            needles,
            boundary,
            terminator,
            invert,
        })
    }

    /// The most bytes that a hit of any needle can span.
    pub fn reach(&self) -> usize {
        self.tests.iter().map(|test| test.matcher.reach).fold(self.matcher.reach, usize::max)
    }

    pub fn may_cross_lines(&self) -> bool {
        self.needles.may_hold(self.terminator)
    }

    pub fn may_overlap(&self) -> bool {
        *self.may_overlap.get_or_init(|| self.matcher.may_overlap())
    }

    /// Whether a line is selected exactly when it has a hit that can be printed.
    pub fn selects_by_hits_alone(&self) -> bool {
        !self.invert && self.tests.is_empty() && !self.has_empty
    }

    pub(super) fn has_conditions(&self) -> bool {
        !self.tests.is_empty()
    }

    /// Whether every line has a hit, so that none need be searched.
    pub(super) fn hits_every_line(&self) -> bool {
        self.has_empty && self.boundary == Boundary::Any && self.tests.is_empty()
    }

    #[inline]
    pub(super) fn starts_line(&self, text: &[u8], at: usize) -> bool {
        at == 0 || text[at - 1] == self.terminator
    }

    #[inline(always)]
    fn accepts(&self, boundary: Boundary, text: &[u8], hit: Hit) -> bool {
        let ends_line = |at: usize| text.get(at).is_none_or(|&byte| byte == self.terminator);
        let fits = match boundary {
            Boundary::Any => true,
            Boundary::Word => is_whole_word(text, hit),
            Boundary::Line => self.starts_line(text, hit.start) && ends_line(hit.end),
            Boundary::TextLine => {
                self.starts_line(text, hit.start)
                    && (ends_line(hit.end) || text[hit.end] == b'\r' && ends_line(hit.end + 1))
            }
        };
        // The empty needle also matches after the last terminator, where there is no line.
        fits && (hit.start < text.len() || !self.starts_line(text, hit.start))
    }

    /// Where a hit is refused for what comes before it, so are the longer needles that start with it.
    fn pass_over(&self, boundary: Boundary, text: &[u8], hit: Hit) -> Flow {
        let is_hopeless = match boundary {
            _ if self.needles.len() == 1 && self.tests.is_empty() => false,
            Boundary::Word => is_word(bstr::decode_last_utf8(&text[..hit.start]).0),
            _ => !self.starts_line(text, hit.start),
        };
        if is_hopeless { Flow::SkipTo(hit.start + 1) } else { Flow::Continue }
    }

    /// Calls `receive` with each hit that has the right boundaries. Equal needles may each give one.
    #[inline]
    pub fn hits(&self, text: &[u8], starts: Range<usize>, mut receive: impl FnMut(Hit) -> Flow) {
        self.matcher.search(text, starts, |hit| {
            if self.accepts(self.boundary, text, hit) { receive(hit) } else { self.pass_over(self.boundary, text, hit) }
        });
    }

    /// Calls `receive` with the hits that `grep -o` prints: leftmost, then longest, then on from its end.
    pub(super) fn disjoint_hits(
        &self,
        text: &[u8],
        starts: Range<usize>,
        mut receive: impl FnMut(Hit) -> ControlFlow<()>,
    ) {
        // A hit is held back until one that starts later shows that there is no longer one.
        let mut held: Option<Hit> = None;
        self.hits(text, starts, |hit| {
            if let Some(longest) = held.take_if(|held| held.start < hit.start) {
                if receive(longest).is_break() {
                    return Flow::Stop;
                }
                if hit.start < longest.end {
                    return Flow::SkipTo(longest.end);
                }
            }
            if hit.end > held.map_or(hit.start, |held| held.end) {
                held = Some(hit);
            }
            Flow::Continue
        });
        let _ = held.map(receive);
    }

    /// Counts lines with a hit in the engine's own way, if no hit needs checking. Says whether it did.
    pub(super) fn count_lines(&self, text: &[u8], starts: Range<usize>, tally: &mut LineTally) -> bool {
        let is_plain = self.boundary == Boundary::Any && self.tests.is_empty() && !self.has_empty;
        if is_plain {
            self.matcher.engine.count_lines(text, starts, tally);
        }
        is_plain
    }

    fn holds(&self, matcher: &Matcher, boundary: Boundary, text: &[u8], starts: Range<usize>) -> bool {
        let mut holds = false;
        matcher.search(text, starts, |hit| {
            holds = self.accepts(boundary, text, hit);
            if holds { Flow::Stop } else { self.pass_over(boundary, text, hit) }
        });
        holds
    }

    /// The start of the first line that may be selected.
    pub fn first_candidate(&self, text: &[u8]) -> Option<usize> {
        let mut first = (self.invert || self.has_empty).then_some(0);
        if first.is_none() {
            self.hits(text, 0..text.len(), |hit| {
                first = Some(hit.start);
                Flow::Stop
            });
        }
        first.map(|at| memchr::memrchr(self.terminator, &text[..at]).map_or(0, |end| end + 1))
    }

    pub fn may_select_in(&self, text: &[u8]) -> bool {
        self.first_candidate(text).is_some()
    }

    fn test_holds(&self, test: &Test, text: &[u8], starts: Range<usize>) -> bool {
        let boundary = if self.boundary == Boundary::Word { Boundary::Word } else { Boundary::Any };
        self.holds(&test.matcher, boundary, text, starts)
    }

    /// Whether a whole line passes the conditions.
    #[inline]
    pub(super) fn passes(&self, text: &[u8], line: Range<usize>) -> bool {
        self.tests.iter().all(|test| self.test_holds(test, text, line.clone()) == test.must_hold)
    }

    /// Examines part of a line. `may_hit` is false where an index has ruled a hit out.
    pub(super) fn examine(&self, text: &[u8], part: Range<usize>, may_hit: bool) -> Seen {
        Seen {
            hit: self.hits_every_line() || may_hit && self.holds(&self.matcher, self.boundary, text, part.clone()),
            conditions: self.tests.iter().map(|test| self.test_holds(test, text, part.clone())).collect(),
        }
    }

    /// Whether a line is selected, given all that it holds.
    pub(super) fn selects(&self, seen: &Seen) -> bool {
        let passes = self.tests.iter().zip(&seen.conditions).all(|(test, &holds)| holds == test.must_hold);
        (seen.hit && passes) != self.invert
    }

    /// Whether a line is selected whatever the rest of it holds.
    pub(super) fn selects_already(&self, seen: &Seen) -> bool {
        !self.invert && self.tests.iter().all(|test| test.must_hold) && self.selects(seen)
    }
}
