//! Why a search could not be set up, or failed.

use crate::{Algorithm, Setting};

/// Why needles could not be compiled, or a request was refused.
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
    /// Two settings have no meaning together.
    #[error("{setting} cannot be used with {with}")]
    Conflict {
        /// The setting that is refused.
        setting: Setting,
        /// The one that refuses it.
        with: Setting,
    },
    /// A setting has a value that cannot be used.
    #[error("{cause}")]
    Invalid {
        /// Which it is.
        setting: Setting,
        /// What is wrong with it.
        cause: String,
    },
}

/// Why a search, or part of it, failed.
#[cfg(feature = "fs")]
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SearchError {
    /// An input could not be searched to its end.
    #[error("{}: {source}", path.display())]
    Input {
        /// The file or directory.
        path: std::path::PathBuf,
        /// The cause.
        source: std::io::Error,
    },
    /// The git repository cannot be opened, or does not have a revision or a path.
    #[error("{0}")]
    Repository(std::io::Error),
    /// Lines were selected, and none had the values that were asked for. The text names some fields that they have.
    #[error("no selected line has {0}")]
    NoValues(String),
    /// The [`CancelToken`](crate::CancelToken) was cancelled.
    #[error("the search was cancelled")]
    Cancelled,
    /// A worker, or the sink, panicked.
    #[error("a worker thread panicked, so the search is incomplete")]
    Panicked,
}
