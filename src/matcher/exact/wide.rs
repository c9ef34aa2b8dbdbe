//! Needles as UTF-16LE, at any offset. An engine finds how each may begin, and the rest is compared.

use std::fmt;
use std::ops::Range;

use bstr::ByteSlice;

use super::compile::CompiledNeedles;
use super::engine::Engine;
use super::options::Options;
use crate::Error;
use crate::matcher::edges::is_word;
use crate::matcher::{Boundaries, Boundary, Characters, Flow, Folding, Hit, HitSink, NeedleId, Needles, Query};

/// When case is ignored, the beginnings of a needle are spelled out until there are this many.
const MAX_BEGINNINGS: usize = 8;

fn encoded(characters: impl Iterator<Item = char>) -> Vec<u8> {
    String::from_iter(characters).encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn first_character(text: &[u8]) -> Option<char> {
    char::decode_utf16(text.as_chunks().0.iter().map(|&unit| u16::from_le_bytes(unit))).next()?.ok()
}

struct Needle {
    id: NeedleId,
    /// The spellings of each character that follows the beginning.
    rest: Vec<Vec<char>>,
}

pub(super) struct Wide {
    beginnings: CompiledNeedles,
    /// By a beginning's number, the needles that have it.
    needles: Vec<Vec<Needle>>,
    edges: Boundaries,
    pub reach: usize,
}

impl Wide {
    /// A needle that is not UTF-8 has no wide form.
    pub fn new(query: &Query) -> Result<Self, Error> {
        let mut beginnings = Needles::default();
        let mut needles = Vec::<Vec<Needle>>::new();
        let mut numbers = foldhash::HashMap::default();
        let cases = |c: char| query.case.spellings(c);
        for id in query.needles.ids().filter(|&id| query.needles.pieces(id).is_none()) {
            let Ok(text) = query.needles.get(id).to_str() else { continue };
            let mut characters = text.chars();
            let mut spelled = vec![Vec::new()];
            while spelled.len() < MAX_BEGINNINGS
                && let Some(cases) = characters.next().map(cases)
            {
                let others: Vec<_> = cases[1..]
                    .iter()
                    .flat_map(|&c| spelled.iter().map(move |start| [start, &[c][..]].concat()))
                    .collect();
                spelled.iter_mut().for_each(|start| start.push(cases[0]));
                spelled.extend(others);
            }
            for beginning in spelled.into_iter().map(|start| encoded(start.into_iter())) {
                let number = *numbers.entry(beginning.clone()).or_insert(needles.len());
                if number == needles.len() {
                    beginnings.push(&beginning)?;
                    needles.push(Vec::new());
                }
                needles[number].push(Needle { id, rest: characters.clone().map(cases).collect() });
            }
        }
        let options = Options { algorithm: query.algorithm, case: Folding::Exact, simd: query.simd, between: None };
        let beginnings = CompiledNeedles::new(&beginnings.into(), options)?;
        Ok(Self { beginnings, needles, edges: query.edges, reach: 2 * query.needles.longest() })
    }

    fn complete(&self, text: &[u8], beginning: Hit, needle: &Needle) -> Option<Hit> {
        let step = |at: usize, cases: &Vec<char>| {
            Some(at + 2 * first_character(&text[at..]).filter(|c| cases.contains(c))?.len_utf16())
        };
        let end = needle.rest.iter().try_fold(beginning.end, step)?;
        let before = beginning.start.checked_sub(2).and_then(|at| first_character(&text[at..]));
        let is_word =
            |c: Option<char>| is_word(c.filter(|c| c.is_ascii() || self.edges.characters == Characters::Utf8));
        let is_apart =
            self.edges.boundary == Boundary::Any || !is_word(before) && !is_word(first_character(&text[end..]));
        is_apart.then_some(Hit { end, needle: needle.id, ..beginning })
    }
}

impl Engine for Wide {
    fn search(&self, text: &[u8], starts: Range<usize>, sink: &mut HitSink) {
        // Hits that start together are held back, since a longer beginning may give a shorter hit.
        let mut held = Vec::<Hit>::new();
        let mut receive = |beginning: Hit| {
            if held.first().is_some_and(|first| first.start < beginning.start) {
                held.drain(..).for_each(|hit| sink.report(hit));
            }
            held.extend(
                self.needles[beginning.needle.index()]
                    .iter()
                    .filter_map(|needle| self.complete(text, beginning, needle)),
            );
            held.sort_unstable();
            Flow::SkipTo(sink.wanted())
        };
        self.beginnings.engine.search(text, starts, &mut HitSink::new(&mut receive));
        held.into_iter().for_each(|hit| sink.report(hit));
    }

    fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        writeln!(out, "the needles as UTF-16LE:")?;
        self.beginnings.engine.explain(out)
    }
}
