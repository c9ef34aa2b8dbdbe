//! Bit streams, as in Parabix (Cameron et al., 2014): a bit for each position of a window of whole lines, and one for its end.
//!
//! No marker moves past a line's end, so nothing is carried from one window to the next.

use std::ops::Range;

use super::{BLOCK, ByteTest, Kernel, SimdLevel, Vectors};

/// A formula's place in its list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StreamId(pub usize);

/// How a stream is made from the text, or from streams that come earlier in the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Formula {
    Nowhere,
    Test(ByteTest),
    /// The places of this terminator, and the end of a last line that has none.
    LineEnds(u8),
    Not(StreamId),
    /// The second is not worked out if the first is empty.
    And(StreamId, StreamId),
    Or(StreamId, StreamId),
    Xor(StreamId, StreamId),
    /// Each marker, so many positions later.
    Next(StreamId, usize),
    /// The markers, moved on by less than a block, that land in `class`: a `Next` and an `And` in one pass.
    Step {
        markers: StreamId,
        steps: usize,
        class: StreamId,
    },
    /// Each marker, one position earlier.
    Back(StreamId),
    /// Where any number of steps over `class` lead from `markers`.
    Star {
        markers: StreamId,
        class: StreamId,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Unknown,
    Empty,
    Filled,
}

/// The streams of one window. Each is worked out when it is first needed.
#[derive(Default)]
pub(crate) struct BitStreams {
    window: Range<usize>,
    words: Vec<Vec<u64>>,
    states: Vec<State>,
    /// Stands for every empty stream.
    zeros: Vec<u64>,
    /// How much of the next window has been asked for.
    fetched_to: usize,
}

impl BitStreams {
    pub fn move_to(&mut self, window: Range<usize>, formulas: &[Formula]) {
        self.zeros.resize(window.len() / BLOCK + 1, 0);
        self.words.resize_with(formulas.len(), Vec::new);
        self.states.clear();
        self.states.resize(formulas.len(), State::Unknown);
        self.fetched_to = window.end;
        self.window = window;
    }

    /// How many markers a stream has that has been worked out, and has none past the window's end.
    pub fn count(&self, simd: SimdLevel, id: StreamId) -> u64 {
        simd.run(CountMarkers(self.known(id)))
    }

    /// The words of a stream that has been worked out. Bits past the window's end mean nothing, but in `LineEnds`.
    pub fn known(&self, id: StreamId) -> &[u64] {
        if self.states[id.0] == State::Filled { &self.words[id.0] } else { &self.zeros }
    }

    /// Says whether the stream has any marker.
    pub fn work_out(&mut self, simd: SimdLevel, formulas: &[Formula], text: &[u8], id: StreamId) -> bool {
        if self.states[id.0] == State::Unknown {
            let mut has = |id| self.work_out(simd, formulas, text, id);
            let may_have = match formulas[id.0] {
                Formula::Nowhere => false,
                Formula::Test(_) | Formula::LineEnds(_) => true,
                Formula::Not(a) => has(a) | true,
                Formula::And(a, b) | Formula::Step { markers: a, class: b, .. } => has(a) && has(b),
                Formula::Or(a, b) | Formula::Xor(a, b) => has(a) | has(b),
                Formula::Next(a, _) | Formula::Back(a) => has(a),
                Formula::Star { markers, class } => has(markers) && has(class) | true,
            };
            let is_filled = may_have && self.fill(simd, formulas[id.0], text, id);
            self.states[id.0] = if is_filled { State::Filled } else { State::Empty };
        }
        self.states[id.0] == State::Filled
    }

    fn fill(&mut self, simd: SimdLevel, formula: Formula, text: &[u8], id: StreamId) -> bool {
        let mut out = std::mem::take(&mut self.words[id.0]);
        out.resize(self.zeros.len(), 0);
        self.fetch_ahead(text);
        let Range { start, end } = self.window;
        let has_markers = match formula {
            Formula::Test(test) => test.mark(simd, text, start, &mut out),
            Formula::LineEnds(terminator) => {
                ByteTest::Within(terminator, terminator).mark(simd, text, start, &mut out);
                let last = &mut out[(end - start) / BLOCK];
                let bit = 1 << ((end - start) % BLOCK);
                *last = *last & (bit - 1) | if text[end - 1] == terminator { 0 } else { bit };
                true
            }
            _ => simd.run(Combine { formula, streams: self, out: &mut out }),
        };
        self.words[id.0] = out;
        has_markers
    }

