//! The paths under a directory that are worth visiting, where something other than a walk knows them.

use std::ops::Range;
use std::sync::Arc;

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
/// is walked in full. All are relative to the top.
#[derive(Default)]
pub(crate) struct Shortlist {
    text: Vec<u8>,
    /// For each path, in the order of a walk: where it ends in the text, and its kind.
    ends: Vec<usize>,
    kinds: Vec<Option<FileKind>>,
    /// By the directory that they are in.
    rule_files: foldhash::HashMap<Vec<u8>, Vec<RuleFile>>,
}

impl Shortlist {
    /// `count` paths will take about `bytes` together.
    pub fn with_capacity(count: usize, bytes: usize) -> Self {
        let mut text = Vec::with_capacity(bytes);
        crate::sys::prefer_huge_pages(text.spare_capacity_mut());
        Self { text, ends: Vec::with_capacity(count), kinds: Vec::with_capacity(count), ..Self::default() }
    }

    /// Adds a path that comes after all the others in a walk.
    #[inline]
    pub fn push(&mut self, path: &[u8], kind: Option<FileKind>) {
        self.text.extend_from_slice(path);
        self.ends.push(self.text.len());
        self.kinds.push(kind);
    }

    /// Adds an entry that [`affects_rules`]. It is read only if its directory is visited for another path.
    pub fn add_rule_file(&mut self, path: &[u8], kind: Option<FileKind>) {
        let (directory, name) = path.split_at(name_start(path));
        self.rule_files.entry(directory.into()).or_default().push(RuleFile { name: name.into(), kind });
    }

    #[inline]
    fn path(&self, number: usize) -> &[u8] {
        &self.text[number.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[number]]
    }

    /// The first of these paths that does not start with `prefix`.
    fn end_of(&self, prefix: &[u8], mut numbers: Range<usize>) -> usize {
        while !numbers.is_empty() {
            let middle = numbers.start.midpoint(numbers.end);
            if self.path(middle).starts_with(prefix) { numbers.start = middle + 1 } else { numbers.end = middle }
        }
        numbers.start
    }
}

/// The part of a shortlist that lies under one directory.
pub(super) struct Subtree {
    list: Arc<Shortlist>,
    items: Range<usize>,
    /// The length of the directory's path, with its slash.
    prefix_len: usize,
}

impl Subtree {
    pub fn whole(list: Shortlist) -> Self {
        Self { items: 0..list.ends.len(), list: list.into(), prefix_len: 0 }
    }

    /// Calls `visit` with each entry in order, and with its own subtree if it only leads to other paths.
    pub fn for_each_entry(&self, mut visit: impl FnMut(Named, Option<Self>)) {
        let Self { list, items, prefix_len } = self;
        let mut next = items.start;
        while next < items.end {
            let path = list.path(next);
            let rest = &path[*prefix_len..];
            let Some(slash) = memchr::memchr(b'/', rest) else {
                visit(Named { name: rest, kind: list.kinds[next] }, None);
                next += 1;
                continue;
            };
            let prefix = &path[..=prefix_len + slash];
            let end = list.end_of(prefix, next..items.end);
            let subtree = Self { list: Arc::clone(list), items: next..end, prefix_len: prefix.len() };
            visit(Named { name: &rest[..slash], kind: Some(FileKind::Directory) }, Some(subtree));
            next = end;
        }
    }

    pub fn rule_files(&self) -> impl Iterator<Item = Named<'_>> {
        let directory = self.items.clone().next().map_or(&[][..], |first| &self.list.path(first)[..self.prefix_len]);
        self.list
            .rule_files
            .get(directory)
            .into_iter()
            .flatten()
            .map(|file| Named { name: &file.name, kind: file.kind })
    }
}
