//! The paths under a directory that are worth visiting, where something other than a walk knows them.

use std::ops::Range;
use std::sync::Arc;

use super::paths::Paths;
use crate::sys::FileKind;

/// The names that a directory's ignore rules depend on.
const RULE_NAMES: [&[u8]; 5] = [b".git", b".gitignore", b".ignore", b".jj", b".rgignore"];

/// Where the last name in a path starts.
fn name_start(path: &[u8]) -> usize {
    memchr::memrchr(b'/', path).map_or(0, |slash| slash + 1)
}

/// Whether a walk has to know of this entry in order to filter the others in its directory.
pub(crate) fn affects_rules(path: &[u8]) -> bool {
    RULE_NAMES.contains(&&path[name_start(path)..])
}

/// An entry of a directory. Its kind is `None` if it may have changed, or gone.
#[derive(Clone, Copy)]
pub(super) struct Named<'a> {
    pub name: &'a [u8],
    pub kind: Option<FileKind>,
}

struct RuleFile {
    name: Box<[u8]>,
    kind: Option<FileKind>,
}

/// A walk visits the directories that lead to these paths without reading them. A path that is itself a directory
/// is walked in full.
pub(crate) struct Shortlist {
    /// In the order of a walk, each with its kind.
    paths: Paths<'static>,
    kinds: Vec<Option<FileKind>>,
    /// The length of the top's own path, with its slash, which all the paths start with.
    top_len: usize,
    /// By the directory that they are in.
    rule_files: foldhash::HashMap<Vec<u8>, Vec<RuleFile>>,
}

impl Shortlist {
    /// `count` paths will take no more than about `bytes` together.
    pub fn new(top_len: usize, count: usize, bytes: usize) -> Self {
        Self {
            paths: Paths::with_capacity(count, bytes),
            kinds: Vec::with_capacity(count),
            top_len,
            rule_files: Default::default(),
        }
    }

    /// Adds a path that comes after all the others in a walk.
    pub fn push(&mut self, path: &[u8], kind: Option<FileKind>) {
        self.paths.push(path);
        self.kinds.push(kind);
    }

    /// Adds some regular files.
    pub fn push_files(&mut self, files: &Paths, numbers: Range<usize>) {
        self.paths.extend_from(files, numbers);
        self.kinds.resize(self.paths.len(), Some(FileKind::Regular));
    }

    /// Adds an entry that [`affects_rules`]. It is read only if its directory is visited for another path.
    pub fn add_rule_file(&mut self, path: &[u8], kind: Option<FileKind>) {
        let (directory, name) = path.split_at(name_start(path));
        self.rule_files.entry(directory.into()).or_default().push(RuleFile { name: name.into(), kind });
    }
}

/// The part of a shortlist that lies under one directory.
pub(crate) struct Subtree {
    list: Arc<Shortlist>,
    items: Range<usize>,
    /// The length of the directory's path, with its slash.
    prefix_len: usize,
}

impl Subtree {
    pub fn whole(list: Shortlist) -> Self {
        Self { items: 0..list.paths.len(), prefix_len: list.top_len, list: list.into() }
    }

    /// No fewer than its own entries.
    pub fn path_count(&self) -> usize {
        self.items.len()
    }

    /// Calls `visit` with each entry in order, and with its own subtree if it only leads to other paths.
    pub(super) fn for_each_entry(&self, mut visit: impl FnMut(Named, Option<Self>)) {
        let Self { list, items, prefix_len } = self;
        let mut next = items.start;
        while next < items.end {
            let path = list.paths.get(next);
            let rest = path.get(*prefix_len..).unwrap_or_default();
            let Some(slash) = memchr::memchr(b'/', rest) else {
                visit(Named { name: rest, kind: list.kinds[next] }, None);
                next += 1;
                continue;
            };
            let prefix = &path[..=prefix_len + slash];
            let end = list.paths.partition_point(next + 1..items.end, |path| path.starts_with(prefix));
            let subtree = Self { list: Arc::clone(list), items: next..end, prefix_len: prefix.len() };
            visit(Named { name: &rest[..slash], kind: Some(FileKind::Directory) }, Some(subtree));
            next = end;
        }
    }

    pub(super) fn rule_files(&self) -> impl Iterator<Item = Named<'_>> {
        let directory = self
            .items
            .clone()
            .next()
            .and_then(|first| self.list.paths.get(first).get(..self.prefix_len))
            .unwrap_or_default();
        self.list
            .rule_files
            .get(directory)
            .into_iter()
            .flatten()
            .map(|file| Named { name: &file.name, kind: file.kind })
    }
}
