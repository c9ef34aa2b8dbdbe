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

struct Item {
    span: Range<usize>,
    kind: Option<FileKind>,
}

/// A walk visits the directories that lead to these paths without reading them. A path that is itself a directory
/// is walked in full. All are relative to the top.
#[derive(Default)]
pub(crate) struct Shortlist {
    text: Vec<u8>,
    /// In the order of a walk.
    items: Vec<Item>,
    /// By the directory that they are in.
    rule_files: foldhash::HashMap<Vec<u8>, Vec<Item>>,
}

impl Shortlist {
    fn store(&mut self, bytes: &[u8], kind: Option<FileKind>) -> Item {
        let start = self.text.len();
        self.text.extend_from_slice(bytes);
        Item { span: start..self.text.len(), kind }
    }

    /// Adds a path that comes after all the others in a walk.
    pub fn push(&mut self, path: &[u8], kind: Option<FileKind>) {
        let item = self.store(path, kind);
        self.items.push(item);
    }

    /// Adds an entry that [`affects_rules`]. It is read only if its directory is visited for another path.
    pub fn add_rule_file(&mut self, path: &[u8], kind: Option<FileKind>) {
        let (directory, name) = path.split_at(name_start(path));
        let item = self.store(name, kind);
        self.rule_files.entry(directory.into()).or_default().push(item);
    }

    fn bytes(&self, item: &Item) -> &[u8] {
        &self.text[item.span.clone()]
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
        Self { items: 0..list.items.len(), list: list.into(), prefix_len: 0 }
    }

    /// Calls `visit` with each entry in order, and with its own subtree if it only leads to other paths.
    pub fn for_each_entry(&self, mut visit: impl FnMut(Named, Option<Self>)) {
        let Self { list, items, prefix_len } = self;
        let mut next = items.start;
        while next < items.end {
            let item = &list.items[next];
            let path = list.bytes(item);
            let rest = &path[*prefix_len..];
            let Some(slash) = memchr::memchr(b'/', rest) else {
                visit(Named { name: rest, kind: item.kind }, None);
                next += 1;
                continue;
            };
            let prefix = &path[..=prefix_len + slash];
            let count = list.items[next..items.end].partition_point(|item| list.bytes(item).starts_with(prefix));
            let subtree = Self { list: Arc::clone(list), items: next..next + count, prefix_len: prefix.len() };
            visit(Named { name: &rest[..slash], kind: Some(FileKind::Directory) }, Some(subtree));
            next += count;
        }
    }

    pub fn rule_files(&self) -> impl Iterator<Item = Named<'_>> {
        let list = &self.list;
        let directory =
            list.items[self.items.clone()].first().map_or(&[][..], |item| &list.bytes(item)[..self.prefix_len]);
        list.rule_files
            .get(directory)
            .into_iter()
            .flatten()
            .map(|item| Named { name: list.bytes(item), kind: item.kind })
    }
}
