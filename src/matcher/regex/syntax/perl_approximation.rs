//! Reads enough of a Perl pattern to prefilter lines for it.
//!
//! An approximation matches in every line in which its pattern does. Unless it has a [`Node::Widened`] or a
//! [`Node::Unknown`], it matches in no other line of ASCII. PCRE2 has accepted the pattern, so no error need be noticed
//! here; at any syntax that is not understood, the whole approximation says nothing.

use bstr::ByteSlice;
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::ast::{Bounds, Look, Node};
use super::classes::{Semantics, range, single};
use crate::matcher::regex::verify::perl;
use crate::matcher::{Boundary, Characters, Folding, LineEnd, Multiline};
use crate::sys::pcre2::Pcre2Code;

pub(crate) fn approximation(pattern: &[u8], semantics: Semantics, boundary: Boundary) -> Node {
    let plain_lines = semantics.multiline == Multiline::Off && semantics.line_end == LineEnd::Newline;
    let mut reader = Reader {
        rest: pattern,
        semantics,
        ignores_case: semantics.case != Folding::Exact,
        has_plain_anchors: plain_lines,
        depth: 0,
        known_classes: foldhash::HashMap::default(),
    };
    let tree = reader.alternation().filter(|_| reader.rest.is_empty()).unwrap_or(Node::Unknown);
    if plain_lines && boundary == Boundary::Any { tree } else { Node::Concatenation(vec![tree, Node::Widened]) }
}

struct Reader<'a> {
    rest: &'a [u8],
    semantics: Semantics,
    ignores_case: bool,
    /// Whether `^` and `$` match just at the ends of the line.
    has_plain_anchors: bool,
    depth: usize,
    /// What PCRE2 has said of each class, since a long pattern may have `\d` hundreds of times.
    known_classes: foldhash::HashMap<(&'a [u8], Folding), ClassUnicode>,
}

impl<'a> Reader<'a> {
    fn take(&mut self, start: &str) -> bool {
        self.rest.strip_prefix(start.as_bytes()).map(|rest| self.rest = rest).is_some()
    }

    fn take_any(&mut self, starts: &[&str]) -> bool {
        starts.iter().any(|start| self.take(start))
    }

