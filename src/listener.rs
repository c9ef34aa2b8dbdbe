//! Tells the caller of what a search works round or leaves out.

use std::fmt;
use std::sync::Arc;

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WarningKind {
    /// An ignore file, or a rule in it, cannot be read.
    IgnoreFile,
    /// The index of the named kind cannot be used, which costs only time.
    BrokenIndex(&'static str),
    /// A build waits until another process has finished its own of the same path.
    Waiting,
    /// A list of needles is probably not read as it was meant.
    NeedleList,
    /// Some text cannot be had, such as the history before a shallow clone, so results may be missing.
    Incomplete,
    /// A file is not searched. This comes only to a listener [`with_skips`](Listener::with_skips).
    Skipped,
}

/// Something that does not end a search or make it fail.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Warning<'a> {
    /// What it is about.
    #[doc(hidden)]
    pub kind: WarningKind,
    /// The file or directory.
    pub path: &'a [u8],
    /// The cause, in words.
    pub message: &'a str,
}

type Callback = dyn Fn(Warning) + Send + Sync;

/// Receives warnings, on any thread. The default drops them.
#[derive(Clone, Default)]
pub struct Listener {
    callback: Option<Arc<Callback>>,
    pub(crate) wants_skips: bool,
}

impl Listener {
    /// Passes each warning to `callback`.
    pub fn new(callback: impl Fn(Warning) + Send + Sync + 'static) -> Self {
        Self { callback: Some(Arc::new(callback)), wants_skips: false }
    }

    /// Also hears why each file is skipped. A search then walks a tree even if it is watched.
    #[must_use]
    #[doc(hidden)]
    pub fn with_skips(self) -> Self {
        Self { wants_skips: true, ..self }
    }

    pub(crate) fn warn(&self, kind: WarningKind, path: &[u8], message: impl fmt::Display) {
        if let Some(callback) = &self.callback {
            callback(Warning { kind, path, message: &message.to_string() });
        }
    }
}

impl fmt::Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Listener").finish_non_exhaustive()
    }
}
