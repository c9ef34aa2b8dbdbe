//! Builds a list of formulas in which nothing is worked out twice.

use std::fmt;

use crate::simd::{BLOCK, ByteSet, ByteTest, Formula, SimdLevel, StreamId};

pub(crate) const NOWHERE: StreamId = StreamId(0);
pub(crate) const EVERYWHERE: StreamId = StreamId(1);

pub(crate) struct Formulas {
    pub list: Vec<Formula>,
    known: foldhash::HashMap<Formula, StreamId>,
    terminator: u8,
    simd: SimdLevel,
}

impl Formulas {
    pub fn new(terminator: u8, simd: SimdLevel) -> Self {
        let mut formulas = Self { list: Vec::new(), known: Default::default(), terminator, simd };
        formulas.add(Formula::Nowhere);
        formulas.add(Formula::Not(NOWHERE));
        formulas
    }

    pub fn add(&mut self, formula: Formula) -> StreamId {
        match formula {
            Formula::And(EVERYWHERE, a) | Formula::And(a, EVERYWHERE) | Formula::Next(a, 0) => a,
            Formula::Or(NOWHERE, a) | Formula::Or(a, NOWHERE) => a,
            Formula::Or(EVERYWHERE, _) | Formula::Or(_, EVERYWHERE) | Formula::Star { markers: EVERYWHERE, .. } => {
                EVERYWHERE
            }
            Formula::And(a, b) | Formula::Or(a, b) if a == b => a,
            Formula::And(a, class) if let Formula::Next(markers, steps @ ..BLOCK) = self.list[a.0] => {
                self.add(Formula::Step { markers, steps, class })
            }
            Formula::And(class, b) if let Formula::Next(markers, steps @ ..BLOCK) = self.list[b.0] => {
                self.add(Formula::Step { markers, steps, class })
            }
            Formula::Not(a) if let Formula::Not(inner) = self.list[a.0] => inner,
            _ => *self.known.entry(formula).or_insert_with(|| {
                self.list.push(formula);
                StreamId(self.list.len() - 1)
            }),
        }
    }

    pub fn and(&mut self, a: StreamId, b: StreamId) -> StreamId {
        self.add(Formula::And(a, b))
    }

    pub fn or(&mut self, a: StreamId, b: StreamId) -> StreamId {
        self.add(Formula::Or(a, b))
    }

    pub fn not(&mut self, a: StreamId) -> StreamId {
        self.add(Formula::Not(a))
    }

    pub fn next(&mut self, a: StreamId, steps: usize) -> StreamId {
        self.add(Formula::Next(a, steps))
    }

    pub fn line_ends(&mut self) -> StreamId {
        self.add(Formula::LineEnds(self.terminator))
    }

    /// The places of these bytes within lines.
    pub fn class(&mut self, set: ByteSet) -> StreamId {
        let inside: ByteSet = set.iter().filter(|&byte| byte != self.terminator).collect();
        if inside.complement().iter().eq([self.terminator]) {
            let ends = self.line_ends();
            return self.not(ends);
        }
        inside.tests(self.simd).into_iter().fold(NOWHERE, |others, test| {
            let one = self.add(Formula::Test(test));
            self.or(others, one)
        })
    }

    /// Keeps the markers at which a byte of `class` stands, and moves them past it.
    pub fn step(&mut self, markers: StreamId, class: StreamId) -> StreamId {
        let kept = self.and(markers, class);
        self.next(kept, 1)
    }

    /// Moves the markers past some bytes that follow one another.
    pub fn literal(&mut self, mut markers: StreamId, mut bytes: &[u8]) -> StreamId {
        if bytes.contains(&self.terminator) {
            return NOWHERE;
        }
        loop {
            let (test, length) = match *bytes {
                [] => return markers,
                [a, b, c, d, ..] => (ByteTest::Four([a, b, c, d]), 4),
                [a, b, ..] => (ByteTest::Pair([a, b]), 2),
                [a] => (ByteTest::Within(a, a), 1),
            };
            let starts = self.add(Formula::Test(test));
            let kept = self.and(markers, starts);
            markers = self.next(kept, length);
            bytes = &bytes[length..];
        }
    }

