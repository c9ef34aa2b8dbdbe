//! Turns a pattern into formulas that mark the ends of the lines in which it matches.
//!
//! A marker says that the pattern so far matches up to there. Whatever is too hard is widened: it then keeps too many
//! marks, never too few.

use regex_syntax::hir::ClassUnicode;
use regex_syntax::utf8::Utf8Sequences;

use super::formulas::{EVERYWHERE, Formulas, NOWHERE};
use crate::matcher::Characters;
use crate::matcher::edges::ascii_word_bytes;
use crate::matcher::regex::syntax::ast::{Bounds, Look, Node};
use crate::matcher::regex::syntax::classes::{Semantics, members};
use crate::simd::{ByteSet, Formula, StreamId};

/// Past this many formulas, the automaton alone would be as fast, and the rest of a pattern is widened.
const MAX_FORMULAS: usize = 400;
/// A class whose UTF-8 has more forms than this is told by its first bytes alone.
const MAX_FORMS: usize = 4;
/// A repetition that cannot double is spelled out this many times at most.
const MAX_COPIES: u32 = 32;

/// The kinds of character that a window may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum WindowContent {
    /// Only characters of one byte.
    Narrow,
    Any,
}

/// Whether the edges of words are tested. They cost many steps, and seldom rule out much.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    Rough,
    Full,
}

/// The stream that marks the end of each line that may match.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct LineStream {
    pub stream: StreamId,
    /// Whether each of those lines does.
    pub is_exact: bool,
}

pub(crate) fn narrow(
    node: &Node,
    semantics: Semantics,
    text: WindowContent,
    detail: Detail,
    formulas: &mut Formulas,
) -> LineStream {
    let room = formulas.list.len() + MAX_FORMULAS;
    let mut compiler = StreamCompiler { formulas, semantics, text, detail, room, is_exact: true };
    let markers = compiler.node(node, EVERYWHERE, Continuation::Last);
    let markers = compiler.run_on(markers, ByteSet::default().complement());
    let ends = compiler.formulas.line_ends();
    LineStream { stream: compiler.formulas.and(markers, ends), is_exact: compiler.is_exact }
}

/// Whether more of the pattern follows. If not, one way to match is as good as all.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Continuation {
    Inside,
    Last,
}

struct StreamCompiler<'a> {
    formulas: &'a mut Formulas,
    semantics: Semantics,
    text: WindowContent,
    detail: Detail,
    room: usize,
    is_exact: bool,
}

fn continuations() -> ByteSet {
    (0x80..=0xbf).collect()
}

