//! Follows `narrow` step by step over some text, for `--explain`.

use std::fmt;
use std::ops::Range;

use super::narrow::next_char;
use crate::matcher::{Folding, NeedleId, Query};

/// How many of the candidates left after a step are listed.
const SHOWN_CANDIDATES: usize = 16;

#[derive(Clone, Default)]
struct Survivors {
    count: u64,
    first: Vec<u64>,
}

pub(crate) struct Narrowing<'a> {
    pub needle: &'a [u8],
    steps: Vec<Survivors>,
}

impl<'a> Narrowing<'a> {
    /// `None` unless the query is for one exact needle.
    pub fn new(query: &'a Query) -> Option<Self> {
        let is_plain = query.needles.len() == 1 && !query.needles.has_wildcards() && query.case == Folding::Exact;
        let needle = is_plain.then(|| query.needles.get(NeedleId(0)))?;
        Some(Self { needle, steps: vec![Survivors::default(); needle.len() + 1] })
    }

    pub fn add(&mut self, text: &[u8], starts: Range<usize>, offset_of: impl Fn(usize) -> u64) {
        let mut candidates =
            (starts.start..starts.end.min((text.len() + 1).saturating_sub(self.needle.len()))).collect::<Vec<_>>();
        for (step, survivors) in self.steps.iter_mut().enumerate() {
            survivors.count += candidates.len() as u64;
            let room = SHOWN_CANDIDATES - survivors.first.len();
            survivors.first.extend(candidates.iter().take(room).map(|&start| offset_of(start)));
            match self.needle.get(step) {
                Some(&byte) if !candidates.is_empty() => next_char(&mut candidates, text, step, byte),
                _ => break,
            }
        }
    }
}

impl fmt::Display for Narrowing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let titles =
            self.needle.iter().enumerate().map(|(step, byte)| format!("step {step} '{}'", byte.escape_ascii()));
        for (title, Survivors { count, first }) in ["start".to_owned()].into_iter().chain(titles).zip(&self.steps) {
            let listed: String = first.iter().map(|offset| format!(" {offset}")).collect();
            writeln!(f, "{title}: {count} candidates:{listed}{}", if *count > first.len() as u64 { " …" } else { "" })?;
        }
        Ok(())
    }
}
