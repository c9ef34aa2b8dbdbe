//! Lets an automaton say which lines a Perl pattern selects, where the pattern is regular and backtracking is slow.

use std::sync::OnceLock;

use bstr::ByteSlice;
use regex_syntax::hir::ClassUnicode;

use super::lazy_dfa::LazyDfa;
use super::perl::Perl;
use super::{Verified, Verifier};
use crate::matcher::regex::syntax::ast::Node;
use crate::matcher::regex::syntax::classes::Semantics;
use crate::matcher::{Characters, Hit};

/// An automaton is built on the stack of a worker, which has room for an approximation of this depth.
const MAX_DEPTH: usize = 100;
/// For a smaller pattern, PCRE2's machine code finds a match sooner than an automaton's two passes.
const LARGE_PATTERN: u64 = 200;
/// A line is tested for ASCII once for each match, so a longer one is left to PCRE2.
const SHORT_LINE: usize = 4 << 10;

/// The engine that finds where matches start and end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SpanEngine {
    Pcre2,
    Automaton,
}

impl SpanEngine {
    pub fn for_pattern(pattern: &[u8], approximation: &Node) -> Self {
        if approximation.size() >= LARGE_PATTERN && has_same_preferences(pattern, approximation) {
            Self::Automaton
        } else {
            Self::Pcre2
        }
    }
}

/// Whether an automaton prefers the match that PCRE2 does. An approximation takes every repetition for greedy, and the two
/// end a loop differently after a round that took nothing.
pub(crate) fn has_same_preferences(pattern: &[u8], approximation: &Node) -> bool {
    let has_lazy = pattern.windows(2).any(|pair| matches!(pair, [b'*' | b'+' | b'?' | b'}', b'?']));
    let sets_ungreedy = |group: &[u8]| group.iter().take_while(|byte| !b":)".contains(byte)).any(|&flag| flag == b'U');
    let has_empty_round = |node: &Node| matches!(node, Node::Repetition(inside, bounds) if bounds.max != Some(1) && inside.may_be_empty());
    !has_lazy && !pattern.split_str("(?").skip(1).any(sets_ungreedy) && !approximation.has(&has_empty_round)
}

pub(crate) struct PerlWithDfa {
    span_engine: SpanEngine,
    perl: Perl,
    approximation: Node,
    semantics: Semantics,
    /// For the lines in which every character is one byte, where the approximation is exact.
    exact: OnceLock<LazyDfa>,
    /// For the other lines, where PCRE2 has its own idea of a word. It matches wherever the pattern does, and more.
    widened: OnceLock<LazyDfa>,
}

/// Whether the approximation says all that its pattern does, and has a loop that a backtracker would try in many ways.
pub(crate) fn suits(approximation: &Node) -> bool {
    let is_loop = |node: &Node| matches!(node, Node::Repetition(_, bounds) if bounds.max.is_none());
    let multiplies = |node: &Node| match node {
        Node::Alternation(_) => true,
        Node::Repetition(inside, bounds) => bounds.max != Some(1) && inside.has(&is_loop),
        _ => false,
    };
    // A pattern that may be empty stays with PCRE2. GNU grep's tests expect `((a+)*)+$` to reach its limit, as in grep.
    approximation.depth() <= MAX_DEPTH
        && approximation.is_complete()
        && !approximation.may_be_empty()
        && approximation.has(&is_loop)
        && approximation.has(&multiplies)
}

fn without_word_assertions(node: &Node) -> Node {
    node.map_leaves(&|leaf| if leaf.has_word_assertion() { Node::EMPTY } else { leaf.clone() })
}

/// The regex-syntax crate takes a start that all branches share out of an alternation, which changes the order in which
/// their matches are tried. A last branch that matches nothing shares no start.
fn with_order_kept(node: &Node) -> Node {
    let children = node.children().iter().map(with_order_kept);
    match node {
        Node::Alternation(_) => Node::Alternation(children.chain([Node::Class(ClassUnicode::empty())]).collect()),
        Node::Concatenation(_) | Node::Group(_) => Node::Concatenation(children.collect()),
        Node::Repetition(_, bounds) => Node::Repetition(Node::Concatenation(children.collect()).into(), *bounds),
        leaf => leaf.clone(),
    }
}

impl PerlWithDfa {
    pub fn new(perl: Perl, approximation: Node, semantics: Semantics, span_engine: SpanEngine) -> Self {
        let approximation =
            if span_engine == SpanEngine::Automaton { with_order_kept(&approximation) } else { approximation };
        Self { span_engine, perl, approximation, semantics, exact: OnceLock::new(), widened: OnceLock::new() }
    }

    fn automaton(&self, tree: Node) -> LazyDfa {
        LazyDfa::new(&[tree], vec![self.perl.id], self.semantics)
    }

    fn exact_for(&self, line: &[u8]) -> Option<&LazyDfa> {
        (self.semantics.characters == Characters::Bytes || line.is_ascii())
            .then(|| self.exact.get_or_init(|| self.automaton(self.approximation.clone())))
    }

    /// `None` if PCRE2 must decide.
    fn decide(&self, line: &[u8]) -> Verified<Option<bool>> {
        if let Some(exact) = self.exact_for(line) {
            return exact.selects(line).map(Some);
        }
        let may_match =
            self.widened.get_or_init(|| self.automaton(without_word_assertions(&self.approximation))).selects(line)?;
        Ok((!may_match).then_some(false))
    }
}

impl Verifier for PerlWithDfa {
    fn selects(&self, line: &[u8]) -> Verified<bool> {
        self.decide(line)?.map_or_else(|| self.perl.selects(line), Ok)
    }

    fn find(&self, line: &[u8], from: usize) -> Verified<Option<Hit>> {
        if self.span_engine == SpanEngine::Automaton
            && line.len() <= SHORT_LINE
            && let Some(exact) = self.exact_for(line)
        {
            return Ok(exact.preferred(line, from));
        }
        if from == 0 && self.decide(line)? == Some(false) { Ok(None) } else { self.perl.find(line, from) }
    }
}
