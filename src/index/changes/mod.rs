//! Asks a watcher which paths may differ from an index.

#[cfg_attr(not(target_os = "linux"), path = "unsupported.rs")]
pub(super) mod client;
#[cfg(target_os = "linux")]
pub(crate) mod protocol;

use crate::sys::FileKind;
use crate::walk;

/// Why a search checks the files itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
#[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only Linux has a watcher to ask"))]
pub(crate) enum WalkReason {
    #[error("none is running")]
    NoWatcher,
    #[error("its socket may not be reached from here, as in a sandbox")]
    Unreachable,
    #[error("it did not answer in time")]
    Slow,
    #[error("it is of another version")]
    OtherVersion,
    #[error("it knows another generation of the index")]
    OtherGeneration,
    #[error("it has lost events, and is checking the tree")]
    LostEvents,
    #[error("it sees another directory at that path")]
    OtherRoot,
    #[error("the mounts cannot be read")]
    UnknownMounts,
    #[error("the directory is new, changed or not watched")]
    NotWatched,
    #[error("its filters leave the directory out")]
    LeftOut,
    #[error("the index cannot be used")]
    UnusableIndex,
    #[error("--debug walks the tree, to say what is skipped")]
    Debugging,
}

/// A watcher that is running.
#[derive(Debug)]
#[non_exhaustive]
pub struct WatcherStatus {
    /// The watcher's process.
    pub pid: i32,
    /// What it is doing, in words.
    pub description: String,
}

/// A path from the root of an index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Suspect {
    pub path: Vec<u8>,
    /// `None` if it may have changed, or gone.
    pub kind: Option<FileKind>,
}

/// Whether `path` is `above`, or lies under it.
pub(in crate::index) fn is_within(path: &[u8], above: &[u8]) -> bool {
    above.is_empty() || path.strip_prefix(above).is_some_and(|rest| matches!(rest.first(), None | Some(b'/')))
}

/// Outside the suspects and what lies under them, a tree holds just the files of its catalogue, unchanged.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Changes {
    /// In the order of a walk. None lies under another.
    suspects: Vec<Suspect>,
    /// The entries that affect ignore rules, whether or not they are suspects.
    pub rule_files: Vec<Suspect>,
}

impl Changes {
    #[cfg(any(test, target_os = "linux"))]
    pub fn new(suspects: Vec<Suspect>, rule_files: Vec<Suspect>) -> Self {
        Self { suspects: Vec::new(), rule_files }.with(suspects)
    }

    /// Adds suspects, in any order.
    pub fn with(mut self, more: impl IntoIterator<Item = Suspect>) -> Self {
        self.suspects.extend(more);
        // Of two with one path, that of unknown kind comes first and is kept.
        self.suspects.sort_by(|a, b| walk::order(&a.path, &b.path).then(a.kind.is_some().cmp(&b.kind.is_some())));
        self.suspects.dedup_by(|later, earlier| is_within(&later.path, &earlier.path));
        self
    }

    pub fn suspects(&self) -> &[Suspect] {
        &self.suspects
    }

    /// Whether a path is a suspect, or lies under one.
    pub fn suspect_of(&self, path: &[u8]) -> Option<&Suspect> {
        let after = self.suspects.partition_point(|suspect| walk::order(&suspect.path, path).is_le());
        self.suspects[..after].last().filter(|suspect| is_within(path, &suspect.path))
    }
}

#[test]
fn a_suspect_stands_for_all_under_it() {
    let suspects = ["a/b/c", "a-z", "a/b", "a/bc"].map(|path| Suspect { path: path.into(), kind: None });
    let changes = Changes::new(suspects.into(), Vec::new());
    assert_eq!(
        Vec::from_iter(changes.suspects.iter().map(|suspect| &suspect.path[..])),
        [&b"a/b"[..], b"a/bc", b"a-z"]
    );
    let is_suspect = |path: &str| changes.suspect_of(path.as_bytes()).is_some();
    assert_eq!(["a", "a/b", "a/b/d/e", "a/b.c", "a-z/y", "b"].map(is_suspect), [false, true, true, false, true, false]);
}
