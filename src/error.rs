//! Why needles could not be compiled.

use crate::Algorithm;

/// Why needles could not be compiled.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A needle has no bytes, so it has no occurrences to list.
    #[error("an empty needle has no occurrences to list")]
    EmptyNeedle,
    /// A needle is longer than 64 MiB.
    #[error("a needle is longer than the limit of 64 MiB")]
    NeedleTooLong,
    /// There are more than 10 million needles, or more than 1 GiB of them.
    #[error("the list is over the limit of 10 million needles or 1 GiB")]
    ListTooLong,
    /// [`Algorithm::Dfa`](crate::Algorithm::Dfa) would need a table of more than 1 GiB.
    #[error("the dfa table would be over the limit of 1 GiB; choose another algorithm")]
    TableTooLarge,
    /// A regular expression is malformed, or over a limit.
    #[error("{cause}")]
    BadPattern {
        /// Its index in the list.
        needle: usize,
        /// What is wrong with it.
        cause: String,
    },
    /// The algorithm is for exact strings.
    #[error("{0} cannot search for regular expressions; auto, simd, narrow and dfa can")]
    NotForPatterns(Algorithm),
    /// A needle is so short that any text would be within the errors.
    #[error(
        "{errors} errors are too many for a needle of {length} characters; there must be fewer errors than characters"
    )]
    TooManyErrors {
        /// How many were allowed.
        errors: u8,
        /// How many characters the needle has.
        length: usize,
    },
    /// An approximate needle has more than 10,000 characters.
    #[error("an approximate needle is over the limit of 10,000 characters")]
    NeedleTooLongForErrors,
    /// Errors were allowed in a search that is not for plain strings.
    #[error("approximate search is for plain strings, not for regular expressions or UTF-16 forms")]
    ErrorsNeedStrings,
}
