//! What to look for.

use std::sync::Arc;

use super::case::Folding;
use super::edges::{Boundaries, Boundary, Characters, LineEnd};
use super::needles::Needles;
use crate::Error;
use crate::algorithm::Algorithm;
use crate::simd::SimdLevel;

/// A way of writing regular expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Syntax {
    /// The syntax of `grep -G`, with GNU's extensions.
    Basic,
    /// The syntax of `grep -E`, with GNU's extensions.
    Extended,
    /// The syntax of PCRE2. Only a `Searcher` takes it.
    Perl,
    /// The syntax of the `regex` crate and of ripgrep, with leftmost-first matches. Only a `Searcher` takes it.
    Rust,
}

/// Which of grep's two syntaxes a pattern has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PosixSyntax {
    Basic,
    Extended,
}

/// How the needles are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NeedleKind {
    Exact,
    /// Exact, and also as UTF-16LE.
    Wide,
    Pattern(PosixSyntax),
    Perl,
    /// The syntax of the `regex` crate, with leftmost-first matches.
    Rust,
}

impl From<Syntax> for NeedleKind {
    fn from(syntax: Syntax) -> Self {
        match syntax {
            Syntax::Basic => Self::Pattern(PosixSyntax::Basic),
            Syntax::Extended => Self::Pattern(PosixSyntax::Extended),
            Syntax::Perl => Self::Perl,
            Syntax::Rust => Self::Rust,
        }
    }
}

/// Whose conventions hold where grep's and ripgrep's differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Dialect {
    #[default]
    Grep,
    /// Of several patterns the first wins rather than the longest, and in Perl's syntax `\d` knows Unicode.
    Ripgrep,
}

/// What [`LineEnd::Text`] means to a regular expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Crlf {
    /// The answer is that for the same text with LF.
    AsNewline,
    /// The answer is that of ripgrep's `--crlf`.
    AsInRipgrep,
}

/// What `\d`, `\D` and `\r` are in the basic and extended syntaxes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Escapes {
    /// A digit, any other character, and a CR.
    Usual,
    /// Letters, as in GNU grep.
    Gnu,
}

/// Whether matches across lines are reported as one piece where the lines of one follow those of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AdjacentMatches {
    Joined,
    Apart,
}

/// Whether a match may hold line ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Multiline {
    /// A match lies within one line.
    #[default]
    Off,
    /// A match may hold a newline, where the pattern matches one.
    On,
    /// `.` matches a newline too.
    #[doc(hidden)]
    DotAll,
}

/// Whether needles also match in their other Unicode spellings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Normalization {
    AsGiven,
    /// A list of strings has been extended by them. In a pattern, each letter stands for them all.
    Normalized,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Metric {
    /// Insertions, deletions and substitutions.
    Edits,
    Mismatches,
}

/// What the letters of an approximate needle are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Letters {
    Text,
    /// Bytes, among which a line's end is like any other.
    Binary,
    /// In a needle of IUPAC codes, each stands for its bases.
    Iupac,
}

/// How far a match may be from its needle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MaxDistance {
    pub most: u8,
    pub errors: Metric,
    pub letters: Letters,
}

/// Where in a sequence a needle of bases is sought.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strands {
    /// On both strands.
    #[default]
    Both,
    /// In the letters as they are written.
    Forward,
    /// In their reverse complement.
    Reverse,
}

#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub needles: Arc<Needles>,
    pub kind: NeedleKind,
    pub dialect: Dialect,
    pub multiline: Multiline,
    pub adjacent_matches: AdjacentMatches,
    pub crlf: Crlf,
    pub escapes: Escapes,
    pub max_distance: Option<MaxDistance>,
    /// The strands to search, if the text is the letters of sequences.
    pub strands: Option<Strands>,
    pub case: Folding,
    pub spellings: Normalization,
    pub edges: Boundaries,
    pub algorithm: Algorithm,
    pub simd: SimdLevel,
}

impl Query {
    pub fn new(needles: Needles) -> Self {
        Self {
            needles: needles.into(),
            dialect: Dialect::Grep,
            multiline: Multiline::Off,
            adjacent_matches: AdjacentMatches::Joined,
            crlf: Crlf::AsNewline,
            escapes: Escapes::Usual,
            kind: NeedleKind::Exact,
            max_distance: None,
            strands: None,
            case: Folding::Exact,
            spellings: Normalization::AsGiven,
            edges: Boundaries { boundary: Boundary::Any, characters: Characters::Utf8, line_end: LineEnd::Newline },
            algorithm: Algorithm::Auto,
            simd: SimdLevel::chosen(),
        }
    }

    /// The byte that ends a line.
    pub fn terminator(&self) -> u8 {
        self.edges.line_end.terminator()
    }

    pub fn takes_crlf_as_newline(&self) -> bool {
        (self.edges.line_end, self.crlf) == (LineEnd::Text, Crlf::AsNewline)
    }

    /// Whether some needle names a CR.
    pub fn names_return(&self) -> bool {
        self.needles.has_either(b'\r', b'\\')
            && self.needles.iter().any(|needle| super::names_return(needle, self.kind))
    }

    /// The same search, for a text that is known to have no CRLF.
    pub fn without_crlf(&self) -> Self {
        let line_end = if self.takes_crlf_as_newline() { LineEnd::Newline } else { self.edges.line_end };
        Self { edges: Boundaries { line_end, ..self.edges }, ..self.clone() }
    }

    pub fn is_perl(&self) -> bool {
        self.kind == NeedleKind::Perl
    }

    pub fn has_patterns(&self) -> bool {
        matches!(self.kind, NeedleKind::Pattern(_) | NeedleKind::Perl | NeedleKind::Rust)
    }

    /// A search for these strings wherever they lie, with this one's algorithm and way with case.
    pub(super) fn for_strings(&self, strings: &[Vec<u8>]) -> Result<Self, Error> {
        let edges = Boundaries { boundary: Boundary::Any, ..self.edges };
        Ok(Self { kind: NeedleKind::Exact, max_distance: None, edges, ..self.with(Needles::from_list(strings)?) })
    }

    /// The same search for other needles.
    pub fn with(&self, needles: Needles) -> Self {
        Self { needles: needles.into(), ..*self }
    }
}
