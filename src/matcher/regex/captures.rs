//! Finds the groups of a match that is already known, for a replacement.

use std::ops::Range;

use regex_automata::util::primitives::PatternID;
use regex_automata::{Anchored, Input, meta};

use super::backtracker::Backtracker;
use super::classes::Semantics;
use super::meta::CachedRegex;
use super::perl::Perl;
use super::{on_deep_stack, patterns};
use crate::Error;
use crate::matcher::{Hit, Kind, NeedleId, Needles, Query};

enum Engine {
    None,
    /// One for each pattern, whose groups are numbered from 1.
    Posix(Vec<Backtracker>),
    Perl(Vec<Perl>),
    /// All the patterns as one alternation, through which the numbers run on.
    Rust(Box<CachedRegex>),
}

pub(crate) struct Captures(Engine);

impl Captures {
    pub fn new(query: &Query) -> Result<Self, Error> {
        let semantics = Semantics::of(query);
        let engine = || match query.kind {
            Kind::Exact | Kind::Wide => Ok(Engine::None),
            Kind::Perl => {
                query.needles.ids().map(|id| patterns::perl(query, id)).collect::<Result<_, _>>().map(Engine::Perl)
            }
            Kind::Pattern(_) => {
                let backtracker = |id| {
                    let (tree, semantics) = patterns::for_verifier(patterns::tree(query, id)?, semantics);
                    Ok(Backtracker::new(&tree, id, semantics))
                };
                query.needles.ids().map(backtracker).collect::<Result<_, _>>().map(Engine::Posix)
            }
            Kind::Rust => {
                let joined = match query.needles.len() {
                    1 => query.needles.get(NeedleId(0)).into(),
                    _ => bstr::join("|", query.needles.iter().map(|pattern| [b"(?:", pattern, b")"].concat())),
                };
                let hir = patterns::hir(&query.with(Needles::from_list([joined])?), NeedleId(0))?;
                Ok(Engine::Rust(CachedRegex::new(&[hir], meta::Config::new().auto_prefilter(false)).into()))
            }
        };
        on_deep_stack(query, engine).map(Self)
    }

    pub fn group_number(&self, needle: NeedleId, name: &str) -> Option<usize> {
        match &self.0 {
            Engine::Perl(patterns) => patterns[needle.index()].group_number(name),
            Engine::Rust(cached) => cached.regex.group_info().to_index(PatternID::ZERO, name),
            Engine::None | Engine::Posix(_) => None,
        }
    }

    /// The groups, from the first on, of the match that a search of `text` from `from` gave.
    pub fn groups(&self, text: &[u8], from: usize, hit: Hit) -> Result<Vec<Option<Range<usize>>>, &'static str> {
        match &self.0 {
            Engine::None => Ok(Vec::new()),
            Engine::Posix(patterns) => patterns[hit.needle.index()].groups(text, hit.start..hit.end),
            Engine::Perl(patterns) => patterns[hit.needle.index()].groups(text, from, hit.end),
            Engine::Rust(cached) => Ok(cached.with_cache(|regex, cache| {
                let mut slots = vec![None; regex.group_info().slot_len()];
                regex.search_slots_with(
                    cache,
                    &Input::new(text).span(hit.start..hit.end).anchored(Anchored::Yes),
                    &mut slots,
                );
                slots.as_chunks().0.iter().skip(1).map(|&[start, end]| Some(start?.get()..end?.get())).collect()
            })),
        }
    }
}
