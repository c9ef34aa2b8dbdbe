//! What a caller may say of the building and the use of indexes.

use std::io;

use super::spec::{IndexKind, IndexSpec};
use super::store::{IndexDirectory, Requester, UpdatePolicy};
use crate::listener::Listener;
use crate::progress::Progress;
use crate::walk::{FileFilter, Rules};
use crate::words::Language;

/// When a search goes through an index. No index ever changes an answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum IndexUse {
    /// Not at all.
    Never,
    /// Where there is one, and it is faster than a scan.
    #[default]
    WhenFaster,
    /// For every input, which is an error if it has none.
    Always,
}

/// How a search learns that a file has not changed since it was indexed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Freshness {
    /// A watcher says so, or else the file's size, inode and times are compared with the index's.
    #[default]
    Check,
    /// The caller says that no file has.
    Assume,
}

/// Where a search looks for indexes, and how far it relies on them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct IndexOptions {
    /// `None` for [the user's](IndexDirectory::of_user).
    pub directory: Option<IndexDirectory>,
    /// When an index is used.
    #[doc(hidden)]
    pub when: IndexUse,
    /// How changes are noticed.
    #[doc(hidden)]
    pub freshness: Freshness,
}

/// What to index, and how. A parameter that is left out keeps the value that the index has.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BuildOptions {
    /// The kind of index.
    #[doc(hidden)]
    pub kind: IndexKind,
    /// For an n-gram index, the length of a gram, from 2 to 8.
    #[doc(hidden)]
    pub gram: Option<usize>,
    /// For an index of words, how they are stemmed.
    #[doc(hidden)]
    pub language: Option<Language>,
    /// The caller's word that files only grow or are rotated, so that their indexed bytes stay covered.
    #[doc(hidden)]
    pub append_only: bool,
    /// Whether an n-gram index covers compressed files as they are stored, rather than their text.
    #[doc(hidden)]
    pub raw: bool,
    /// Whether the text of each PDF, Office and EPUB file is kept, so that searches need not parse it.
    pub documents: bool,
    /// Which files of a directory are indexed.
    pub files: FileFilter,
    /// `None` for one on each core.
    #[doc(hidden)]
    pub threads: Option<usize>,
    /// Hears of what is left out.
    #[doc(hidden)]
    pub listener: Listener,
    /// Follows the bytes that are read.
    #[doc(hidden)]
    pub progress: Progress,
    /// For a watcher: whether some other program starts and stops it, so that no search may replace it with a wider one.
    #[doc(hidden)]
    pub is_attached: bool,
    pub(crate) origin: Requester,
    /// An automatic watcher ends after this long with no search.
    #[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only Linux has automatic watchers"))]
    pub(crate) idle_limit: Option<std::time::Duration>,
}

impl BuildOptions {
    pub(super) fn rules(&self) -> io::Result<Rules> {
        let invalid = |cause: String| io::Error::new(io::ErrorKind::InvalidInput, cause);
        if self.gram.is_some_and(|gram| !IndexSpec::GRAMS.contains(&gram)) {
            return Err(invalid("a gram has 2 to 8 bytes".into()));
        }
        self.files.rules(&self.listener).map_err(|error| invalid(error.to_string()))
    }

    /// Whether an n-gram index with this header would keep it.
    #[cfg(target_os = "linux")]
    pub(super) fn keeps(&self, header: &super::store::Header) -> bool {
        let (wanted, present) = (self.update_policy(), header.update_policy);
        self.gram.is_none_or(|gram| header.spec == IndexSpec::Ngram { gram })
            && (present.is_append_only || !wanted.is_append_only)
            && (present.decompresses || !wanted.decompresses)
            && (present.keeps_documents || !wanted.keeps_documents)
    }

    pub(super) fn update_policy(&self) -> UpdatePolicy {
        // The other kinds hold what is stored, and leave compressed files to the scan.
        UpdatePolicy {
            is_append_only: self.append_only && self.kind != IndexKind::Words,
            decompresses: !self.raw && self.kind == IndexKind::Ngram,
            keeps_documents: self.documents,
        }
    }
}
