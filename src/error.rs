//! Why a search could not be set up, or failed.

use crate::Setting;

/// Why needles could not be compiled, or a request was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A needle has no bytes, so it has no occurrences to list.
    #[error("an empty needle has no occurrences to list")]
    EmptyNeedle,
    /// The needles are over a limit, or do not suit the algorithm or the errors that are allowed.
    #[error("{0}")]
    BadNeedles(String),
    /// A regular expression is malformed, or over a limit.
    #[error("{cause}")]
    BadPattern {
        /// The pattern's index in the list.
        needle: usize,
        /// What is wrong with it.
        cause: String,
    },
    /// Two settings, which the message names, have no meaning together.
    #[error("{setting} cannot be used with {with}")]
    Conflict {
        #[doc(hidden)]
        setting: Setting,
        #[doc(hidden)]
        with: Setting,
    },
    /// A setting has a value that cannot be used.
    #[error("{cause}")]
    Invalid {
        #[doc(hidden)]
        setting: Setting,
        /// What is wrong with it.
        cause: String,
    },
}

impl Error {
    pub(crate) fn needle_too_long() -> Self {
        Self::BadNeedles("a needle is longer than the limit of 64 MiB".into())
    }

    pub(crate) fn list_too_long() -> Self {
        Self::BadNeedles("the list is over the limit of 10 million needles or 1 GiB".into())
    }

    pub(crate) fn not_for_patterns(algorithm: crate::Algorithm) -> Self {
        Self::BadNeedles(format!("{algorithm} cannot search for regular expressions; auto, simd, narrow and dfa can"))
    }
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
