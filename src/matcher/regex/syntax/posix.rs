//! Grep's basic and extended syntax. The errors are worded as grep's, since scripts look for them.

use super::ast::{Bounds, Look, Node};
use super::brackets;
use super::classes::{Semantics, range, single};
use crate::matcher::{Escapes, Multiline, PosixSyntax};

pub(crate) const MAX_COUNT: u32 = 32_767;
pub(crate) const MAX_DEPTH: usize = 1000;
pub(crate) const TOO_BIG: &str = "Regular expression too big";
const TOO_DEEP: &str = "the regular expression nests over the limit of 1,000 deep";

type Parsed<T> = Result<T, &'static str>;

pub(crate) fn parse(pattern: &[u8], syntax: PosixSyntax, semantics: Semantics) -> Parsed<Node> {
    let mut parser = Parser { rest: pattern, syntax, semantics, depth: 0, groups: 0, closed: 0, stacked: 0 };
    let node = parser.alternation()?;
    if parser.rest.is_empty() { Ok(node) } else { Err(r"Unmatched ) or \)") }
}

struct Parser<'a> {
    rest: &'a [u8],
    syntax: PosixSyntax,
    semantics: Semantics,
    /// How many groups are open, and how many have been opened.
    depth: usize,
    groups: u32,
    /// A bit for each group that can be referred to from here.
    closed: u16,
    /// How many repetitions apply to another repeat.
    stacked: usize,
}

