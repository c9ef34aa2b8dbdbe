//! Needles in a sequence: those of bases are also sought as their reverse complements.

use std::fmt;
use std::ops::Range;

use super::{
    Flow, Hit, HitSink, Letters, Lookaround, MatchResult, Matcher, NeedleId, Needles, Query, RequiredLiterals, Strands,
    bases,
};
use crate::Error;
use crate::simd::normal_letter;

/// One strand of a sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strand {
    /// The letters as they are written.
    Forward,
    /// The reverse complement of the stored letters.
    Reverse,
}

impl NeedleId {
    /// In a search of strands, the needle that a hit's number stands for, and its strand.
    pub fn stranded(self) -> (Self, Strand) {
        (Self(self.0 / 2), if self.0.is_multiple_of(2) { Strand::Forward } else { Strand::Reverse })
    }
}

/// Reports each needle and strand that matches, even of the same bytes, by start, end, needle and strand.
pub(super) struct Stranded {
    inner: Box<dyn Matcher>,
    /// For each needle of the inner search, the numbers that it is reported by.
    owners: Vec<Vec<NeedleId>>,
}

impl Stranded {
    pub fn new(
        query: &Query,
        strands: Strands,
        compile: fn(&Query) -> Result<Box<dyn Matcher>, Error>,
    ) -> Result<Self, Error> {
        let has_codes = query.max_distance.is_some_and(|max_distance| max_distance.letters == Letters::Iupac);
        let mut needles = Needles::default();
        let mut owners = Vec::<Vec<NeedleId>>::new();
        let mut numbers = foldhash::HashMap::default();
        for id in query.needles.ids() {
            let forward: Vec<u8> = query.needles.get(id).iter().copied().map(normal_letter).collect();
            let is_dna = if has_codes { bases::are_codes(&forward) } else { bases::are_bases(&forward) };
            let reverse =
                (is_dna && strands != Strands::Forward).then(|| (bases::reverse_complement(&forward), Strand::Reverse));
            let forward = (!is_dna || strands != Strands::Reverse).then_some((forward, Strand::Forward));
            for (letters, strand) in forward.into_iter().chain(reverse) {
                let number = *numbers.entry(letters.clone()).or_insert(owners.len());
                if number == owners.len() {
                    needles.push(&letters)?;
                    owners.push(Vec::new());
                }
                owners[number].push(NeedleId(2 * id.0 + strand as u32));
            }
        }
        Ok(Self { inner: compile(&Query { strands: None, ..query.with(needles) })?, owners })
    }
}

impl Matcher for Stranded {
    fn lines(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> MatchResult {
        self.inner.lines(text, starts, sink)
    }

    fn matches(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) -> MatchResult {
        let mut held = Vec::<Hit>::new();
        let release = |held: &mut Vec<Hit>, sink: &mut HitSink| {
            held.sort_unstable_by_key(|hit| (hit.end, hit.needle));
            held.drain(..).for_each(|hit| sink.report(hit));
        };
        let mut receive = |hit: Hit| {
            if held.first().is_some_and(|first| first.start < hit.start) {
                release(&mut held, sink);
            }
            held.extend(self.owners[hit.needle.index()].iter().map(|&needle| Hit { needle, ..hit }));
            Flow::SkipTo(sink.wanted())
        };
        let searched = self.inner.matches(text, starts, &mut HitSink::new(&mut receive));
        release(&mut held, sink);
        searched
    }

    fn reach(&self) -> Lookaround {
        self.inner.reach()
    }

    fn may_overlap(&self) -> bool {
        true
    }

    /// An index knows the stored bytes, in which line ends may split any string.
    fn required(&self) -> Option<RequiredLiterals> {
        None
    }

    fn method(&self) -> &'static str {
        self.inner.method()
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        writeln!(out, "{} distinct needles, with their reverse complements", self.owners.len())?;
        self.inner.explain(out)
    }
}
