//! What an edit tells its caller.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use super::diff::DiffLine;
use crate::error::SearchError;
use crate::searcher::{CancelToken, Hint};

/// Hears how an edit goes.
pub trait EditSink: Send {
    /// Takes a line of the diff, with its sign and its newline. An error ends the edit before anything has changed.
    fn diff_line(&mut self, _kind: DiffLine, _line: &[u8]) -> io::Result<()> {
        Ok(())
    }

    /// Called after the diff's last line. An error ends the edit in the same way.
    #[doc(hidden)]
    fn diff_end(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// A file cannot be searched or changed, and is left as it is. The others still change.
    fn error(&mut self, error: SearchError);

    /// A binary file has a match, and is left as it is.
    fn binary_match(&mut self, _path: &Path) {}

    /// A file is left as it is, because it is `what`: compressed, an archive or a document.
    #[doc(hidden)]
    fn container(&mut self, _path: &Path, _what: &str) {}

    /// A token with which another thread may end the edit. Once the first file has been renamed, it no longer does.
    fn cancel_token(&self) -> CancelToken {
        CancelToken::new()
    }
}

/// The matches that were replaced in one file.
#[derive(Default)]
pub(super) struct FileMatches {
    pub matches: u64,
    /// `None` unless they are to be counted.
    pub spellings: Option<BTreeMap<Vec<u8>, u64>>,
}

impl EditSummary {
    pub(super) fn add(&mut self, file: &FileMatches) {
        self.matches += file.matches;
        self.files += 1;
        file.spellings
            .iter()
            .flatten()
            .for_each(|(spelling, count)| *self.spellings.entry(spelling.clone()).or_default() += count);
    }
}

/// What an edit has changed, or in a diff would change.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct EditSummary {
    /// How many matches were replaced in the files that differ.
    pub matches: u64,
    /// How many files those are.
    pub files: u64,
    /// Whether anything matched, even if that changed no file.
    #[doc(hidden)]
    pub has_matched: bool,
    /// If each style of a name was replaced in kind: how often each spelling was.
    #[doc(hidden)]
    pub spellings: BTreeMap<Vec<u8>, u64>,
    /// How many files and directories the walk passed over because git ignores them.
    #[doc(hidden)]
    pub ignored: u64,
    /// The likeliest cause of missed matches, if the request asked for hints and there is one.
    #[doc(hidden)]
    pub hint: Option<Hint>,
}