    /// The places just after `count` bytes of `class`. A run is two runs of half its length.
    fn after_run(&mut self, class: StreamId, count: usize) -> StreamId {
        match count {
            0 => EVERYWHERE,
            1 => self.next(class, 1),
            _ => {
                let half = self.after_run(class, count.next_power_of_two() / 2);
                let earlier = self.next(half, count - count.next_power_of_two() / 2);
                self.and(half, earlier)
            }
        }
    }

    /// Takes exactly `count` steps over `class`.
    pub fn steps(&mut self, markers: StreamId, class: StreamId, count: usize) -> StreamId {
        if count == 1 {
            return self.step(markers, class);
        }
        let moved = if markers == EVERYWHERE { markers } else { self.next(markers, count) };
        let after_run = self.after_run(class, count);
        self.and(moved, after_run)
    }

    /// Takes up to `max` steps over `class`. Each round doubles how far the markers have spread.
    pub fn steps_up_to(&mut self, mut markers: StreamId, class: StreamId, max: usize) -> StreamId {
        let mut done = 0;
        while done < max && markers != EVERYWHERE {
            let count = (done + 1).min(max - done);
            let further = self.steps(markers, class, count);
            markers = self.or(markers, further);
            done += count;
        }
        markers
    }

    /// The streams that `root` is made from, itself last.
    pub fn behind(&self, root: StreamId) -> Vec<StreamId> {
        let mut is_needed = vec![false; root.0 + 1];
        is_needed[root.0] = true;
        for id in (0..=root.0).rev() {
            match self.list[id] {
                _ if !is_needed[id] => {}
                Formula::Nowhere | Formula::Test(_) | Formula::LineEnds(_) => {}
                Formula::Not(a) | Formula::Next(a, _) | Formula::Back(a) => is_needed[a.0] = true,
                Formula::And(a, b)
                | Formula::Or(a, b)
                | Formula::Xor(a, b)
                | Formula::Star { markers: a, class: b }
                | Formula::Step { markers: a, class: b, .. } => {
                    (is_needed[a.0], is_needed[b.0]) = (true, true);
                }
            }
        }
        (0..=root.0).filter(|&id| is_needed[id]).map(StreamId).collect()
    }

    /// About how many cycles it takes to work `root` out for 64 bytes.
    pub fn cost(&self, root: StreamId) -> usize {
        let cost = |id: &StreamId| match self.list[id.0] {
            Formula::Test(_) | Formula::LineEnds(_) => 4,
            Formula::Star { .. } => 2,
            _ => 1,
        };
        self.behind(root).iter().map(cost).sum()
    }

    pub fn explain(&self, root: StreamId, out: &mut dyn fmt::Write) -> fmt::Result {
        let shown = |range: std::ops::RangeInclusive<u8>| match [*range.start(), *range.end()].map(u8::escape_ascii) {
            [first, _] if range.len() == 1 => first.to_string(),
            [first, last] => format!("{first}-{last}"),
        };
        for id in self.behind(root) {
            let formula = match self.list[id.0] {
                Formula::Nowhere => "nowhere".into(),
                Formula::Test(ByteTest::Pair(bytes)) => format!("\"{}\"", bytes.escape_ascii()),
                Formula::Test(ByteTest::Four(bytes)) => format!("\"{}\"", bytes.escape_ascii()),
                Formula::Test(test) => {
                    format!("[{}]", String::from_iter(test.members().ranges().into_iter().map(shown)))
                }
                Formula::LineEnds(_) => "line ends".into(),
                Formula::Not(a) => format!("not s{}", a.0),
                Formula::And(a, b) => format!("s{} and s{}", a.0, b.0),
                Formula::Or(a, b) => format!("s{} or s{}", a.0, b.0),
                Formula::Xor(a, b) => format!("s{} xor s{}", a.0, b.0),
                Formula::Next(a, steps) => format!("s{} moved on by {steps}", a.0),
                Formula::Step { markers, steps, class } => {
                    format!("s{} moved on by {steps}, and s{}", markers.0, class.0)
                }
                Formula::Back(a) => format!("s{} moved back by 1", a.0),
                Formula::Star { markers, class } => format!("s{} run on through s{}", markers.0, class.0),
            };
            writeln!(out, "  s{} = {formula}", id.0)?;
        }
        Ok(())
    }
}
