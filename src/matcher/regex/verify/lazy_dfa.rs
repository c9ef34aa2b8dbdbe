//! Verifies lines by lazy DFAs, in linear time and bounded memory.
//!
//! One reads on to the end of some leftmost match, one back to its start, and one on to its furthest end. Where the
//! prefix prefilter of the patterns soon shows the start, the last is enough.

use std::cell::{RefCell, RefMut};
use std::sync::OnceLock;

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{self, Hir};
use thread_local::ThreadLocal;

use super::alphabet::Alphabet;
use super::{Verified, Verifier};
use crate::matcher::regex::prefilter::inner_literal::InnerLiteral;
use crate::matcher::regex::prefilter::prefix::PrefixPrefilter;
use crate::matcher::regex::syntax::ast::{Look, Node};
use crate::matcher::regex::syntax::classes::Semantics;
use crate::matcher::{Hit, NeedleId};

const NEVER_GIVES_UP: &str = "a lazy DFA with no limits and no quit bytes always goes on";

/// How many starts are tried by the last pass alone. Each may read the rest of the line, so they must be few.
const GUESSES: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    Leftmost,
    Back,
    Longest,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Until {
    FirstMatch,
    Dead,
}

type Caches = [Option<Cache>; 3];

pub(crate) struct LazyDfa {
    alphabet: Alphabet,
    prefix: Option<Box<PrefixPrefilter>>,
    inner: Option<Box<InnerLiteral>>,
    patterns: Vec<Hir>,
    ids: Vec<NeedleId>,
    /// By [`Pass`]. Most searches need only the first.
    machines: [OnceLock<DFA>; 3],
    /// Boxed, so that no two threads write to one cache line.
    caches: ThreadLocal<Box<RefCell<Caches>>>,
}

fn translate(tree: &Node, alphabet: &Alphabet) -> Hir {
    tree.to_hir(&|leaf| match leaf {
        Node::Class(class) => alphabet.class(class),

        Node::Look(look) => Hir::look(match look {
            Look::LineStart => hir::Look::Start,
            Look::LineEnd => hir::Look::End,
            Look::AfterLoneReturn => unreachable!("this automaton is given one line at a time"),
            Look::WordStart => hir::Look::WordStartAscii,
            Look::WordEnd => hir::Look::WordEndAscii,
            Look::WordBoundary => hir::Look::WordAscii,
            Look::NotWordBoundary => hir::Look::WordAsciiNegate,
            Look::NoWordBefore => hir::Look::WordStartHalfAscii,
            Look::NoWordAfter => hir::Look::WordEndHalfAscii,
        }),
        _ => unreachable!("no automaton is given it"),
    })
}

impl LazyDfa {
    pub fn new(trees: &[Node], ids: Vec<NeedleId>, semantics: Semantics) -> Self {
        let alphabet = Alphabet::new(trees, semantics);
        let patterns = trees.iter().map(|tree| translate(tree, &alphabet)).collect();
        let prefix = PrefixPrefilter::new(trees, semantics).map(Box::new);
        let inner = InnerLiteral::new(trees, semantics).map(Box::new);
        Self { alphabet, prefix, inner, patterns, ids, machines: Default::default(), caches: ThreadLocal::new() }
    }

    /// Builds now, on this thread's stack, what would otherwise wait until it is needed.
    pub fn finished(self) -> Self {
        for pass in [Pass::Leftmost, Pass::Back, Pass::Longest] {
            self.machine(pass);
        }
        self
    }

    fn machine(&self, pass: Pass) -> &DFA {
        self.machines[pass as usize].get_or_init(|| {
            let either = || Hir::alternation(self.patterns.clone());
            let is_anchored = |pattern: &Hir| pattern.properties().look_set_prefix().contains(hir::Look::Start);
            let patterns = match pass {
                Pass::Leftmost if !self.patterns.iter().all(is_anchored) => {
                    let skip = hir::Repetition { min: 0, max: None, greedy: false, sub: self.alphabet.any().into() };
                    &[Hir::concat(vec![Hir::repetition(skip), either()])]
                }
                Pass::Leftmost | Pass::Back => &[either()],
                Pass::Longest => &self.patterns[..],
            };
            let config = thompson::Config::new().utf8(false).which_captures(WhichCaptures::None);
            let nfa =
                thompson::Compiler::new().configure(config.reverse(pass == Pass::Back)).build_many_from_hir(patterns);
            let kind = if pass == Pass::Leftmost { MatchKind::LeftmostFirst } else { MatchKind::All };
            let config = DFA::config().match_kind(kind).skip_cache_capacity_check(true);
            let nfa = nfa.expect("the patterns' size has been checked");
            DFA::builder().configure(config).build_from_nfa(nfa).expect(NEVER_GIVES_UP)
        })
    }

