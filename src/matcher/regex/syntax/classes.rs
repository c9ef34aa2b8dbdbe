//! The sets of characters that a pattern can name.

use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

use super::ast::Look;
use super::escapes::names_return;
use crate::matcher::case::add_other_cases;
use crate::matcher::edges::is_word;
use crate::matcher::{Characters, Dialect, Escapes, Folding, LineEnd, Multiline, NeedleId, Normalization, Query};

/// Each class's name, and its members. Its members in ASCII are POSIX's.
const NAMED: [(&str, &str); 12] = [
    ("alpha", r"\p{Alphabetic}"),
    ("digit", "[0-9]"),
    ("alnum", r"[\p{Alphabetic}\p{Nd}]"),
    ("upper", r"\p{Uppercase}"),
    ("lower", r"\p{Lowercase}"),
    ("space", r"\p{White_Space}"),
    ("blank", r"[\t\p{Zs}]"),
    ("punct", r"[\p{P}\p{S}\p{No}--\p{Alphabetic}]"),
    ("print", r"[^\p{Cc}\p{Cn}\p{Zl}\p{Zp}]"),
    ("graph", r"[^\p{Cc}\p{Cn}\p{White_Space}]"),
    ("cntrl", r"\p{Cc}"),
    ("xdigit", "[0-9A-Fa-f]"),
];

pub(crate) fn range(first: char, last: char) -> ClassUnicode {
    ClassUnicode::new([ClassUnicodeRange::new(first, last)])
}

pub(crate) fn single(c: char) -> ClassUnicode {
    range(c, c)
}

pub(crate) fn members(class: &ClassUnicode) -> impl Iterator<Item = char> {
    class.iter().flat_map(|range| range.start()..=range.end())
}

pub(crate) fn holds(class: &ClassUnicode, c: char) -> bool {
    class.ranges().get(class.ranges().partition_point(|range| range.end() < c)).is_some_and(|range| range.start() <= c)
}

fn from_tables(members: &str) -> ClassUnicode {
    match regex_syntax::parse(members).map(|hir| hir.into_kind()) {
        Ok(HirKind::Class(Class::Unicode(class))) => class,
        _ => unreachable!("{members} is a class"),
    }
}

/// How patterns and text are read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Semantics {
    pub case: Folding,
    /// How the required literals are compared, which ignores case if some part of a pattern may.
    pub literal_case: Folding,
    pub dialect: Dialect,
    pub multiline: Multiline,
    pub spellings: Normalization,
    pub characters: Characters,
    /// The line end is `Text` only by ripgrep's rules for `--crlf`.
    pub line_end: LineEnd,
    /// Whether a text with CRLF gives the answer of the same text with LF.
    pub crlf_is_newline: bool,
    pub escapes: Escapes,
}

impl Semantics {
    pub fn of(query: &Query) -> Self {
        Self {
            case: query.case,
            literal_case: if query.needles.has_inline_case_flag() {
                Folding::Fold.among(query.edges.characters)
            } else {
                query.case
            },
            dialect: query.dialect,
            multiline: query.multiline,
            spellings: query.spellings,
            characters: query.edges.characters,
            line_end: if query.takes_crlf_as_newline() { LineEnd::Newline } else { query.edges.line_end },
            crlf_is_newline: query.takes_crlf_as_newline(),
            escapes: query.escapes,
        }
    }

    /// For one of the query's patterns. If that names a CR, it sees each as a character.
    pub fn of_pattern(query: &Query, id: NeedleId) -> Self {
        let all = Self::of(query);
        Self { crlf_is_newline: all.crlf_is_newline && !names_return(query.needles.get(id), query.kind), ..all }
    }

    /// Whether the pattern itself must allow for CRLF, since its verifier is given more than one line.
    pub fn rewrites_for_crlf(self) -> bool {
        self.crlf_is_newline && self.multiline != Multiline::Off
    }

    /// Where characters are bytes, only those in ASCII belong to a named class.
    fn restrict(self, mut class: ClassUnicode) -> ClassUnicode {
        if self.characters == Characters::Bytes {
            class.intersect(&range('\0', '\x7f'));
        }
        class
    }

