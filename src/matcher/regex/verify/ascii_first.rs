//! Spares a short search of ASCII text the automaton for all of Unicode, which takes longer to build than to use.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::lazy_dfa::LazyDfa;
use super::{Verified, Verifier};
use crate::matcher::regex::syntax::ast::Node;
use crate::matcher::regex::syntax::classes::Semantics;
use crate::matcher::{Characters, Hit, NeedleId};

/// After lines with this many bytes in all, the search is long enough to pay for the full automaton.
const ASCII_BYTES: usize = 4 << 10;

pub(crate) struct AsciiFirst {
    trees: Vec<Node>,
    ids: Vec<NeedleId>,
    semantics: Semantics,
    ascii: OnceLock<LazyDfa>,
    ascii_bytes_left: AtomicUsize,
    full: OnceLock<LazyDfa>,
}

impl AsciiFirst {
    /// Whether a pattern has a class of so many ranges that it is slow to build, as `\w` is.
    pub fn suits(tree: &Node) -> bool {
        tree.has_word_assertion() || tree.has(&|node| matches!(node, Node::Class(class) if class.ranges().len() > 64))
    }

    pub fn new(trees: Vec<Node>, ids: Vec<NeedleId>, semantics: Semantics) -> Self {
        let ascii_bytes_left = ASCII_BYTES.into();
        Self { trees, ids, semantics, ascii: OnceLock::new(), ascii_bytes_left, full: OnceLock::new() }
    }

    #[inline]
    fn automaton_for(&self, line: &[u8]) -> &LazyDfa {
        self.full.get().unwrap_or_else(|| self.build_for(line))
    }

    #[cold]
    fn build_for(&self, line: &[u8]) -> &LazyDfa {
        let is_early = self.ascii_bytes_left.try_update(Relaxed, Relaxed, |left| left.checked_sub(line.len() + 1));
        if is_early.is_err() || !line.is_ascii() {
            return self.full.get_or_init(|| LazyDfa::new(&self.trees, self.ids.clone(), self.semantics));
        }
        self.ascii.get_or_init(|| {
            let trees = Vec::from_iter(self.trees.iter().map(Node::in_ascii));
            LazyDfa::new(&trees, self.ids.clone(), Semantics { characters: Characters::Bytes, ..self.semantics })
        })
    }
}

impl Verifier for AsciiFirst {
    fn selects(&self, line: &[u8]) -> Verified<bool> {
        self.automaton_for(line).selects(line)
    }

    fn find(&self, line: &[u8], from: usize) -> Verified<Option<Hit>> {
        self.automaton_for(line).find(line, from)
    }
}

#[test]
fn the_full_automaton_is_built_only_for_other_characters_or_much_text() {
    use crate::matcher::{Case, Kind, Needles, PosixSyntax, Query};

    let needles = Needles::from_list([r"\<k\w+"]).unwrap();
    let query = Query { kind: Kind::Pattern(PosixSyntax::Extended), case: Case::Fold, ..Query::new(needles) };
    for (line, end) in [("a \u{212a}é".into(), 7), (format!("a Ke{}", " ".repeat(ASCII_BYTES)), 4)] {
        let ids = vec![NeedleId(0)];
        let verifier =
            AsciiFirst::new(crate::matcher::regex::patterns::trees(&query, &ids), ids, Semantics::of(&query));
        let find = |line: &str| verifier.find(line.as_bytes(), 0).unwrap().map(|hit| hit.start..hit.end);
        assert_eq!((find("ok Key_1."), verifier.full.get().is_some()), (Some(3..8), false));
        assert_eq!((find(&line), verifier.full.get().is_some()), (Some(2..end), true));
    }
}