impl<'a> Parser<'a> {
    /// What follows an operator, if that comes next. In the basic syntax it has a backslash.
    fn after(&self, operator: u8) -> Option<&'a [u8]> {
        let rest = if self.syntax == PosixSyntax::Basic { self.rest.strip_prefix(b"\\")? } else { self.rest };
        rest.strip_prefix(&[operator])
    }

    fn take(&mut self, operator: u8) -> bool {
        self.after(operator).map(|rest| self.rest = rest).is_some()
    }

    fn ends_branch(&self) -> bool {
        let may_close = self.depth > 0 || self.syntax == PosixSyntax::Basic;
        self.rest.is_empty() || self.after(b'|').is_some() || may_close && self.after(b')').is_some()
    }

    fn alternation(&mut self) -> Parsed<Node> {
        let before = self.closed;
        let mut after = 0;
        let mut branches = Vec::new();
        loop {
            branches.push(self.concatenation()?);
            after |= std::mem::replace(&mut self.closed, before);
            if !self.take(b'|') {
                self.closed = after;
                return Ok(Node::alternation(branches));
            }
        }
    }

    fn concatenation(&mut self) -> Parsed<Node> {
        let mut nodes = Vec::new();
        let mut has_operand = self.syntax == PosixSyntax::Extended;
        while !self.ends_branch() {
            // In the basic syntax, a repetition that has nothing to repeat is a letter.
            if has_operand && let Some(count) = self.count()? {
                let node = nodes.pop().unwrap_or(Node::EMPTY);
                nodes.push(self.repeat(node, count)?);
            } else {
                let node = self.atom(nodes.is_empty())?;
                has_operand |= !matches!(node, Node::Look(_));
                nodes.push(node);
            }
        }
        Ok(if nodes.len() == 1 { nodes.remove(0) } else { Node::Concatenation(nodes) })
    }

    fn repeat(&mut self, node: Node, count: Bounds) -> Parsed<Node> {
        let is_simple = |count| [Bounds::ANY, Bounds::SOME, Bounds::MAYBE].contains(&count);
        match node {
            Node::Repetition(node, inner) if is_simple(inner) && is_simple(count) => {
                Ok(Node::Repetition(node, if inner == count { count } else { Bounds::ANY }))
            }
            Node::Repetition(..) if self.stacked == MAX_DEPTH => Err(TOO_DEEP),
            node => {
                self.stacked += usize::from(matches!(node, Node::Repetition(..)));
                Ok(Node::Repetition(node.into(), count))
            }
        }
    }

    fn count(&mut self) -> Parsed<Option<Bounds>> {
        if let Some(rest) = self.rest.strip_prefix(b"*") {
            self.rest = rest;
            Ok(Some(Bounds::ANY))
        } else if self.take(b'+') {
            Ok(Some(Bounds::SOME))
        } else if self.take(b'?') {
            Ok(Some(Bounds::MAYBE))
        } else {
            self.after(b'{').map_or(Ok(None), |inside| self.interval(inside))
        }
    }

    fn interval(&mut self, inside: &'a [u8]) -> Parsed<Option<Bounds>> {
        const BAD_COUNT: &str = r"Invalid content of \{\}";
        let closing: &[u8] = if self.syntax == PosixSyntax::Basic { br"\}" } else { b"}" };
        let (numbers, rest) =
            inside.split_at(inside.iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b',')).count());
        let Some(rest) = rest.strip_prefix(closing) else {
            return match self.syntax {
                PosixSyntax::Extended => Ok(None),
                PosixSyntax::Basic if rest.windows(2).any(|pair| pair == closing) => Err(BAD_COUNT),
                PosixSyntax::Basic => Err(r"Unmatched \{"),
            };
        };
        let number = |digits: &[u8]| {
            let value = digits.iter().fold(0, |value, digit| (10 * value + u32::from(digit - b'0')).min(MAX_COUNT + 1));
            (!digits.is_empty()).then_some(value)
        };
        let (min, max) = match numbers.split(|&byte| byte == b',').map(number).collect::<Vec<_>>()[..] {
            [Some(count)] => (count, Some(count)),
            [min, max] if max.is_none() || min <= max => (min.unwrap_or(0), max),
            _ => return Err(BAD_COUNT),
        };
        self.rest = rest;
        if max.unwrap_or(min) > MAX_COUNT { Err(TOO_BIG) } else { Ok(Some(Bounds { min, max })) }
    }

    fn atom(&mut self, is_first: bool) -> Parsed<Node> {
        if self.take(b'(') {
            return self.group();
        }
        let whole = self.rest;
        let is_extended = self.syntax == PosixSyntax::Extended;
        self.rest = &whole[1..];
        Ok(match whole[0] {
            b'^' if is_extended || is_first => Node::Look(Look::LineStart),
            b'$' if is_extended || self.ends_branch() => Node::Look(Look::LineEnd),
            b'.' => Node::Class(self.semantics.dot()),
            b'[' => Node::Class(brackets::parse(&mut self.rest, self.semantics)?),
            b'\\' => self.escape()?,
            _ => self.letter(whole),
        })
    }

    fn group(&mut self) -> Parsed<Node> {
        if self.depth == MAX_DEPTH {
            return Err(TOO_DEEP);
        }
        self.depth += 1;
        self.groups += 1;
        let number = self.groups;
        let node = self.alternation()?;
        self.depth -= 1;
        self.closed |= 1_u16.unbounded_shl(number);
        if self.take(b')') { Ok(Node::Group(node.into())) } else { Err(r"Unmatched ( or \(") }
    }

    fn escape(&mut self) -> Parsed<Node> {
        let whole = self.rest;
        let semantics = self.semantics;
        Ok(match *self.rest.split_off_first().ok_or("Trailing backslash")? {
            digit @ b'1'..=b'9' if self.closed >> (digit - b'0') & 1 == 1 => {
                Node::BackReference(u32::from(digit - b'0'))
            }
            b'1'..=b'9' => return Err("Invalid back reference"),
            b'`' => Node::Look(Look::LineStart),
            b'\'' => Node::Look(Look::LineEnd),
            b'<' => Node::Look(Look::WordStart),
            b'>' => Node::Look(Look::WordEnd),
            b'b' => Node::Look(Look::WordBoundary),
            b'B' => Node::Look(Look::NotWordBoundary),
            b'n' if semantics.multiline != Multiline::Off => Node::Class(single('\n')),
            b'r' if semantics.multiline != Multiline::Off || semantics.escapes == Escapes::Usual => {
                Node::Class(single('\r'))
            }
            b'd' if semantics.escapes == Escapes::Usual => Node::Class(range('0', '9')),
            b'D' if semantics.escapes == Escapes::Usual => Node::Class(semantics.all_but(&range('0', '9'))),
            b'w' => Node::Class(semantics.word()),
            b'W' => Node::Class(semantics.all_but(&semantics.word())),
            b's' => Node::Class(semantics.space()),
            b'S' => Node::Class(semantics.all_but(&semantics.space())),
            _ => self.letter(whole),
        })
    }

    /// Takes the character that `bytes` start with for itself.
    fn letter(&mut self, bytes: &'a [u8]) -> Node {
        #[cfg(feature = "fs")]
        if let Some((node, length)) = super::accents::letter(bytes, self.semantics) {
            self.rest = &bytes[length..];
            return node;
        }
        let (c, length) = self.semantics.decode(bytes);
        self.rest = &bytes[length..];
        c.map_or(Node::InvalidByte(bytes[0]), |c| Node::Class(self.semantics.with_cases(single(c))))
    }
}