    /// Takes all up to `end`, and that too.
    fn take_through(&mut self, end: &str) -> Option<&'a [u8]> {
        let (taken, rest) = self.rest.split_once_str(end)?;
        self.rest = rest;
        Some(taken)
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
            let node = self.atom(nodes.is_empty())?;
            if !matches!(self.rest, [b'*' | b'+' | b'?' | b'{', ..]) {
                nodes.push(node);
                continue;
            }
            nodes.push(Node::Repetition(node.into(), self.bounds()?));
            // A lazy repetition selects the lines that a greedy one does, and a possessive one no others.
            if !self.take("?") && self.take("+") {
                nodes.push(Node::Widened);
            }
        }
        Some(Node::Concatenation(nodes))
    }

    fn bounds(&mut self) -> Option<Bounds> {
        Some(match self.rest.split_off_first()? {
            b'*' => Bounds::ANY,
            b'+' => Bounds::SOME,
            b'?' => Bounds::MAYBE,
            _ => {
                let inside = self.take_through("}")?.to_str().ok().filter(|inside| !inside.contains('+'))?;
                let (min, max) = inside.split_once(',').unwrap_or((inside, inside));
                Bounds { min: min.parse().ok()?, max: if max.is_empty() { None } else { Some(max.parse().ok()?) } }
            }
        })
    }

    fn atom(&mut self, is_first: bool) -> Option<Node> {
        let start = self.rest;
        let anchor = |look, is_plain: bool| if is_plain { Node::Look(look) } else { Node::Widened };
        Some(match *self.rest.split_off_first()? {
            b'*' | b'+' | b'?' | b'{' => return None,
            b'(' => self.group(is_first)?,
            b'^' => anchor(Look::LineStart, self.has_plain_anchors),
            b'$' => anchor(Look::LineEnd, self.has_plain_anchors),
            b'.' => Node::Class(self.semantics.all_but(&ClassUnicode::empty())),
            b'[' => Node::Class(self.brackets(start)?),
            b'\\' if self.take("b") => Node::Look(Look::WordBoundary),
            b'\\' if self.take("B") => Node::Look(Look::NotWordBoundary),
            b'\\' if self.take("A") => anchor(Look::LineStart, self.has_plain_anchors),
            b'\\' if self.take_any(&["z", "Z", "K"]) => Node::Widened,
            b'\\' if matches!(self.rest, [b'1'..=b'9'] | [b'1'..=b'9', ..b'0' | b':'.., ..]) => {
                self.rest = &self.rest[1..];
                Node::Unknown
            }
            b'\\' if self.take_class_escape() => Node::Class(self.ask_pcre2(start)?),
            _ => {
                self.rest = start;
                let c = self.character()?;
                Node::Class(self.with_cases(single(c)))
            }
        })
    }

    /// Reads on from the `(` of a group, or of a change of flags.
    fn group(&mut self, is_first: bool) -> Option<Node> {
        let outer_case = self.ignores_case;
        let opening = self.rest;
        if self.take_any(&["?=", "?!", "?<=", "?<!", "?>", "?:"]) {
        } else if self.take_any(&["?P<", "?<"]) {
            self.take_through(">")
                .filter(|name| name.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_'))?;
        } else if self.take("?") && !self.flags()? {
            // The flags hold to the end of the enclosing group.
            return (!matches!(self.rest, [b'*' | b'+' | b'?' | b'{', ..])).then_some(Node::EMPTY);
        }
        self.depth += 1;
        let inside = self.alternation().filter(|_| self.take(")"))?;
        self.depth -= 1;
        self.ignores_case = outer_case;
        // At the very edge of a pattern, the text that a look-around wants is in the line, next to the match.
        let is_at_start = self.depth == 0 && is_first && !matches!(self.rest, [b'*' | b'+' | b'?' | b'{', ..]);
        let is_at_end = self.depth == 0 && matches!(self.rest, [] | [b'|', ..]);
        Some(match opening {
            [b'?', b'<', b'=', ..] if is_at_start => Node::Concatenation(vec![inside, Node::Widened]),
            [b'?', b'=', ..] if is_at_end => Node::Concatenation(vec![inside, Node::Widened]),
            [b'?', b'=' | b'!', ..] | [b'?', b'<', b'=' | b'!', ..] => Node::Widened,
            [b'?', b'>', ..] => Node::Concatenation(vec![inside, Node::Widened]),
            _ => inside,
        })
    }

    /// Reads flags such as `i-m`, and says whether a group follows them.
    fn flags(&mut self) -> Option<bool> {
        let mut turns_on = true;
        loop {
            match *self.rest.split_off_first()? {
                b':' => return Some(true),
                b')' => return Some(false),
                b'-' => turns_on = false,
                b'i' => self.ignores_case = turns_on,
                b'm' => self.has_plain_anchors &= self.semantics.line_end == LineEnd::Newline,
                b's' if turns_on => {}
                b'U' => {}
                _ => return None,
            }
        }
    }

    fn with_cases(&self, mut class: ClassUnicode) -> ClassUnicode {
        match self.semantics.characters {
            _ if !self.ignores_case => {}
            Characters::Utf8 => class.case_fold_simple(),
            Characters::Bytes => return Semantics { case: Folding::FoldAscii, ..self.semantics }.with_cases(class),
        }
        class
    }

    /// Takes a literal character, or an escape that stands for one.
    fn character(&mut self) -> Option<char> {
        if !self.take(r"\") {
            let (c, length) = (!self.rest.is_empty()).then(|| self.semantics.decode(self.rest))?;
            self.rest = &self.rest[length..];
            return c;
        }
        Some(match *self.rest.split_off_first()? {
            b't' => '\t',
            b'n' => '\n',
            b'r' => '\r',
            b'f' => '\x0c',
            b'e' => '\x1b',
            b'x' => {
                let digits = if self.take("{") { self.take_through("}")? } else { self.rest.split_off(..2)? };
                let digits =
                    digits.to_str().ok().filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()))?;
                char::from_u32(u32::from_str_radix(digits, 16).ok()?)?
            }
            sign if sign.is_ascii_punctuation() || sign == b' ' => sign.into(),
            _ => return None,
        })
    }

    /// Takes what follows the backslash of `\d`, `\p{L}` or the like, if that comes next.
    fn take_class_escape(&mut self) -> bool {
        if self.take_any(&["p{", "P{"]) {
            return self.take_through("}").is_some();
        }
        let length = match self.rest {
            [b'p' | b'P', _, ..] => 2,
            [b'd' | b'D' | b'w' | b'W' | b's' | b'S' | b'h' | b'H' | b'v' | b'V', ..] => 1,
            _ => 0,
        };
        self.rest = &self.rest[length..];
        length > 0
    }

    /// Reads on from the `[` at which `start` begins.
    fn brackets(&mut self, start: &'a [u8]) -> Option<ClassUnicode> {
        let is_negated = self.take("^");
        let mut has_named = false;
        let mut class = ClassUnicode::empty();
        let first = self.rest.len();
        while self.rest.len() == first || !self.take("]") {
            if self.take("[:") {
                self.take_through(":]")
                    .filter(|name| name.iter().all(|&byte| byte.is_ascii_lowercase() || byte == b'^'))?;
                has_named = true;
            } else if let [
                b'\\',
                b'p' | b'P' | b'd' | b'D' | b'w' | b'W' | b's' | b'S' | b'h' | b'H' | b'v' | b'V',
                ..,
            ] = self.rest
            {
                has_named = self.take(r"\") && self.take_class_escape();
            } else {
                let low = self.character()?;
                let high = if !self.rest.starts_with(b"-]") && self.take("-") { self.character()? } else { low };
                class.union(&range(low, high));
            }
        }
        match (has_named, is_negated) {
            // `[[:<:]]` is a word boundary, which the test of names above refuses.
            (true, _) => self.ask_pcre2(start),
            (false, true) if self.ignores_case && !class.is_ascii() => self.ask_pcre2(start),
            (false, true) => Some(self.semantics.all_but(&self.with_cases(class))),
            (false, false) => Some(self.with_cases(class)),
        }
    }

    /// The class that has just been read from `start`: the single bytes that PCRE2 says it matches, and every longer character.
    fn ask_pcre2(&mut self, start: &'a [u8]) -> Option<ClassUnicode> {
        let class = &start[..start.len() - self.rest.len()];
        let case = if self.ignores_case { Folding::Fold } else { Folding::Exact };
        if let Some(known) = self.known_classes.get(&(class, case)) {
            return Some(known.clone());
        }
        let semantics = Semantics { case, ..self.semantics };
        let options = perl::options(semantics, Boundary::Any);
        let code = Pcre2Code::new(&perl::adapted(class, semantics, options), options).ok()?;
        let last = if self.semantics.characters == Characters::Utf8 { 0x7f } else { 0xff_u8 };
        let members = (0..=last).filter(|&byte| code.find(&[byte], 0, |_| ()) != Ok(None));
        let mut known = ClassUnicode::new(members.map(|byte| ClassUnicodeRange::new(byte.into(), byte.into())));
        known.union(&self.semantics.all_but(&range('\0', last.into())));
        self.known_classes.insert((class, case), known.clone());
        Some(known)
    }
}
