//! The bytes that a match can have at each of its first positions. They lead an automaton to where it is needed.

use regex_syntax::hir::ClassUnicode;
use regex_syntax::utf8::Utf8Sequences;

use crate::matcher::Characters;
use crate::matcher::regex::syntax::ast::{Bounds, Node};
use crate::matcher::regex::syntax::classes::{Semantics, members};

/// A bit for each of the first positions of a match.
type Positions = u16;

/// Nested repetitions could take any number of visits, so a pattern that needs more than these has no prefix prefilter.
const MAX_VISITS: usize = 4000;

/// A class whose UTF-8 has more forms than this is taken to hold every character outside ASCII.
const MAX_FORMS: usize = 16;

pub(crate) struct PrefixPrefilter {
    /// For each byte, the positions in the prefix at which it can stand.
    table: [Positions; 256],
    length: usize,
}

struct Tracer {
    table: [Positions; 256],
    semantics: Semantics,
    visits_left: usize,
}

impl Tracer {
    /// Notes the bytes of a node that starts at any of `at`, and says where it can end.
    fn trace(&mut self, node: &Node, mut at: Positions) -> Option<Positions> {
        self.visits_left = self.visits_left.checked_sub(1)?;
        match node {
            _ if at == 0 => Some(0),
            Node::Class(class) => Some(self.class(class, at)),
            Node::Look(_) | Node::Widened => Some(at),
            Node::Group(node) => self.trace(node, at),
            Node::Concatenation(nodes) => nodes.iter().try_fold(at, |at, node| self.trace(node, at)),
            Node::Alternation(nodes) => nodes.iter().try_fold(0, |all, node| Some(all | self.trace(node, at)?)),
            Node::Repetition(node, Bounds { min, max }) => {
                // Each copy moves the positions on or adds to them, so more copies than positions change nothing.
                for _ in 0..Positions::BITS.min(*min) {
                    at = self.trace(node, at)?;
                }
                for _ in 0..Positions::BITS.min(max.map_or(u32::MAX, |max| max - min)) {
                    let further = at | self.trace(node, at)?;
                    if std::mem::replace(&mut at, further) == further {
                        break;
                    }
                }
                Some(at)
            }
            Node::InvalidByte(_) | Node::BackReference(_) | Node::Unknown => None,
        }
    }

    fn class(&mut self, class: &ClassUnicode, at: Positions) -> Positions {
        let are_bytes = self.semantics.characters == Characters::Bytes;
        members(class)
            .map_while(|c| u8::try_from(c).ok().filter(|byte| are_bytes || byte.is_ascii()))
            .for_each(|byte| self.table[usize::from(byte)] |= at);
        if are_bytes || class.is_ascii() {
            return at << 1;
        }
        let wide = class.iter().filter(|range| !range.end().is_ascii());
        let forms = wide.flat_map(|range| Utf8Sequences::new(range.start().max('\u{80}'), range.end()));
        let forms = Vec::from_iter(forms.take(MAX_FORMS + 1));
        if forms.len() <= MAX_FORMS {
            let mut ends = if class.ranges()[0].start().is_ascii() { at << 1 } else { 0 };
            for form in forms {
                for (place, bytes) in form.as_slice().iter().enumerate() {
                    self.table[bytes.start.into()..=bytes.end.into()]
                        .iter_mut()
                        .for_each(|positions| *positions |= at << place);
                }
                ends |= at << form.len();
            }
            return ends;
        }
        let inside = at << 1 | at << 2 | at << 3;
        self.table[0x80..0xc0].iter_mut().for_each(|positions| *positions |= inside);
        self.table[0xc0..].iter_mut().for_each(|positions| *positions |= at);
        inside | at << 4
    }
}

impl PrefixPrefilter {
    /// `None` if a match may be empty.
    pub fn new(trees: &[Node], semantics: Semantics) -> Option<Self> {
        let mut tracer = Tracer { table: [0; 256], semantics, visits_left: MAX_VISITS };
        let ends = trees.iter().try_fold(0, |all, tree| Some(all | tracer.trace(tree, 1)?))?;
        Some(Self { table: tracer.table, length: ends.trailing_zeros() as usize }).filter(|prefix| prefix.length > 0)
    }

    /// No match is shorter.
    #[cfg(feature = "fs")]
    pub fn length(&self) -> usize {
        self.length
    }

    /// The first place, from `from` on, at which a match may start.
    #[inline]
    pub fn find(&self, line: &[u8], from: usize) -> Option<usize> {
        let last = 1 << (self.length - 1);
        let mut alive = 0_u32;
        let completes = |&byte: &u8| {
            alive = (2 * alive + 1) & u32::from(self.table[usize::from(byte)]);
            alive & last != 0
        };
        line[from..].iter().position(completes).map(|end| from + end + 1 - self.length)
    }
}
