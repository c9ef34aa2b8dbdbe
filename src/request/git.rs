//! Where in a git repository a search looks.

/// The repository is the one that holds the current directory. With a history or a revision, operands choose among
/// its paths, which need not exist today.
///
/// ```no_run
/// use ssearch::{Operand, Request, Searcher};
///
/// let mut request = Request::new(["api_key"])?;
/// request.git.history = true;
/// for found in Searcher::new(&request)?.iter([Operand::current_directory()]) {
///     let found = found?;
///     println!("{:?} {:?} in {}", found.commit, found.part, found.path.display());
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct GitOptions {
    /// Whether the lines that commits added and removed are searched, the newest first. The request's window of time
    /// then goes by their dates, and its `max_count` counts commits.
    pub history: bool,
    /// The commits whose files are searched, in git's syntax or as globs of branches and tags. With `history`, the
    /// commits or ranges that it leads to, if not `HEAD`.
    pub revisions: Vec<Vec<u8>>,
    /// If set, only the lines of working files that are new since the merge base of this revision and `HEAD` are selected.
    pub changed_since: Option<Vec<u8>>,
}

impl GitOptions {
    /// Whether the text comes from the repository's objects, rather than from files.
    pub(crate) fn reads_objects(&self) -> bool {
        self.history || !self.revisions.is_empty()
    }

    /// Whether a repository is read at all.
    #[doc(hidden)]
    pub fn is_on(&self) -> bool {
        self.reads_objects() || self.changed_since.is_some()
    }
}