impl StreamCompiler<'_> {
    /// The members of a class that are one byte.
    fn short(&self, class: &ClassUnicode) -> ByteSet {
        let is_short = |c: &char| c.is_ascii() || self.semantics.characters == Characters::Bytes;
        members(class).take_while(is_short).map(|c| c as u8).collect()
    }

    /// The forms that its other members take in the text: a set for each byte.
    fn long(&self, class: &ClassUnicode) -> Vec<Vec<ByteSet>> {
        let ranges = class.iter().filter(|range| self.text == WindowContent::Any && !range.end().is_ascii());
        let forms = ranges.flat_map(|range| Utf8Sequences::new(range.start().max('\u{80}'), range.end()));
        forms.map(|form| form.as_slice().iter().map(|bytes| (bytes.start..=bytes.end).collect()).collect()).collect()
    }

    /// Every byte that a match of the node may hold.
    fn bytes_of(&self, node: &Node) -> ByteSet {
        let mut all = ByteSet::default();
        node.walk(&mut |node| {
            all = match node {
                Node::Class(class) => {
                    self.long(class).into_iter().flatten().fold(all.union(self.short(class)), ByteSet::union)
                }
                Node::InvalidByte(byte) => all.union([*byte].into_iter().collect()),
                Node::BackReference(_) | Node::Unknown => ByteSet::default().complement(),
                _ => all,
            }
        });
        all
    }

    /// The bytes that a node matches, if it always matches just one.
    fn one_byte(&self, node: &Node) -> Option<ByteSet> {
        match node {
            Node::Class(class) if self.text == WindowContent::Narrow || class.is_ascii() => Some(self.short(class)),
            Node::Group(node) => self.one_byte(node),
            Node::Alternation(nodes) => {
                nodes.iter().try_fold(ByteSet::default(), |all, node| Some(all.union(self.one_byte(node)?)))
            }
            _ => None,
        }
    }

    /// The bytes of a node that matches only those.
    fn spelling(&self, node: &Node) -> Option<Vec<u8>> {
        match node {
            Node::Class(class)
                if let [range] = class.ranges()
                    && range.len() == 1 =>
            {
                Some(self.semantics.encode(range.start()))
            }

            _ => None,
        }
    }

    fn class_of(&mut self, mut set: ByteSet) -> StreamId {
        // Bytes that are not in the text may as well be members, if the set is then everything.
        if self.text == WindowContent::Narrow
            && self.semantics.characters == Characters::Utf8
            && (0..0x80).all(|byte| set.has(byte))
        {
            set = ByteSet::default().complement();
        }
        self.formulas.class(set)
    }

    fn run_on(&mut self, markers: StreamId, set: ByteSet) -> StreamId {
        let class = self.class_of(set);
        self.formulas.add(Formula::Star { markers, class })
    }

    /// Takes a node for any run of its bytes.
    fn widen(&mut self, node: &Node, markers: StreamId) -> StreamId {
        self.is_exact = false;
        self.run_on(markers, self.bytes_of(node))
    }

    fn is_full(&self) -> bool {
        self.formulas.list.len() > self.room
    }

    fn node(&mut self, node: &Node, markers: StreamId, place: Continuation) -> StreamId {
        if let Some(set) = self.one_byte(node) {
            let class = self.class_of(set);
            return self.formulas.step(markers, class);
        }
        match node {
            Node::Class(class) => self.character(class, markers),
            Node::InvalidByte(byte) => {
                // The pattern's verifier takes the text for bytes, and the streams do not.
                self.is_exact = false;
                self.formulas.literal(markers, &[*byte])
            }
            Node::Look(_) if self.detail == Detail::Rough && node.has_word_assertion() => {
                self.is_exact = false;
                markers
            }
            Node::Widened => {
                self.is_exact = false;
                markers
            }
            Node::Look(look) => {
                let places = self.look(*look);
                self.formulas.and(markers, places)
            }
            Node::Concatenation(nodes) => self.concatenation(nodes, markers, place),
            Node::Alternation(nodes) => {
                let mut all = NOWHERE;
                for branch in nodes {
                    if self.is_full() {
                        return self.widen(node, markers);
                    }
                    let one = self.node(branch, markers, place);
                    all = self.formulas.or(all, one);
                }
                all
            }
            // At either end of a pattern, further copies select no further line.
            Node::Repetition(node, Bounds { min, .. }) if markers == EVERYWHERE || place == Continuation::Last => {
                self.repeat(node, Bounds { min: *min, max: Some(*min) }, markers)
            }
            Node::Repetition(node, count) => self.repeat(node, *count, markers),
            Node::Group(node) => self.node(node, markers, place),
            Node::BackReference(_) | Node::Unknown => self.widen(node, markers),
        }
    }

    fn concatenation(&mut self, mut nodes: &[Node], mut markers: StreamId, place: Continuation) -> StreamId {
        while let [first, rest @ ..] = nodes {
            if self.is_full() {
                return self.widen(&Node::Unknown, markers);
            }
            let letters: Vec<Vec<u8>> = nodes.iter().take(16).map_while(|node| self.spelling(node)).collect();
            (markers, nodes) = match letters.len() {
                0 => (self.node(first, markers, if rest.is_empty() { place } else { Continuation::Inside }), rest),
                count => (self.formulas.literal(markers, &letters.concat()), &nodes[count..]),
            };
        }
        markers
    }

    /// A step over a class that has members of several bytes.
    fn character(&mut self, class: &ClassUnicode, markers: StreamId) -> StreamId {
        let short = self.short(class);
        let forms = self.long(class);
        if forms.len() > MAX_FORMS {
            self.is_exact = false;
            let first = self.formulas.class(forms.iter().fold(short, |all, form| all.union(form[0])));
            let inside = self.formulas.step(markers, first);
            let rest = self.formulas.class(continuations());

            // An invalid byte may follow, so marks inside a character are kept too. No class starts there.
            return self.formulas.add(Formula::Star { markers: inside, class: rest });
        }
        forms.iter().map(Vec::as_slice).chain([&[short][..]]).fold(NOWHERE, |others, form| {
            let one = form.iter().fold(markers, |markers, &set| {
                let class = self.formulas.class(set);
                self.formulas.step(markers, class)
            });
            self.formulas.or(others, one)
        })
    }

    fn repeat(&mut self, node: &Node, Bounds { min, max }: Bounds, mut markers: StreamId) -> StreamId {
        if let Some(set) = self.one_byte(node) {
            let class = self.class_of(set);
            let markers = self.formulas.steps(markers, class, min as usize);
            return match max {
                Some(max) => self.formulas.steps_up_to(markers, class, (max - min) as usize),
                None => self.formulas.add(Formula::Star { markers, class }),
            };
        }
        for copy in 0..max.unwrap_or(u32::MAX) {
            let is_endless = copy >= min && max.is_none_or(|max| max > MAX_COPIES);
            if is_endless || copy == MAX_COPIES || self.is_full() {
                return self.widen(node, markers);
            }
            let further = self.node(node, markers, Continuation::Inside);
            markers = if copy < min { further } else { self.formulas.or(markers, further) };
        }
        markers
    }

    fn look(&mut self, look: Look) -> StreamId {
        let formulas = &mut *self.formulas;
        let ends = formulas.line_ends();
        let after = formulas.class(ascii_word_bytes());
        let before = formulas.next(after, 1);
        let places = match look {
            Look::LineStart => {
                let inside = formulas.not(ends);
                let later = formulas.next(inside, 1);
                return formulas.not(later);
            }
            Look::LineEnd if self.semantics.crlf_is_newline => {
                let returns = formulas.class([b'\r'].into_iter().collect());
                let last = formulas.add(Formula::Back(ends));
                let last_returns = formulas.and(returns, last);
                return formulas.or(ends, last_returns);
            }
            Look::LineEnd => return ends,
            Look::NoWordBefore => formulas.not(before),
            Look::NoWordAfter => formulas.not(after),
            _ => {
                let edges = formulas.add(Formula::Xor(before, after));
                match look {
                    Look::WordStart => formulas.and(edges, after),
                    Look::WordEnd => formulas.and(edges, before),
                    Look::NotWordBoundary => formulas.not(edges),
                    _ => edges,
                }
            }
        };
        if self.text == WindowContent::Narrow {
            return places;
        }
        // Next to a character outside ASCII, anything may hold.
        self.is_exact = false;
        let unknown = formulas.class((0x80..=0xff).collect());
        let after_unknown = formulas.next(unknown, 1);
        let near_unknown = formulas.or(unknown, after_unknown);
        formulas.or(places, near_unknown)
    }
}
