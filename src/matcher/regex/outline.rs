//! Reads enough of a Perl pattern to prefilter lines for it.
//!
//! An outline matches wherever its pattern does, and perhaps elsewhere. If the pattern has anything but the
//! commonest syntax, the outline says nothing. PCRE2 has accepted the pattern, so no error need be noticed here.

use regex_syntax::hir::ClassUnicode;

use super::ast::{Bounds, Look, Node};
use super::classes::{Semantics, range, single};
use crate::matcher::LineEnd;

pub(super) fn outline(pattern: &[u8], semantics: Semantics) -> Node {
    let mut reader = Reader { rest: pattern, semantics };
    reader.alternation().filter(|_| reader.rest.is_empty()).unwrap_or(Node::Unknown)
}

struct Reader<'a> {
    rest: &'a [u8],
    semantics: Semantics,
}

enum Member {
    Character(char),
    /// The ASCII members of a class that may have any others.
    Named(ClassUnicode),
}

fn ascii(mut class: ClassUnicode) -> ClassUnicode {
    class.intersect(&range('\0', '\x7f'));
    class
}

impl Reader<'_> {
    fn take(&mut self, start: &str) -> bool {
        self.rest.strip_prefix(start.as_bytes()).map(|rest| self.rest = rest).is_some()
    }

    fn alternation(&mut self) -> Option<Node> {
        let mut branches = vec![self.concatenation()?];
        while self.take("|") {
            branches.push(self.concatenation()?);
        }
        Some(Node::alternation(branches))
    }

    fn concatenation(&mut self) -> Option<Node> {
        let mut nodes = Vec::new();
        while !matches!(self.rest, [] | [b'|' | b')', ..]) {
            let node = self.atom()?;
            nodes.push(if matches!(self.rest, [b'*' | b'+' | b'?' | b'{', ..]) {
                Node::Repetition(node.into(), self.count()?)
            } else {
                node
            });
        }
        Some(Node::Concatenation(nodes))
    }

    fn count(&mut self) -> Option<Bounds> {
        let count = match self.rest.split_off_first()? {
            b'*' => Bounds::ANY,
            b'+' => Bounds::SOME,
            b'?' => Bounds::MAYBE,
            _ => {
                let inside = self.rest.split_off(..self.rest.iter().position(|&byte| byte == b'}')?)?;
                let inside = str::from_utf8(inside).ok().filter(|inside| !inside.contains('+') && self.take("}"))?;
                let (min, max) = inside.split_once(',').unwrap_or((inside, inside));
                Bounds { min: min.parse().ok()?, max: if max.is_empty() { None } else { Some(max.parse().ok()?) } }
            }
        };
        // A lazy or possessive repeat matches in no more places than a greedy one.
        let _ = self.take("?") || self.take("+");
        Some(count)
    }

    fn atom(&mut self) -> Option<Node> {
        let looks_around = ["(?=", "(?!", "(?<=", "(?<!"].iter().any(|start| self.take(start));
        if looks_around || self.take("(?:") || self.take("(?>") || self.take("(") {
            let inside = self.alternation().filter(|_| self.take(")"))?;
            return Some(if looks_around { Node::EMPTY } else { inside });
        }
        if [r"\b", r"\B", r"\K"].iter().any(|escape| self.take(escape)) {
            return Some(Node::EMPTY);
        }
        Some(match self.rest.first()? {
            b'*' | b'+' | b'?' | b'{' => return None,
            _ if self.take("^") => Node::Look(Look::LineStart),
            _ if self.take("$") => {
                if self.semantics.line_end == LineEnd::Nul {
                    Node::EMPTY
                } else {
                    Node::Look(Look::LineEnd)
                }
            }
            _ if self.take(".") => Node::Class(self.semantics.all_but(&ClassUnicode::empty())),
            _ if self.take("[") => Node::Class(self.brackets()?),
            _ => Node::Class(match self.member()? {
                Member::Character(c) => self.semantics.with_cases(single(c)),
                Member::Named(class) => self.with_all_others(class),
            }),
        })
    }

    /// The class with every character outside ASCII.
    fn with_all_others(&self, mut class: ClassUnicode) -> ClassUnicode {
        class.union(&self.semantics.all_but(&range('\0', '\x7f')));
        class
    }

    fn member(&mut self) -> Option<Member> {
        if !self.take(r"\") {
            let (c, length) = (!self.rest.is_empty()).then(|| self.semantics.decode(self.rest))?;
            self.rest = &self.rest[length..];
            return c.map(Member::Character);
        }
        let letter = *self.rest.split_off_first()?;
        let class = match letter.to_ascii_lowercase() {
            b'd' => range('0', '9'),
            b'w' => self.semantics.word(),
            b's' => self.semantics.space(),
            _ if letter == b't' => return Some(Member::Character('\t')),
            _ => return (letter.is_ascii_punctuation() || letter == b' ').then_some(Member::Character(letter.into())),
        };
        Some(Member::Named(ascii(if letter.is_ascii_uppercase() { self.semantics.all_but(&class) } else { class })))
    }

    fn brackets(&mut self) -> Option<ClassUnicode> {
        let is_negated = self.take("^");
        let mut class = ClassUnicode::empty();
        let mut has_named = false;
        while class.ranges().is_empty() || !self.take("]") {
            if self.rest.starts_with(b"[") {
                return None;
            }
            let first = self.member()?;
            let last = if !self.rest.starts_with(b"-]") && self.take("-") { Some(self.member()?) } else { None };
            has_named |= matches!(first, Member::Named(_));
            class.union(&match (first, last) {
                (Member::Character(c), None) => single(c),
                (Member::Named(named), None) => named,
                (Member::Character(first), Some(Member::Character(last))) => range(first, last),
                _ => return None,
            });
        }
        Some(match (is_negated, has_named) {
            (true, _) => self.semantics.all_but(&ascii(class)),
            (false, true) => self.with_all_others(self.semantics.with_cases(class)),
            (false, false) => self.semantics.with_cases(class),
        })
    }
}
