//! The kinds of index, and what a build must know of each.

use std::fmt;

use super::BLOCK;
use super::tags::Tagging;
use crate::words::Language;

/// What an index holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum IndexKind {
    /// Which blocks of which files hold each n-gram. It suits logs and source trees.
    #[default]
    Ngram,
    /// Suffix arrays, which find any needle in logarithmic time.
    Suffix,
    /// An inverted index, for ranked search.
    Words,
}

/// What a build of some kind needs and produces.
pub(super) struct BuildLimits {
    /// The most data in one segment.
    pub segment_bytes: u64,
    /// How many segments may be built at once within the kind's memory limit.
    pub threads: usize,
    /// Roughly the index's size over the data's.
    pub growth: f64,
    /// Segments are built again once they describe this much old data for each byte of current data.
    pub tolerated_waste: f64,
    /// A smaller file takes this many addresses even so, which limits how many files one block makes a search open.
    pub least_file_bytes: u64,
    /// Whether files that follow one another get different tags.
    pub tagging: Tagging,
}

impl IndexKind {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Ngram, Self::Suffix, Self::Words];

    /// The kind's name, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ngram => "ngram",
            Self::Suffix => "suffix",
            Self::Words => "words",
        }
    }

    pub(super) fn build_limits(self) -> BuildLimits {
        let (segment_bytes, threads, growth, tolerated_waste) = match self {
            Self::Ngram => (128 << 20, 7, 0.15, 0.1),
            // The tail must fit too, in positions of 25 bits.
            Self::Suffix => ((32 << 20) - BLOCK as u64, 10, 4.15, 0.01),
            Self::Words => (16 << 20, 6, 0.4, 0.1),
        };
        BuildLimits {
            segment_bytes,
            threads,
            growth,
            tolerated_waste,
            least_file_bytes: if self == Self::Ngram { 1 << 10 } else { 0 },
            tagging: if self == Self::Ngram { Tagging::On } else { Tagging::Off },
        }
    }
}

/// A kind with its parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IndexSpec {
    /// [`IndexKind::Ngram`].
    Ngram {
        /// How many bytes a gram has.
        gram: usize,
    },
    /// [`IndexKind::Suffix`].
    Suffix,
    /// [`IndexKind::Words`].
    Words {
        /// How words are stemmed.
        language: Language,
    },
}

impl IndexSpec {
    /// The lengths that a gram may have.
    pub const GRAMS: std::ops::RangeInclusive<usize> = 2..=8;
    /// Trigrams leave most blocks of English; longer grams leave short needles unserved.
    pub(super) const DEFAULT_GRAM: usize = 4;

    /// The kind, without its parameters.
    pub fn kind(self) -> IndexKind {
        match self {
            Self::Ngram { .. } => IndexKind::Ngram,
            Self::Suffix => IndexKind::Suffix,
            Self::Words { .. } => IndexKind::Words,
        }
    }

    /// The reverse of `to_string`.
    pub(super) fn parse(text: &[u8]) -> Option<Self> {
        let ngrams = Self::GRAMS.map(|gram| Self::Ngram { gram });
        let words = Language::all().map(|language| Self::Words { language });
        ngrams.chain([Self::Suffix]).chain(words).find(|spec| spec.to_string().as_bytes() == text)
    }
}

/// Catalogues store this text.
impl fmt::Display for IndexSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ngram { gram } => write!(f, "ngram (gram {gram})"),
            Self::Suffix => write!(f, "suffix"),
            Self::Words { language } => write!(f, "words ({})", language.name()),
        }
    }
}
