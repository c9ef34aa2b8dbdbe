//! A prefilter for patterns of a fixed layout, such as dates and UUIDs. Each separator alone is in many lines, but few
//! lines have several of them at the right distances.

use std::ops::Range;

use crate::matcher::regex::syntax::ast::{Bounds, Node};
use crate::matcher::{Hit, HitSink, NeedleId};
use crate::simd::{CandidateBits, LineTally, Probes, SimdLevel};

/// So many probes keep pace with memory.
const MAX_BYTES: usize = 3;
/// Counted repetitions multiply, so no more nodes than this are visited.
const MAX_VISITS: usize = 256;

/// Bytes that every match holds at fixed distances from each other.
pub(crate) struct SpacedBytes {
    probes: Probes,
    simd: SimdLevel,
}

impl SpacedBytes {
    /// `None` unless there are several such bytes, and more of them than `to_beat`.
    pub fn new(tree: &Node, to_beat: usize, simd: SimdLevel) -> Option<Self> {
        let mut runs = FixedRuns::default();
        runs.add(tree);
        let best = &runs.best;
        let offsets = (0..best.len()).filter(|&offset| best[offset].is_some());
        let probes = Probes::new(&Vec::from_iter(best.iter().map(|byte| byte.unwrap_or(0))), offsets);
        (probes.len() > to_beat.max(1)).then_some(Self { probes, simd })
    }

    /// Reports each place in `starts` where the first of the bytes has the others after it.
    pub fn find(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        let mut marks = CandidateBits::default();
        let mut at = starts.start;
        while at < starts.end {
            at = self.probes.sieve(self.simd, text, at..starts.end, &mut marks);
            let mut candidates = marks.positions();
            while let Some(start) = candidates.next_from(sink.wanted()) {
                sink.report(Hit::exact(start..start + 1, NeedleId(0)));
            }
            at = at.max(sink.wanted());
        }
    }

    pub fn count_lines(&self, text: &[u8], starts: Range<usize>, tally: &mut LineTally) {
        self.probes.count_lines(self.simd, text, starts, tally);
    }
}

/// Consecutive bytes of a match, of which the first is known. `None` is a byte that may have several values.
type FixedRun = Vec<Option<u8>>;

fn known_bytes(run: &FixedRun) -> usize {
    run.iter().flatten().count()
}

/// Reads a pattern from left to right, in runs that end wherever a length may vary.
#[derive(Default)]
struct FixedRuns {
    run: FixedRun,
    best: FixedRun,
    visits: usize,
}

impl FixedRuns {
    fn add(&mut self, node: &Node) {
        self.visits += 1;
        match node {
            _ if self.visits > MAX_VISITS => self.run.clear(),
            Node::Class(class) if class.is_ascii() => self.push(match class.ranges() {
                [only] if only.start() == only.end() => Some(only.start() as u8),
                _ => None,
            }),
            Node::Look(_) | Node::Widened => {}
            Node::Concatenation(_) | Node::Group(_) => node.children().iter().for_each(|child| self.add(child)),
            Node::Alternation(branches) if let [only] = &branches[..] => self.add(only),
            &Node::Repetition(ref node, Bounds { min, max }) => {
                let mut copies = 0;
                while copies < min && self.visits <= MAX_VISITS {
                    self.add(node);
                    copies += 1;
                }
                if max != Some(copies) {
                    self.run.clear();
                }
            }
            _ => self.run.clear(),
        }
    }

    fn push(&mut self, byte: Option<u8>) {
        if byte.is_some() || !self.run.is_empty() {
            self.run.push(byte);
        }
        if (known_bytes(&self.best) + 1..=MAX_BYTES).contains(&known_bytes(&self.run)) {
            self.best.clone_from(&self.run);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matcher::regex::patterns;
    use crate::matcher::{NeedleKind, Needles, PosixSyntax, Query};

    fn layout(pattern: &str) -> String {
        let needles = Needles::from_list([pattern]).unwrap();
        let query = Query { kind: NeedleKind::Pattern(PosixSyntax::Extended), ..Query::new(needles) };
        let mut runs = FixedRuns::default();
        runs.add(&patterns::tree(&query, NeedleId(0)).unwrap());
        runs.best.iter().map(|byte| byte.map_or('_', char::from)).collect()
    }

    #[test]
    fn a_run_ends_where_a_length_may_vary() {
        assert_eq!(layout("([0-9a-f]{2}:){5}[0-9a-f]{2}"), ":__:__:");
        assert_eq!(layout(r"\<[0-9]{4}-[0-9]{2}-[0-9]+T"), "-__-");
        assert_eq!(layout("a[0-9]{1,2}b[0-9]c"), "b_c");
        assert_eq!(layout("a[0-9](b|cc)d"), "a");
        assert_eq!(layout("a[0-9]b?c"), "a");
        assert_eq!(layout("a[bé]c"), "a");
        assert_eq!(layout("a[0-9]{300}b"), "a");
    }
}
