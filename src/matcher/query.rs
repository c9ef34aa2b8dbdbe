//! What to look for.

use std::sync::Arc;

use super::case::Case;
use super::edges::{Boundaries, Boundary, Characters, LineEnd};
use super::needles::Needles;
use crate::Error;
use crate::algorithm::Algorithm;
use crate::simd::SimdLevel;

/// A way of writing regular expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Syntax {
    /// That of `grep -G`, with GNU's extensions.
    Basic,
    /// That of `grep -E`, with GNU's extensions.
    Extended,
    /// That of PCRE2. Only a `Searcher` takes it.
    Perl,
    /// That of the `regex` crate and of ripgrep, with leftmost-first matches. Only a `Searcher` takes it.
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
pub(crate) enum Kind {
    Exact,
    /// Exact, and also as UTF-16LE.
    Wide,
    Pattern(PosixSyntax),
    Perl,
    /// The syntax of the `regex` crate, with leftmost-first matches.
    Rust,
}

impl From<Syntax> for Kind {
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

/// Whether a match may hold line ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Multiline {
    /// It may not.
    #[default]
    Off,
    /// It may, where the pattern matches one.
    On,
    /// `.` matches a newline too.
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
    pub kind: Kind,
    pub dialect: Dialect,
    pub multiline: Multiline,
    pub max_distance: Option<MaxDistance>,
    /// Set if the text is the letters of sequences.
    pub strands: Option<Strands>,
    pub case: Case,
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
            kind: Kind::Exact,
            max_distance: None,
            strands: None,
            case: Case::Exact,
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

    pub fn is_perl(&self) -> bool {
        self.kind == Kind::Perl
    }

    pub fn has_patterns(&self) -> bool {
        matches!(self.kind, Kind::Pattern(_) | Kind::Perl | Kind::Rust)
    }

    /// A search for these strings wherever they lie, with this one's algorithm and way with case.
    pub(super) fn for_strings(&self, strings: &[Vec<u8>]) -> Result<Self, Error> {
        let edges = Boundaries { boundary: Boundary::Any, ..self.edges };
        Ok(Self { kind: Kind::Exact, max_distance: None, edges, ..self.with(Needles::from_list(strings)?) })
    }

    /// The same search for other needles.
    pub fn with(&self, needles: Needles) -> Self {
        Self { needles: needles.into(), ..*self }
    }
}
