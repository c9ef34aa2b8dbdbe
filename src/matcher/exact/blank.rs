//! The empty needle as a whole line: a terminator that follows another, or a carriage return that does.

use std::fmt;
use std::ops::Range;

use super::engine::Engine;
use super::literal::Literal;
use super::simd::Simd;
use super::union::Union;
use crate::matcher::{Boundaries, Flow, Hit, HitSink, LineEnd, NeedleId};
use crate::simd::{LineTally, SimdLevel};

pub(super) struct Blank {
    edges: Boundaries,
    /// Each finds the terminator before a blank line.
    markers: Union,
}

impl Blank {
    pub fn new(edges: Boundaries, simd: SimdLevel) -> Self {
        let pair = [edges.line_end.terminator(); 2];
        let markers = [&pair[..], b"\n\r\n"].into_iter().take(if edges.line_end == LineEnd::Text { 2 } else { 1 });
        let engine = |bytes: &[u8]| -> Box<dyn Engine> {
            Box::new(Simd::new(Literal { bytes: bytes.into(), id: NeedleId::default() }, simd))
        };
        Self { edges, markers: Union { parts: markers.map(engine).collect(), longest: 3 } }
    }

    /// The blank lines that have no marker: the text's first, and a last one that is only a carriage return.
    fn unmarked(&self, text: &[u8], starts: &Range<usize>) -> [Option<usize>; 2] {
        let last = text.len().checked_sub(1).filter(|&last| last > 0 && text[last] != self.edges.line_end.terminator());
        [Some(0), last].map(|at| at.filter(|&at| starts.contains(&at) && self.edges.admit(text, &(at..at))))
    }
}

fn one_before(starts: &Range<usize>) -> Range<usize> {
    starts.start.saturating_sub(1)..starts.end.saturating_sub(1)
}

impl Engine for Blank {
    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        let [first, last] = self.unmarked(text, &starts);
        let hit = |at| Hit::exact(at..at, NeedleId::default());
        first.into_iter().for_each(|at| sink.report(hit(at)));
        let mut receive = |marker: Hit| {
            sink.report(hit(marker.start + 1));
            if sink.wanted() < starts.end { Flow::Continue } else { Flow::Stop }
        };
        self.markers.search(text, one_before(&starts), &mut HitSink::new(&mut receive));
        last.into_iter().for_each(|at| sink.report(hit(at)));
    }

    fn count_lines(&self, text: &[u8], starts: Range<usize>, tally: &mut LineTally) {
        tally.pass(text, starts.clone());
        tally.closed += self.markers.parts.iter().map(|marker| marker.count(text, one_before(&starts))).sum::<u64>();
        tally.closed += self.unmarked(text, &starts).into_iter().flatten().count() as u64;
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        writeln!(out, "a blank line is found by the line end before it")?;
        self.markers.explain(out)
    }
}
