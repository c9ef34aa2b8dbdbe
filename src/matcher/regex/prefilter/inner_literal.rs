//! Leads an automaton to the neighbourhood of a literal that every match holds, as `ness` in `[a-z]+ness`.

use memchr::memmem::Finder;

use super::literals;
use crate::matcher::regex::syntax::ast::Node;
use crate::matcher::regex::syntax::classes::{Semantics, members};
use crate::matcher::{Characters, Folding};

/// A shorter literal is likely to be so common that looking for it costs more than it saves.
const LEAST_BYTES: usize = 3;

pub(crate) struct InnerLiteral {
    finder: Finder<'static>,
    /// Which bytes some match may hold.
    may_hold: [bool; 256],
}

impl InnerLiteral {
    /// `None` unless there is one pattern, with a literal of a few bytes.
    pub fn new(trees: &[Node], semantics: Semantics) -> Option<Self> {
        let [tree] = trees else { return None };
        if semantics.literal_case != Folding::Exact || tree.has_invalid_bytes() {
            return None;
        }
        let lists = literals::lists(&literals::required(tree, semantics)?);
        let literal = lists
            .iter()
            .find(|list| list.len() == 1)
            .map(|list| &list[0])
            .filter(|literal| literal.len() >= LEAST_BYTES)?;
        let mut may_hold = [false; 256];
        tree.walk(&mut |node| {
            let Node::Class(class) = node else { return };
            members(class).map_while(|c| u8::try_from(c).ok()).for_each(|byte| may_hold[usize::from(byte)] = true);
            if semantics.characters == Characters::Utf8 && !class.is_ascii() {
                may_hold[0x80..].fill(true);
            }
        });
        Some(Self { finder: Finder::new(literal).into_owned(), may_hold })
    }

    /// The first place, from `from` on, at which a match may start. A match cannot end before the literal's first
    /// occurrence, so it starts after the last byte before that which no match holds.
    #[inline]
    pub fn find(&self, line: &[u8], from: usize) -> Option<usize> {
        let rest = &line[from..];
        let before = &rest[..self.finder.find(rest)?];
        Some(from + before.iter().rposition(|&byte| !self.may_hold[usize::from(byte)]).map_or(0, |at| at + 1))
    }
}