    #[inline]
    fn caches(&self) -> RefMut<'_, Caches> {
        self.caches.get_or_default().borrow_mut()
    }

    /// The first place, from `from` on, at which a match may start.
    #[inline]
    fn skip(&self, line: &[u8], from: usize) -> Option<usize> {
        let from = self.inner.as_ref().map_or(Some(from), |inner| inner.find(line, from))?;
        self.prefix.as_ref().map_or(Some(from), |prefix| prefix.find(line, from))
    }

    #[inline(always)]
    fn longest(&self, caches: &mut Caches, line: &[u8], start: usize) -> Option<Hit> {
        let (end, pattern) = self.forwards(Pass::Longest, Until::Dead, caches, line, start)?;
        Some(Hit::exact(start..end, self.ids[pattern]))
    }

    #[inline(always)]
    fn leftmost(&self, line: &[u8], from: usize) -> Option<Hit> {
        let mut from = self.skip(line, from)?;
        let caches = &mut self.caches();
        for _ in 0..if self.prefix.is_some() { GUESSES } else { 0 } {
            match self.longest(caches, line, from) {
                None => from = self.skip(line, from + 1)?,
                found => return found,
            }
        }
        let (end, _) = self.forwards(Pass::Leftmost, Until::Dead, caches, line, from)?;
        let start = self.backwards(caches, line, from, end);
        self.longest(caches, line, start)
    }

    /// The leftmost match of the first pattern that a backtracker would find, which need not be the longest.
    #[cfg(feature = "fs")]
    pub fn preferred(&self, line: &[u8], from: usize) -> Option<Hit> {
        let from = self.skip(line, from)?;
        let caches = &mut self.caches();
        let (end, _) = self.forwards(Pass::Leftmost, Until::Dead, caches, line, from)?;
        Some(Hit::exact(self.backwards(caches, line, from, end)..end, self.ids[0]))
    }

    /// Starts a pass next to a character whose code has the byte `behind`.
    #[inline(always)]
    fn start<'a>(&'a self, pass: Pass, caches: &'a mut Caches, behind: Option<u8>) -> DfaRun<'a> {
        let dfa = self.machine(pass);
        let cache = caches[pass as usize].get_or_insert_with(|| dfa.create_cache());
        let config = start::Config::new().anchored(Anchored::Yes).look_behind(behind);
        DfaRun { state: dfa.start_state(cache, &config).expect(NEVER_GIVES_UP), dfa, cache }
    }

    /// The last place at which a pass from `at` matched, and the first pattern that did so there.
    #[inline(always)]
    fn forwards(
        &self,
        pass: Pass,
        until: Until,
        caches: &mut Caches,
        line: &[u8],
        mut at: usize,
    ) -> Option<(usize, usize)> {
        let alphabet = &self.alphabet;
        let mut found = None;
        let mut dfa_run = self.start(pass, caches, (at > 0).then(|| alphabet.before(line, at).0[0]));
        while at < line.len() {
            at += dfa_run.run(line[at..line.len() - 1].iter().map_while(|&byte| alphabet.ascii(byte)));
            let (code, length) = alphabet.after(line, at);
            // A match shows one byte late.
            dfa_run.step(code[0]);
            if dfa_run.state.is_tagged() {
                if let Some(pattern) = dfa_run.pattern() {
                    found = Some((at, pattern));
                }
                if dfa_run.state.is_dead() || until == Until::FirstMatch {
                    return found;
                }
            }
            if alphabet.width > 1 {
                code[1..alphabet.width].iter().for_each(|&byte| dfa_run.step(byte));
            }
            at += length;
        }
        dfa_run.end();
        dfa_run.pattern().map(|pattern| (at, pattern)).or(found)
    }

    /// The first start, from `from` on, of a match that ends at `at`.
    fn backwards(&self, caches: &mut Caches, line: &[u8], from: usize, mut at: usize) -> usize {
        let alphabet = &self.alphabet;
        let mut found = at;
        let mut dfa_run = self.start(Pass::Back, caches, (at < line.len()).then(|| alphabet.after(line, at).0[0]));
        while at > 0 {
            let (code, length) = alphabet.before(line, at);
            dfa_run.step(code[alphabet.width - 1]);
            if dfa_run.state.is_match() {
                found = at;
            }
            if at < from + length || dfa_run.state.is_dead() {
                return found;
            }
            code[..alphabet.width - 1].iter().rev().for_each(|&byte| dfa_run.step(byte));
            at -= length;
        }
        dfa_run.end();
        if dfa_run.state.is_match() { 0 } else { found }
    }
}

struct DfaRun<'a> {
    dfa: &'a DFA,
    cache: &'a mut Cache,
    state: LazyStateID,
}

impl DfaRun<'_> {
    #[inline(always)]
    fn step(&mut self, byte: u8) {
        self.state = self.dfa.next_state(self.cache, self.state, byte).expect(NEVER_GIVES_UP);
    }

    /// Takes the steps that are already known and lead to no match and no dead end, and says how many that was.
    #[inline(always)]
    fn run(&mut self, codes: impl Iterator<Item = u8>) -> usize {
        let (mut state, mut taken) = (self.state, 0);
        for code in codes.take_while(|_| !self.state.is_tagged()) {
            let next = self.dfa.next_state_untagged(self.cache, state, code);
            if next.is_tagged() {
                break;
            }
            (state, taken) = (next, taken + 1);
        }
        self.state = state;
        taken
    }

    #[inline]
    fn end(&mut self) {
        self.state = self.dfa.next_eoi_state(self.cache, self.state).expect(NEVER_GIVES_UP);
    }

    /// The first of the patterns that have just matched.
    #[inline(always)]
    fn pattern(&self) -> Option<usize> {
        let Self { dfa, cache, state } = self;
        match dfa.pattern_len() {
            _ if !state.is_match() => None,
            1 => Some(0),
            _ => (0..dfa.match_len(cache, *state))
                .map(|number| dfa.match_pattern(cache, *state, number).as_usize())
                .min(),
        }
    }
}

impl Verifier for LazyDfa {
    fn selects(&self, line: &[u8]) -> Verified<bool> {
        let search = |from| self.forwards(Pass::Leftmost, Until::FirstMatch, &mut self.caches(), line, from);
        Ok(self.skip(line, 0).and_then(search).is_some())
    }

    fn find(&self, line: &[u8], from: usize) -> Verified<Option<Hit>> {
        Ok(self.leftmost(line, from))
    }
}
