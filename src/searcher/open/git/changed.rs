//! Tells which lines of a working file are new since a commit.

use std::io;
use std::sync::{Arc, OnceLock};

use bstr::ByteSlice;

use super::{bag, paths};
use crate::git::{ObjectId, PathEntry, Repository};
use crate::matcher::{MatchError, MatchResult};
use crate::searcher::plan::compiled::Compiled;
use crate::sys::path_of;

/// The commit that working files are compared with.
pub(crate) struct BaseCommit {
    repository: Repository,
    /// `None` before the first commit.
    tree: Option<ObjectId>,
}

impl BaseCommit {
    /// `None` unless only changed lines are wanted.
    pub fn of(compiled: &Compiled) -> io::Result<Option<Self>> {
        let Some(revision) = &compiled.config.request.git.changed_since else { return Ok(None) };
        let repository = Repository::open(compiled.workers.count())?;
        if repository.top.is_none() {
            return Err(io::Error::other("a bare git repository has no working files"));
        }
        let tree = match repository.head()? {
            None if revision == b"HEAD" => None,
            head => {
                let other = repository.commit(revision)?;
                let base = head.map(|head| repository.merge_base(head, other)).transpose()?.flatten();
                let cause =
                    format!("'{}' and HEAD have no common ancestor, or a shallow clone lacks it", revision.as_bstr());
                Some(base.ok_or_else(|| io::Error::other(cause))?.tree)
            }
        };
        Ok(Some(Self { repository, tree }))
    }

    /// Where each new line of a file starts.
    fn new_lines(&self, compiled: &Compiled, path: &[u8], text: &[u8]) -> io::Result<Vec<usize>> {
        let Self { repository, tree } = self;
        let real = path_of(path).canonicalize().ok();
        let from_top = real.and_then(|real| paths::joined(b"", real.strip_prefix(repository.top.as_ref()?).ok()?));
        let from_top = from_top.ok_or_else(|| io::Error::other("it is no working file of the git repository"))?;
        let stored = match tree.map(|tree| repository.objects.entry_at(tree, &from_top)).transpose()? {
            Some(PathEntry::File(blob)) => repository.objects.blob(blob)?,
            // A submodule's files are another repository's.
            Some(PathEntry::InSubmodule) => return Ok(Vec::new()),
            Some(PathEntry::NoFile) | None => Arc::default(),
        };
        let old = compiled.config.reading.decode(&stored);
        let with_starts = |text| {
            let lines = ByteSlice::lines_with_terminator(text);
            Vec::from_iter(lines.scan(0, |end, line| Some((std::mem::replace(end, *end + line.len()), line))))
        };
        let new = bag::surplus(&with_starts(text), &with_starts(&old[..]), |&(_, line)| line);
        Ok(new.into_iter().map(|(start, _)| start).collect())
    }
}

/// The new lines of one file, which are worked out only if it has a match.
pub(crate) struct ChangedLines {
    base: Arc<BaseCommit>,
    starts: OnceLock<MatchResult<Vec<usize>>>,
}

impl ChangedLines {
    pub fn new(base: Arc<BaseCommit>) -> Self {
        Self { base, starts: OnceLock::new() }
    }

    /// Where each starts in the file's whole `text`, in order.
    pub fn new_lines(&self, compiled: &Compiled, path: &[u8], text: &[u8]) -> MatchResult<&[usize]> {
        let find = || self.base.new_lines(compiled, path, text).map_err(|error| MatchError::new(0, error.to_string()));
        self.starts.get_or_init(find).as_deref().map_err(Clone::clone)
    }
}
