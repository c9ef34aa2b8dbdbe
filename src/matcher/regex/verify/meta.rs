//! Verifies with the meta engine of `regex-automata`: Rust's syntax, and regular patterns across lines.

use std::cell::RefCell;
use std::ops::Range;

use regex_automata::meta::{self, Cache};
use regex_automata::nfa::thompson::WhichCaptures;
use regex_automata::{Anchored, Input, MatchKind};
use regex_syntax::hir::Hir;
use thread_local::ThreadLocal;

use super::{Verified, Verifier};
use crate::matcher::regex::prefilter::prefix::PrefixPrefilter;
use crate::matcher::regex::syntax::classes::Semantics;
use crate::matcher::{Hit, LineEnd, Multiline, NeedleId};

/// A lazy DFA whose cache keeps filling falls back on a far slower engine. The cache grows only as it is used.
const CACHE_BYTES: usize = 32 << 20;

/// The engine's own prefilters are faster than the prefix prefilter, once they have this far to go.
const PREFIX_REACH: usize = 256;

/// A regex, with a cache for each thread that is quicker to reach than its own pool.
pub(crate) struct CachedRegex {
    pub regex: meta::Regex,
    caches: ThreadLocal<Box<RefCell<Cache>>>,
}

impl CachedRegex {
    pub fn new(patterns: &[Hir], config: meta::Config) -> Self {
        let config = config.utf8_empty(false).nfa_size_limit(None).hybrid_cache_capacity(CACHE_BYTES);
        let regex = meta::Builder::new().configure(config).build_many_from_hir(patterns);
        Self { regex: regex.expect("the patterns' size has been checked"), caches: ThreadLocal::new() }
    }

    #[inline]
    pub fn with_cache<T>(&self, search: impl FnOnce(&meta::Regex, &mut Cache) -> T) -> T {
        search(&self.regex, &mut self.caches.get_or(|| Box::new(self.regex.create_cache().into())).borrow_mut())
    }
}

pub(crate) struct Meta {
    first: CachedRegex,
    /// Extends the leftmost match to the longest, as POSIX wants.
    longest: Option<CachedRegex>,
    prefix: Option<Box<PrefixPrefilter>>,
    ids: Vec<NeedleId>,
    /// Whether a CR that ends a line is no part of it.
    strips_return: bool,
}

fn config() -> meta::Config {
    meta::Config::new().which_captures(WhichCaptures::Implicit).onepass(false)
}

impl Meta {
    pub fn leftmost_first(patterns: &[Hir], ids: Vec<NeedleId>, semantics: Semantics) -> Self {
        let strips_return = semantics.line_end == LineEnd::Text && semantics.multiline == Multiline::Off;
        Self { first: CachedRegex::new(patterns, config()), longest: None, prefix: None, ids, strips_return }
    }

    /// Where a prefix prefilter shows the start of a match, no search backwards is needed for that.
    pub fn with_prefix(self, prefix: Option<PrefixPrefilter>) -> Self {
        Self { prefix: prefix.map(Box::new), ..self }
    }

    fn starting_at(&self, line: &[u8], start: usize) -> Option<Hit> {
        let input = Input::new(line).range(start..).anchored(Anchored::Yes);
        let end = self.first.with_cache(|regex, cache| regex.search_half_with(cache, &input))?;
        Some(Hit::exact(start..end.offset(), self.ids[end.pattern().as_usize()]))
    }

    pub fn leftmost_longest(patterns: &[Hir], ids: Vec<NeedleId>, semantics: Semantics) -> Self {
        let config = config().line_terminator(semantics.line_end.terminator());
        let longest = CachedRegex::new(patterns, config.clone().match_kind(MatchKind::All).auto_prefilter(false));
        Self {
            first: CachedRegex::new(patterns, config),
            longest: Some(longest),
            prefix: None,
            ids,
            strips_return: false,
        }
    }

    #[inline]
    fn content<'a>(&self, line: &'a [u8]) -> &'a [u8] {
        line.strip_suffix(b"\r").filter(|_| self.strips_return).unwrap_or(line)
    }
}

impl Verifier for Meta {
    fn selects(&self, line: &[u8]) -> Verified<bool> {
        let input = Input::new(self.content(line)).earliest(true);
        Ok(self.first.with_cache(|regex, cache| regex.search_half_with(cache, &input)).is_some())
    }

    fn find(&self, line: &[u8], mut from: usize) -> Verified<Option<Hit>> {
        let line = self.content(line);
        if from > line.len() {
            return Ok(None);
        }
        if let Some(prefix) = &self.prefix {
            let near = &line[..line.len().min(from + PREFIX_REACH)];
            from = match prefix.find(near, from) {
                Some(start) if let Some(hit) = self.starting_at(line, start) => return Ok(Some(hit)),
                Some(start) => start + 1,
                None if near.len() == line.len() => return Ok(None),
                None => near.len() - prefix.length(),
            };
        }
        self.find_within(line, from..line.len())
    }

    fn find_within(&self, text: &[u8], span: Range<usize>) -> Verified<Option<Hit>> {
        let Some(first) =
            self.first.with_cache(|regex, cache| regex.search_with(cache, &Input::new(text).span(span.clone())))
        else {
            return Ok(None);
        };
        let from_start = Input::new(text).span(first.start()..span.end).anchored(Anchored::Yes);
        let longest = self
            .longest
            .as_ref()
            .and_then(|longest| longest.with_cache(|regex, cache| regex.search_half_with(cache, &from_start)));
        let (end, pattern) = longest.map_or((first.end(), first.pattern()), |end| (end.offset(), end.pattern()));
        Ok(Some(Hit::exact(first.start()..end, self.ids[pattern.as_usize()])))
    }
}
