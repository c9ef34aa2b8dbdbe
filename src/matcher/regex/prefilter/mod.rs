//! Finds the lines in which a pattern may match: by a string that it needs where that is rare, or else by bit streams.

pub(crate) mod bit_streams;
pub(crate) mod formulas;
pub(crate) mod inner_literal;
pub(crate) mod literals;
pub(crate) mod prefix;
pub(crate) mod program;
pub(crate) mod spaced_bytes;

use std::cell::Cell;
use std::fmt;
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, OnceLock};

use memchr::{memchr, memrchr};

use super::syntax::ast::Node;
use super::syntax::classes::holds;

use self::literals::LiteralList;
use self::program::StreamProgram;
use self::spaced_bytes::SpacedBytes;
use super::patterns::may_be_deep;
use crate::matcher::budget::Budget;
use crate::matcher::exact::Exact;
use crate::matcher::{Algorithm, Flow, Hit, HitSink, Matcher, Query, Strings, parts};
use crate::simd::{BLOCK, BitStreams, LineTally, SimdLevel, prefetch, set_bits};

/// The text and its streams stay in the L1 cache.
const WINDOW: usize = 8 << 10;
/// A window that a long line draws out further than this goes to the verifier as it is.
const MAX_WINDOW: usize = 256 << 10;
/// A lone line shorter than this is verified sooner than it is filtered.
const SHORT_LINE: usize = 1 << 10;
/// This much text is verified sooner than the filters are built.
const UNFILTERED_BYTES: usize = 2 << 10;
/// Of a pattern's required strings, this many are tried on a sample of this size.
const TRIED_LISTS: usize = 3;
const SAMPLE: usize = 16 << 10;
/// The bytes given to bit streams when literals hit too often. The amount grows fourfold if they soon do so again.
const STREAMED_BYTES: usize = 256 << 10;
/// About the cycles that it takes to go to a line, and to verify each of its bytes.
const LINE_CYCLES: usize = 300;
const BYTE_CYCLES: usize = 8;
/// The cycles that going from literal to literal may cost beyond what bit streams would.
const GRACE_CYCLES: usize = 12_000;

