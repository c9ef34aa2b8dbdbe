//! Lets an automaton say which lines a Perl pattern selects, where the pattern is regular and backtracking is slow.

use std::sync::OnceLock;

use super::lazy_dfa::LazyDfa;
use super::perl::Perl;
use super::{Verified, Verifier};
use crate::matcher::regex::syntax::ast::Node;
use crate::matcher::regex::syntax::classes::Semantics;
use crate::matcher::{Characters, Hit, NeedleId};

pub(crate) struct PerlWithDfa {
    perl: Perl,
    outline: Node,
    semantics: Semantics,
    /// For the lines in which every character is one byte, where the outline is exact.
    exact: OnceLock<LazyDfa>,
    /// For the other lines, where PCRE2 has its own idea of a word. It matches wherever the pattern does, and more.
    widened: OnceLock<LazyDfa>,
}

/// Whether the outline says all that its pattern does, and has a loop that a backtracker would try in many ways.
pub(crate) fn suits(outline: &Node) -> bool {
    let is_loop = |node: &Node| matches!(node, Node::Repetition(_, bounds) if bounds.max.is_none());
    let multiplies = |node: &Node| match node {
        Node::Alternation(_) => true,
        Node::Repetition(inside, bounds) => bounds.max != Some(1) && inside.has(&is_loop),
        _ => false,
    };
    // A pattern that may be empty stays with PCRE2. GNU grep's tests expect `((a+)*)+$` to reach its limit, as in grep.
    outline.is_complete() && !outline.may_be_empty() && outline.has(&is_loop) && outline.has(&multiplies)
}

fn without_word_assertions(node: &Node) -> Node {
    node.map_leaves(&|leaf| if leaf.has_word_assertion() { Node::EMPTY } else { leaf.clone() })
}

impl PerlWithDfa {
    pub fn new(perl: Perl, outline: Node, semantics: Semantics) -> Self {
        Self { perl, outline, semantics, exact: OnceLock::new(), widened: OnceLock::new() }
    }

    /// `None` if PCRE2 must decide.
    fn decide(&self, line: &[u8]) -> Verified<Option<bool>> {
        let dfa = |tree| LazyDfa::new(&[tree], vec![NeedleId::default()], self.semantics);
        if self.semantics.characters == Characters::Bytes || line.is_ascii() {
            return self.exact.get_or_init(|| dfa(self.outline.clone())).selects(line).map(Some);
        }
        let may_match = self.widened.get_or_init(|| dfa(without_word_assertions(&self.outline))).selects(line)?;
        Ok((!may_match).then_some(false))
    }
}

impl Verifier for PerlWithDfa {
    fn selects(&self, line: &[u8]) -> Verified<bool> {
        self.decide(line)?.map_or_else(|| self.perl.selects(line), Ok)
    }

    fn find(&self, line: &[u8], from: usize) -> Verified<Option<Hit>> {
        if from == 0 && self.decide(line)? == Some(false) { Ok(None) } else { self.perl.find(line, from) }
    }
}
