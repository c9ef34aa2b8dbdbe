//! The algorithms that can be asked for by name.

use std::fmt;

/// A way to search. Every algorithm finds the same matches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// The fastest way for the needles and the data. Linear.
    #[default]
    Auto,
    /// Several needle bytes compared at 16 to 64 positions at once. Linear.
    Simd,
    /// A list of candidate positions, narrowed one needle byte at a time. O(n·m).
    Narrow,
    /// Boyer–Moore, with both shift rules and Galil's rule. Linear.
    BoyerMoore,
    /// Knuth–Morris–Pratt. Linear.
    KnuthMorrisPratt,
    /// A finite automaton with one table look-up per byte. Linear.
    Dfa,
    /// Brute force. O(n·m).
    Naive,
}

impl Algorithm {
    /// Every algorithm.
    #[doc(hidden)]
    pub const ALL: &'static [Self] =
        &[Self::Auto, Self::Simd, Self::Narrow, Self::BoyerMoore, Self::KnuthMorrisPratt, Self::Dfa, Self::Naive];

    /// The name that `--algo` takes.
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Simd => "simd",
            Self::Narrow => "narrow",
            Self::BoyerMoore => "bm",
            Self::KnuthMorrisPratt => "kmp",
            Self::Dfa => "dfa",
            Self::Naive => "naive",
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