thread_local! {
    static STREAMS: Cell<BitStreams> = Cell::default();
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Certainty {
    Matches,
    MayMatch,
}

/// What takes the lines that pass, each without its terminator.
pub(super) trait CandidateSink {
    fn line(&mut self, line: Range<usize>, certainty: Certainty) -> ControlFlow<()>;

    /// Where to add lines that match, if their number is all that is wanted of them.
    fn counter(&mut self) -> Option<&mut u64> {
        None
    }
}

impl<F: FnMut(Range<usize>, Certainty) -> ControlFlow<()>> CandidateSink for F {
    fn line(&mut self, line: Range<usize>, certainty: Certainty) -> ControlFlow<()> {
        self(line, certainty)
    }
}

pub(super) struct LinePrefilter {
    terminator: u8,
    simd: SimdLevel,
    /// Whether the streams, which take a line's last CR for a character, may pass a line for that alone.
    misreads_returns: bool,
    /// `None` if every line goes to the verifier.
    filters: Option<LazyLock<Filters, Box<dyn FnOnce() -> Filters + Send>>>,
    /// How much more text may go to the verifier as it is.
    unfiltered_left: AtomicUsize,
}

struct Filters {
    /// A line that matches has a hit of each of these searches.
    strings: Vec<LiteralSearch>,
    /// The number of the one that finds least.
    rarest: OnceLock<usize>,
    program: StreamProgram,
}

enum LiteralSearch {
    Strings(Box<Exact>),
    Spaced(SpacedBytes),
}

impl LiteralSearch {
    fn find(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        match self {
            Self::Strings(strings) => strings.find(text, starts, sink),
            Self::Spaced(bytes) => bytes.find(text, starts, sink),
        }
    }

    fn lines_with_hit(&self, text: &[u8], starts: Range<usize>, terminator: u8) -> Option<u64> {
        let mut tally = LineTally::new(terminator);
        match self {
            Self::Strings(strings) => strings.count_lines(text, starts, &mut tally).ok()?,
            Self::Spaced(bytes) => bytes.count_lines(text, starts, &mut tally),
        }
        Some(tally.total())
    }
}

/// The line that holds `at`, among the whole lines of `range`.
pub(super) fn line_around(text: &[u8], range: Range<usize>, at: usize, terminator: u8) -> Range<usize> {
    let start = memrchr(terminator, &text[range.start..at]).map_or(range.start, |length| range.start + length + 1);
    start..memchr(terminator, &text[at..range.end]).map_or(range.end, |length| at + length)
}

/// Just after the last mark before `at`, or 0.
fn after_previous(marks: &[u64], at: usize) -> usize {
    let mut word = at / BLOCK;
    let mut earlier = marks[at / BLOCK] & !(u64::MAX << (at % BLOCK));
    while earlier == 0 && word > 0 {
        word -= 1;
        earlier = marks[word];
    }
    (word + 1) * BLOCK - earlier.leading_zeros() as usize
}

/// One string is found by its rarest bytes, and several by bytes at fixed places, which every line may have. So what
/// they have in common comes first, and wins if no more lines hold it.
fn with_common_part(list: &LiteralList) -> impl Iterator<Item = LiteralList> {
    literals::common_part(list).map(|part| vec![part]).into_iter().chain([list.clone()])
}

impl Filters {
    fn new(tree: &Node, lists: &[LiteralList], query: &Query) -> Self {
        let searches =
            lists.iter().flat_map(with_common_part).filter_map(|list| literals::search_for(&list, query).ok());
        // Spaced bytes come first, to win a tie: they are only tried if there are more of them than a string has.
        let spaced = lists.first().and_then(|best| SpacedBytes::new(tree, literals::shortest(best), query.simd));
        let strings =
            spaced.map(LiteralSearch::Spaced).into_iter().chain(searches.map(Box::new).map(LiteralSearch::Strings));
        Self { strings: strings.collect(), rarest: OnceLock::new(), program: StreamProgram::new(tree, query) }
    }

    fn rarest(&self, text: &[u8], range: &Range<usize>, terminator: u8) -> Option<&LiteralSearch> {
        let lines_with =
            |&number: &usize| self.strings[number].lines_with_hit(text, range.start..range.start + SAMPLE, terminator);
        let number = match self.rarest.get() {
            None if range.len() < SAMPLE || self.strings.len() < 2 => 0,
            _ => *self.rarest.get_or_init(|| (0..self.strings.len()).min_by_key(lines_with).unwrap_or(0)),
        };
        self.strings.get(number)
    }
}

impl LinePrefilter {
    /// `required` is what a match of the tree must hold.
    pub fn new(tree: Node, required: Option<&Strings>, query: &Query) -> Self {
        let is_auto = query.algorithm == Algorithm::Auto;
        let mut lists = required.filter(|_| is_auto).map(literals::lists).unwrap_or_default();
        lists.truncate(TRIED_LISTS);
        let backtracks = query.is_perl() || tree.has_back_reference();
        let misreads_returns = query.takes_crlf_as_newline()
            && (tree.may_be_empty()
                || tree.has(&|node| matches!(node, Node::Class(class) if holds(class, '\r')))
                || query.names_return());
        let own_query = query.clone();
        let build: Box<dyn FnOnce() -> Filters + Send> = Box::new(move || Filters::new(&tree, &lists, &own_query));
        let filters = (query.algorithm != Algorithm::Dfa).then(|| LazyLock::new(build));
        // Only this thread's stack is known to be large enough for a deep pattern.
        if let Some(filters) =
            filters.as_ref().filter(|_| query.needles.len() > 1 || query.needles.iter().any(may_be_deep))
        {
            LazyLock::force(filters);
        }
        // A backtracker may reach its limit on a line that the filters would have ruled out.
        let may_skip = is_auto && !backtracks && query.needles.len() == 1;
        let unfiltered_left = AtomicUsize::new(if may_skip { UNFILTERED_BYTES } else { 0 });
        Self { terminator: query.terminator(), simd: query.simd, misreads_returns, filters, unfiltered_left }
    }

    /// Passes on, in order, each of the whole lines in `range` that may match.
    pub fn run(&self, text: &[u8], mut range: Range<usize>, receiver: &mut impl CandidateSink) -> ControlFlow<()> {
        let is_short_line =
            || range.len() < SHORT_LINE && memchr(self.terminator, &text[range.start..range.end - 1]).is_none();
        let is_too_early = || {
            let take = |left: usize| left.checked_sub(range.len());
            self.unfiltered_left.try_update(Ordering::Relaxed, Ordering::Relaxed, take).is_ok()
        };
        let Some(filters) = self.filters.as_ref().filter(|_| !range.is_empty() && !is_short_line() && !is_too_early())
        else {
            return self.every_line(text, range, receiver);
        };
        let (program, strings) = (&filters.program, filters.rarest(text, &range, self.terminator));
        let mut streams = STREAMS.take();
        let mut run = || {
            let mut stride = 0_usize;
            while !range.is_empty() {
                let from = range.start;
                if let Some(strings) = strings {
                    range.start = self.by_strings(strings, program, text, range.clone(), receiver)?;
                }
                let is_soon = range.start - from < STREAMED_BYTES;
                stride = STREAMED_BYTES.max(if is_soon { stride.saturating_mul(4) } else { 0 });
                for window in parts(text, range.clone(), WINDOW, Some(self.terminator)).take(stride / WINDOW) {
                    range.start = window.end;
                    match window.len() {
                        ..=MAX_WINDOW => self.by_streams(program, &mut streams, text, window, receiver)?,
                        _ => self.every_line(text, window, receiver)?,
                    }
                }
            }
            ControlFlow::Continue(())
        };
        let flow = run();
        STREAMS.set(streams);
        flow
    }

    fn every_line(&self, text: &[u8], mut range: Range<usize>, receiver: &mut impl CandidateSink) -> ControlFlow<()> {
        while !range.is_empty() {
            let line = line_around(text, range.clone(), range.start, self.terminator);
            range.start = line.end + 1;
            receiver.line(line, Certainty::MayMatch)?;
        }
        ControlFlow::Continue(())
    }

    /// Goes from string to string until the program's streams would be quicker, and says where that is.
    fn by_strings(
        &self,
        strings: &LiteralSearch,
        program: &StreamProgram,
        text: &[u8],
        range: Range<usize>,
        receiver: &mut impl CandidateSink,
    ) -> ControlFlow<(), usize> {
        let mut next = range.start;
        let mut budget = Budget::fixed(GRACE_CYCLES);
        let mut outcome = ControlFlow::Continue(range.end);
        let mut receive = |hit: Hit| {
            let line = line_around(text, next..range.end, hit.start, self.terminator);
            budget.charge(LINE_CYCLES + BYTE_CYCLES * line.len());
            budget.refund((line.end - next) * program.cost(&text[line.clone()]) / BLOCK);
            if budget.check(line.start).is_err() {
                outcome = ControlFlow::Continue(line.start);
                return Flow::Stop;
            }
            next = line.end + 1;
            if receiver.line(line, Certainty::MayMatch).is_break() {
                outcome = ControlFlow::Break(());
                return Flow::Stop;
            }
            Flow::SkipTo(next)
        };
        strings.find(text, range.clone(), &mut HitSink::new(&mut receive));
        outcome
    }

    fn by_streams(
        &self,
        program: &StreamProgram,
        streams: &mut BitStreams,
        text: &[u8],
        window: Range<usize>,
        receiver: &mut impl CandidateSink,
    ) -> ControlFlow<()> {
        // The end of the next window is sought before any pass reads that far.
        (0..2).for_each(|line| prefetch(text, window.end + WINDOW + line * BLOCK));
        let Some((line_stream, ends)) = program.run(streams, text, window.clone()) else {
            return ControlFlow::Continue(());
        };
        let passed = streams.known(line_stream.stream);
        let ends = streams.known(ends);
        let is_exact =
            line_stream.is_exact && !(self.misreads_returns && memchr(b'\r', &text[window.clone()]).is_some());
        if let Some(counter) = receiver.counter().filter(|_| is_exact) {
            *counter += streams.count(self.simd, line_stream.stream);
            return ControlFlow::Continue(());
        }
        let certainty = if is_exact { Certainty::Matches } else { Certainty::MayMatch };
        for (word, &bits) in passed.iter().enumerate() {
            for end in set_bits(bits).map(|bit| word * BLOCK + bit) {
                receiver.line(window.start + after_previous(ends, end)..window.start + end, certainty)?;
            }
        }
        ControlFlow::Continue(())
    }

    pub fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        match &self.filters {
            Some(filters) => filters.program.explain(out),
            None => writeln!(out, "no narrowing: every line is judged"),
        }
    }
}