    pub fn named(self, name: &[u8]) -> Option<ClassUnicode> {
        let name = if self.case != Folding::Exact && matches!(name, b"upper" | b"lower") { b"alpha" } else { name };
        NAMED.iter().find(|(known, _)| known.as_bytes() == name).map(|(_, members)| self.restrict(from_tables(members)))
    }

    pub fn word(self) -> ClassUnicode {
        static WORD: LazyLock<ClassUnicode> = LazyLock::new(|| from_tables(r"[\p{Alphabetic}\p{Nd}_]"));
        self.restrict(WORD.clone())
    }

    pub fn space(self) -> ClassUnicode {
        self.restrict(from_tables(r"\p{White_Space}"))
    }

    /// The class with the other cases of its members, if case is ignored.
    pub fn with_cases(self, mut class: ClassUnicode) -> ClassUnicode {
        match self.case {
            Folding::Exact => {}
            Folding::Fold => add_other_cases(&mut class),
            Folding::FoldAscii => {
                let letters = members(&class).take_while(char::is_ascii).flat_map(|c| self.case.spellings(c));
                class.union(&ClassUnicode::new(Vec::from_iter(letters.map(|c| ClassUnicodeRange::new(c, c)))));
            }
        }
        class
    }

    /// What `.` matches in the basic and extended syntaxes.
    pub fn dot(self) -> ClassUnicode {
        self.all_but(&if self.multiline == Multiline::On {
            single(self.line_end.terminator().into())
        } else {
            ClassUnicode::empty()
        })
    }

    /// The complement of `class`.
    pub fn all_but(self, class: &ClassUnicode) -> ClassUnicode {
        let mut all = range('\0', if self.characters == Characters::Bytes { '\u{ff}' } else { char::MAX });
        all.difference(class);
        all
    }

    /// The character that `bytes` start with, unless that is an invalid byte, and its length.
    pub fn decode(self, bytes: &[u8]) -> (Option<char>, usize) {
        match self.characters {
            Characters::Bytes => (Some(char::from(bytes[0])), 1),
            Characters::Utf8 => bstr::decode_utf8(bytes).0.map_or((None, 1), |c| (Some(c), c.len_utf8())),
        }
    }

    /// Whether an assertion holds at an offset of a line.
    #[inline]
    pub fn look_holds(self, look: Look, line: &[u8], at: usize) -> bool {
        let is_word = |byte: Option<&u8>, decode: &dyn Fn() -> Option<char>| match byte {
            Some(byte @ ..0x80) => byte.is_ascii_alphanumeric() || *byte == b'_',
            Some(_) => self.characters == Characters::Utf8 && is_word(decode()),
            None => false,
        };
        let before = || is_word(line[..at].last(), &|| bstr::decode_last_utf8(&line[..at]).0);
        let after = || is_word(line.get(at), &|| bstr::decode_utf8(&line[at..]).0);
        match look {
            Look::LineStart if self.multiline != Multiline::Off => {
                at == 0 || line[at - 1] == self.line_end.terminator()
            }
            Look::LineEnd if self.multiline != Multiline::Off => {
                let rest = line[at..].strip_prefix(b"\r").filter(|_| self.crlf_is_newline).unwrap_or(&line[at..]);
                rest.first().is_none_or(|&byte| byte == self.line_end.terminator())
            }
            Look::LineStart => at == 0,
            Look::LineEnd => at == line.len(),
            Look::AfterLoneReturn => line.get(at) != Some(&b'\n'),
            Look::WordStart => !before() && after(),
            Look::WordEnd => before() && !after(),
            Look::WordBoundary => before() != after(),
            Look::NotWordBoundary => before() == after(),
            Look::NoWordBefore => !before(),
            Look::NoWordAfter => !after(),
        }
    }

    /// How far to move on after an empty match before `rest`. Ripgrep tries again inside a character.
    pub fn step(self, rest: &[u8]) -> usize {
        if self.dialect == Dialect::Ripgrep { 1 } else { self.decode(rest).1 }
    }

    pub fn encode(self, c: char) -> Vec<u8> {
        if self.characters == Characters::Bytes { vec![c as u8] } else { c.to_string().into_bytes() }
    }
}
