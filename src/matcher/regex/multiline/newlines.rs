//! Works out which line ends of a text a match can hold, so that a search across lines can be confined and split.

use regex_syntax::hir::ClassUnicode;

use crate::matcher::regex::syntax::ast::{Bounds, Node};
use crate::matcher::regex::syntax::classes::{holds, members};
use crate::simd::ByteSet;

/// A greater bound is as good as none.
const MAX_BOUND: u64 = 64;

/// What is known of the line ends in a node's matches. `first` and `last` are the sets of Glushkov's construction.
#[derive(Clone, Copy, Default)]
pub(crate) struct Newlines {
    /// How many a match holds at most. `None` if there is no small bound.
    pub most: Option<u64>,
    first: ByteSet,
    last: ByteSet,
    is_nullable: bool,
    /// The bytes of a match that can stand just before a line end in it, and just after one.
    before: ByteSet,
    after: ByteSet,
}

/// The bytes that a member of the class can start or end with, and more.
fn bytes_of(class: &ClassUnicode) -> ByteSet {
    let high = (0x80..=0xff).filter(|_| !class.is_ascii());
    members(class).take_while(char::is_ascii).map(|c| c as u8).chain(high).collect()
}

impl Newlines {
    pub fn of(node: &Node, terminator: u8) -> Self {
        let empty = Self { most: Some(0), is_nullable: true, ..Self::default() };
        let of = |node| Self::of(node, terminator);
        let single = |bytes: ByteSet, count| Self { most: Some(count), first: bytes, last: bytes, ..Self::default() };
        match node {
            Node::Class(class) => single(bytes_of(class), holds(class, terminator.into()).into()),
            Node::InvalidByte(byte) => single([*byte].into_iter().collect(), 0),
            Node::Look(_) | Node::Widened => empty,
            Node::Group(node) => of(node),
            Node::Concatenation(nodes) => nodes.iter().fold(empty, |all, node| all.then(of(node), terminator)),
            Node::Alternation(nodes) => nodes.iter().map(of).reduce(Self::or).unwrap_or(empty),
            Node::Repetition(node, Bounds { min, max }) => {
                let once = of(node);
                let most = if once.most == Some(0) {
                    Some(0)
                } else {
                    once.most.zip(*max).map(|(each, copies)| each * u64::from(copies))
                };
                let repeated = if *max == Some(1) { once } else { once.then(once, terminator) };
                Self {
                    most: most.filter(|&most| most <= MAX_BOUND),
                    is_nullable: once.is_nullable || *min == 0,
                    ..repeated
                }
            }
            Node::BackReference(_) | Node::Unknown => {
                let all = ByteSet::default().complement();
                Self { most: None, first: all, last: all, is_nullable: true, before: all, after: all }
            }
        }
    }

    fn or(self, other: Self) -> Self {
        Self {
            most: self.most.zip(other.most).map(|(a, b)| a.max(b)),
            first: self.first.union(other.first),
            last: self.last.union(other.last),
            is_nullable: self.is_nullable || other.is_nullable,
            before: self.before.union(other.before),
            after: self.after.union(other.after),
        }
    }

    fn then(self, next: Self, terminator: u8) -> Self {
        let only_if = |condition: bool, set: ByteSet| if condition { set } else { ByteSet::default() };
        Self {
            most: self.most.zip(next.most).map(|(a, b)| a + b).filter(|&most| most <= MAX_BOUND),
            first: self.first.union(only_if(self.is_nullable, next.first)),
            last: next.last.union(only_if(next.is_nullable, self.last)),
            is_nullable: self.is_nullable && next.is_nullable,
            before: self.before.union(next.before).union(only_if(next.first.has(terminator), self.last)),
            after: self.after.union(next.after).union(only_if(self.last.has(terminator), next.first)),
        }
    }

    /// Whether the bytes around the terminator at `at` prove that no match holds it.
    pub fn excludes(&self, text: &[u8], at: usize) -> bool {
        let can_enter = self.first.has(text[at]) || at > 0 && self.before.has(text[at - 1]);
        let can_leave = self.last.has(text[at]) || text.get(at + 1).is_none_or(|&next| self.after.has(next));
        !(can_enter && can_leave)
    }

    /// Whether no match is empty, and none goes on into a line that starts with this byte.
    pub fn ends_before(&self, next: u8) -> bool {
        !self.is_nullable && !self.after.has(next)
    }

    /// Whether there is a bound, or most line ends of ordinary text are excluded.
    pub fn is_selective(&self, terminator: u8) -> bool {
        let is_narrow = |set: ByteSet, edge: ByteSet| !edge.has(terminator) && (b' '..=b'~').any(|byte| !set.has(byte));
        self.most.is_some() || is_narrow(self.before, self.first) || is_narrow(self.after, self.last)
    }
}
