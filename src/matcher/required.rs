//! What a match must hold, which is all that an index is told of a search.

use std::fmt;
use std::sync::Arc;

use bstr::ByteSlice;

use super::case::Folding;
use super::needles::Needles;

/// Where the strings lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LiteralScope {
    /// The literals are the matches, and every occurrence is one.
    Match,
    /// A match starts with one.
    Start,
    /// A match lies in a line that holds them.
    Line,
    /// A match starts at most this many bytes before one of them, and at most as many after.
    Near(usize),
    /// The literals are somewhere in a file that has a match.
    File,
}

#[derive(Clone, Debug)]
pub(crate) enum Strings {
    OneOf(Arc<Needles>),
    All(Vec<Strings>),
    Any(Vec<Strings>),
}

impl fmt::Display for Strings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (parts, word): (Vec<String>, _) = match self {
            Self::OneOf(needles) => (needles.iter().map(|needle| format!("{:?}", needle.as_bstr())).collect(), " or "),
            Self::All(parts) => (parts.iter().map(Self::to_string).collect(), " and "),
            Self::Any(parts) => (parts.iter().map(Self::to_string).collect(), " or "),
        };
        if parts.len() == 1 { f.write_str(&parts[0]) } else { write!(f, "({})", parts.join(word)) }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct RequiredLiterals {
    pub strings: Strings,
    pub case: Folding,
    pub site: LiteralScope,
}