    /// Asks for a little of the next window with each pass, so that memory and the passes work at the same time.
    fn fetch_ahead(&mut self, text: &[u8]) {
        const LINES: usize = 12;
        if self.fetched_to < self.window.end + self.window.len() {
            (0..LINES).for_each(|line| super::prefetch(text, self.fetched_to + line * BLOCK));
            self.fetched_to += LINES * BLOCK;
        }
    }
}

/// Plain loops over words, which the compiler turns into vector code of each width.
struct Combine<'a> {
    formula: Formula,
    streams: &'a BitStreams,
    out: &'a mut [u64],
}

#[inline(always)]
fn pairwise(out: &mut [u64], a: &[u64], b: &[u64], mut combine: impl FnMut(u64, u64) -> u64) -> u64 {
    let mut any = 0;
    for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
        *out = combine(a, b);
        any |= *out;
    }
    any
}

/// Adding a marker to a run of the class sends a carry to the run's end, and flips all that it passes.
///
/// A word's carry depends on the one before only if all of it is in the class. That is rare, so each is first worked
/// out alone, which vectorises.
#[inline(always)]
fn star(out: &mut [u64], markers: &[u64], class: &[u64]) -> u64 {
    let markers = &markers[..out.len()];
    let class = &class[..out.len()];
    let own_carry = |markers: u64, class: u64| (markers & class | class & !(markers & class).wrapping_add(class)) >> 63;
    let through = |markers: u64, class: u64, carry: u64| {
        (markers & class).wrapping_add(class).wrapping_add(carry) ^ class | markers
    };
    out[0] = through(markers[0], class[0], 0);
    let mut any = out[0];
    let mut is_long = false;
    for word in 1..out.len() {
        out[word] = through(markers[word], class[word], own_carry(markers[word - 1], class[word - 1]));
        any |= out[word];
        is_long |= class[word] == u64::MAX;
    }
    if !is_long {
        return any;
    }
    let mut carry = false;
    pairwise(out, markers, class, |markers, class| {
        let sum;
        (sum, carry) = (markers & class).carrying_add(class, carry);
        sum ^ class | markers
    })
}

impl Kernel for Combine<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vectors>(self, _: V) -> bool {
        let Self { formula, streams, out } = self;
        let of = |id| streams.known(id);
        let len = out.len();
        let any = match formula {
            Formula::Not(a) => pairwise(out, of(a), of(a), |a, _| !a),
            Formula::And(a, b) => pairwise(out, of(a), of(b), |a, b| a & b),
            Formula::Or(a, b) => pairwise(out, of(a), of(b), |a, b| a | b),
            Formula::Xor(a, b) => pairwise(out, of(a), of(b), |a, b| a ^ b),
            Formula::Next(_, steps) if steps / BLOCK >= len => 0,
            Formula::Next(a, steps) => {
                let a = of(a);
                let words = steps / BLOCK;
                let bits = steps % BLOCK;
                out[..words].fill(0);
                out[words] = a[0] << bits;
                out[words]
                    | pairwise(&mut out[words + 1..], &a[1..], a, |own, before| {
                        own << bits | before >> 1 >> (63 - bits)
                    })
            }
            Formula::Step { markers, steps, class } => {
                let markers = &of(markers)[..len];
                let class = &of(class)[..len];
                out[0] = markers[0] << steps & class[0];
                let mut any = out[0];
                for word in 1..len {
                    out[word] = (markers[word] << steps | markers[word - 1] >> (BLOCK - steps)) & class[word];
                    any |= out[word];
                }
                any
            }
            Formula::Back(a) => {
                out[len - 1] = of(a)[len - 1] >> 1;
                out[len - 1] | pairwise(out, of(a), &of(a)[1..], |own, after| own >> 1 | after << 63)
            }

            Formula::Star { markers, class } => star(out, of(markers), of(class)),
            Formula::Nowhere | Formula::Test(_) | Formula::LineEnds(_) => unreachable!("it combines no streams"),
        };
        any != 0
    }
}

struct CountMarkers<'a>(&'a [u64]);

impl Kernel for CountMarkers<'_> {
    type Output = u64;

    #[inline(always)]
    fn run<V: Vectors>(self, _: V) -> u64 {
        self.0.iter().map(|word| u64::from(word.count_ones())).sum()
    }
}
