//! Finds the groups of a match that is already known, for a replacement.

use std::ops::Range;

use regex_automata::util::primitives::PatternID;
use regex_automata::{Anchored, Input, meta};

use super::syntax::classes::Semantics;
use super::verify::backtracker::Backtracker;
use super::verify::meta::CachedRegex;
use super::verify::one_pass::OnePass;
use super::verify::perl::Perl;
use super::{on_deep_stack, patterns};
use crate::Error;
use crate::matcher::{Hit, NeedleId, NeedleKind, Needles, Query};

enum Engine {
    None,
    /// A one-pass matcher for each pattern.
    OnePass(Vec<OnePass>),
    /// One for each pattern, whose groups are numbered from 1.
    Posix(Vec<Backtracker>),
    Perl(Vec<Perl>),
    /// All the patterns as one alternation, through which the numbers run on.
    Rust(Box<CachedRegex>),
}

/// The spans of a match's groups, from the first on.
pub(crate) type Groups = smallvec::SmallVec<[Option<Range<usize>>; 4]>;

pub(crate) struct Captures {
    engine: Engine,
    /// Across lines, the slower engine for the matches that hold or touch a CR.
    beside_returns: Option<Engine>,
    /// For each pattern, whether it is matched against a line without its last CR.
    strips_return: Vec<bool>,
}

impl Captures {
    pub fn new(query: &Query) -> Result<Self, Error> {
        let is_rewritten = Semantics::of(query).rewrites_for_crlf();
        // PCRE2 is no slower for the rewritten pattern, whose look-arounds may reach a CR however far away.
        let has_two = is_rewritten && !query.is_perl();
        let strips_return = |id| !is_rewritten && Semantics::of_pattern(query, id).crlf_is_newline;
        Ok(Self {
            engine: if has_two { Self::engine(&query.without_crlf())? } else { Self::engine(query)? },
            beside_returns: has_two.then(|| Self::engine(query)).transpose()?,
            strips_return: query.needles.ids().map(strips_return).collect(),
        })
    }

    fn engine(query: &Query) -> Result<Engine, Error> {
        let semantics = Semantics::of(query);
        let engine = || match query.kind {
            NeedleKind::Exact | NeedleKind::Wide => Ok(Engine::None),
            NeedleKind::Perl => {
                query.needles.ids().map(|id| patterns::perl(query, id)).collect::<Result<_, _>>().map(Engine::Perl)
            }
            NeedleKind::Pattern(_) => {
                let one_pass = |id| OnePass::of_tree(&patterns::tree(query, id).ok()?, semantics);
                if let Some(patterns) = query.needles.ids().map(one_pass).collect() {
                    return Ok(Engine::OnePass(patterns));
                }
                let backtracker = |id| {
                    let (tree, semantics) =
                        patterns::for_verifier(patterns::tree(query, id)?, Semantics::of_pattern(query, id));
                    Ok(Backtracker::new(&tree, id, semantics))
                };
                query.needles.ids().map(backtracker).collect::<Result<_, _>>().map(Engine::Posix)
            }
            NeedleKind::Rust => {
                let joined = match query.needles.len() {
                    1 => query.needles.get(NeedleId(0)).into(),
                    _ => bstr::join("|", query.needles.iter().map(|pattern| [b"(?:", pattern, b")"].concat())),
                };
                let hir = patterns::hir(&query.with(Needles::from_list([joined])?), NeedleId(0))?;
                if query.needles.len() == 1
                    && let Some(pattern) = OnePass::of_hir(&hir, semantics)
                {
                    return Ok(Engine::OnePass(vec![pattern]));
                }
                Ok(Engine::Rust(CachedRegex::new(&[hir], meta::Config::new().auto_prefilter(false)).into()))
            }
        };
        on_deep_stack(query, engine)
    }

    pub fn group_number(&self, needle: NeedleId, name: &str) -> Option<usize> {
        match &self.engine {
            Engine::Perl(patterns) => patterns[needle.index()].group_number(name),
            Engine::Rust(cached) => cached.regex.group_info().to_index(PatternID::ZERO, name),
            Engine::OnePass(patterns) => {
                patterns[needle.index()].groups.iter().position(|group| group.as_deref() == Some(name)).map(|at| at + 1)
            }
            Engine::None | Engine::Posix(_) => None,
        }
    }

    pub fn has_name(&self, name: &str) -> bool {
        let patterns = if let Engine::Perl(patterns) = &self.engine { patterns.len() as u32 } else { 1 };
        (0..patterns).any(|needle| self.group_number(NeedleId(needle), name).is_some())
    }

    /// The most groups that any of the patterns has.
    pub fn group_count(&self) -> usize {
        match &self.engine {
            Engine::None => 0,
            Engine::OnePass(patterns) => patterns.iter().map(|pattern| pattern.groups.len()).max().unwrap_or(0),
            Engine::Posix(patterns) => patterns.iter().map(Backtracker::group_count).max().unwrap_or(0),
            Engine::Perl(patterns) => patterns.iter().map(Perl::group_count).max().unwrap_or(0),
            Engine::Rust(cached) => cached.regex.captures_len() - 1,
        }
    }

    /// Whether the groups of a match depend on the rest of its line.
    pub fn needs_line(&self) -> bool {
        !matches!(self.engine, Engine::None | Engine::OnePass(_))
    }

    /// Puts in `out`, which is empty, the groups of the match that a search of `text` from `from` gave.
    #[inline]
    pub fn groups(&self, text: &[u8], from: usize, hit: Hit, out: &mut Groups) -> Result<(), &'static str> {
        let strips_return = || self.strips_return.get(hit.needle.index()) == Some(&true);
        let text = text.strip_suffix(b"\r").filter(|line| hit.end <= line.len() && strips_return()).unwrap_or(text);
        let has_return = |_: &_| text[hit.start..text.len().min(hit.end + 1)].contains(&b'\r');
        match self.beside_returns.as_ref().filter(has_return).unwrap_or(&self.engine) {
            Engine::None => {}
            Engine::OnePass(patterns) => {
                let pattern = &patterns[hit.needle.index()];
                pattern.groups.iter().for_each(|_| out.push(None));
                let _ = pattern.match_at(&text[..hit.end], hit.start, out);
            }
            Engine::Posix(patterns) => out.extend(patterns[hit.needle.index()].groups(text, hit.start..hit.end)?),
            Engine::Perl(patterns) => out.extend(patterns[hit.needle.index()].groups(text, from, hit.end)?),
            Engine::Rust(cached) => cached.with_cache(|regex, cache| {
                let mut slots: smallvec::SmallVec<[_; 16]> = smallvec::smallvec![None; regex.group_info().slot_len()];
                let input = Input::new(text).span(hit.start..hit.end).anchored(Anchored::Yes);
                regex.search_slots_with(cache, &input, &mut slots);
                out.extend(slots.as_chunks().0.iter().skip(1).map(|&[start, end]| Some(start?.get()..end?.get())));
            }),
        }
        Ok(())
    }
}
