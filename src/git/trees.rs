//! Compares trees, and looks into them.

use std::cmp::Ordering;
use std::io;

use gix_hash::ObjectId;
use gix_object::Kind;
use smallvec::SmallVec;

use super::objects::Objects;

/// No real tree is this deep, so the limit also ends one that holds itself.
const MAX_DEPTH: usize = 512;
/// A few small trees that name one another can stand for any number of files.
const MAX_ENTRIES: usize = 2_000_000;
const MAX_PATH_BYTES: usize = 256 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum EntryKind {
    File,
    Tree,
    Link,
    Submodule,
}

/// A file as a commit has it, and then as each parent does. `None` where there is no such regular file.
pub(crate) type Versions = SmallVec<[Option<ObjectId>; 2]>;

/// A file that is in no parent as it is in the commit.
pub(crate) struct ChangedFile {
    /// From the top of the repository.
    pub path: Vec<u8>,
    pub versions: Versions,
}

/// What a tree has at a path.
pub(crate) enum PathEntry {
    File(ObjectId),
    InSubmodule,
    NoFile,
}

#[derive(Clone, Copy)]
struct TreeEntry<'a> {
    kind: EntryKind,
    name: &'a [u8],
    id: &'a [u8],
    /// How many bytes of the tree it takes.
    length: usize,
}

impl TreeEntry<'_> {
    /// Git sorts a tree as if its name ended with a slash.
    fn order(&self, other: &Self) -> Ordering {
        let key = |entry: &Self| entry.name.iter().chain((entry.kind == EntryKind::Tree).then_some(&b'/'));
        key(self).cmp(key(other))
    }

    fn id(&self) -> ObjectId {
        ObjectId::from_bytes_or_panic(self.id)
    }
}

/// The entries of a tree that have not been passed.
struct Cursor<'a> {
    tree: Option<ObjectId>,
    rest: &'a [u8],
    id_bytes: usize,
}

impl<'a> Cursor<'a> {
    /// How many bytes the entry at the start of `bytes` takes, if they hold all of it.
    #[inline]
    fn entry_length(&self, bytes: &[u8]) -> Option<usize> {
        Some(bytes.iter().position(|&byte| byte == 0)? + 1 + self.id_bytes).filter(|&length| length <= bytes.len())
    }

    fn peek(&self) -> io::Result<Option<TreeEntry<'a>>> {
        let Some(tree) = self.tree.filter(|_| !self.rest.is_empty()) else { return Ok(None) };
        let entry = self.entry_length(self.rest).and_then(|length| {
            let (text, id) = self.rest[..length].split_at(length - self.id_bytes);
            let blank = text.iter().position(|&byte| byte == b' ')?;
            let kind = match u32::from_str_radix(str::from_utf8(&text[..blank]).ok()?, 8).ok()? >> 12 {
                0o04 => EntryKind::Tree,
                0o12 => EntryKind::Link,
                0o16 => EntryKind::Submodule,
                _ => EntryKind::File,
            };
            Some(TreeEntry { kind, name: &text[blank + 1..text.len() - 1], id, length })
        });
        entry.map(Some).ok_or_else(|| io::Error::other(format!("git's tree {tree} is damaged")))
    }

    /// Passes the entries up to `wanted`, and gives the one of that name.
    fn advance_to(&mut self, wanted: &TreeEntry<'a>) -> io::Result<Option<TreeEntry<'a>>> {
        while let Some(entry) = self.peek()?.filter(|entry| entry.order(wanted).is_le()) {
            self.rest = &self.rest[entry.length..];
            if entry.order(wanted).is_eq() {
                return Ok(Some(entry));
            }
        }
        Ok(None)
    }

    /// Passes the entries that both trees go on with. Comparing bytes is far quicker than comparing entries.
    fn skip_equal(&mut self, other: &mut Self) {
        const BLOCK: usize = 32;
        let mut equal = self.rest.len();
        if self.rest != other.rest {
            let blocks = self.rest.as_chunks::<BLOCK>().0.iter().zip(other.rest.as_chunks::<BLOCK>().0);
            let common = &self.rest[..BLOCK * blocks.take_while(|(a, b)| a == b).count()];
            equal = 0;
            while let Some(length) = self.entry_length(&common[equal..]) {
                equal += length;
            }
        }
        (self.rest, other.rest) = (&self.rest[equal..], &other.rest[equal..]);
    }
}

struct Comparison<'a> {
    objects: &'a Objects,
    is_wanted: &'a dyn Fn(&[u8], EntryKind) -> bool,
    path: Vec<u8>,
    entries: usize,
    path_bytes: usize,
    changed: Vec<ChangedFile>,
}

impl Comparison<'_> {
    fn compare(&mut self, trees: &[Option<ObjectId>], depth: usize) -> io::Result<()> {
        let read = |tree: &Option<ObjectId>| tree.map(|id| self.objects.read(id, Kind::Tree)).transpose();
        let contents: SmallVec<[_; 2]> = trees.iter().map(read).collect::<io::Result<_>>()?;
        let id_bytes = self.objects.hash.len_in_bytes();
        let cursors = trees.iter().zip(&contents);
        let mut cursors = SmallVec::<[_; 2]>::from_iter(cursors.map(|(&tree, content)| Cursor {
            tree,
            rest: content.as_ref().map_or(&[], |content| content),
            id_bytes,
        }));
        while let [new, first, ..] = &mut cursors[..] {
            new.skip_equal(first);
            let Some(next) = new.peek()?.into_iter().chain(first.peek()?).min_by(TreeEntry::order) else { break };
            let mut versions = Versions::new();
            for cursor in &mut cursors {
                let entry = cursor.advance_to(&next)?;
                let entry = entry.filter(|entry| matches!(entry.kind, EntryKind::File | EntryKind::Tree));
                versions.push(entry.map(|entry| entry.id()));
            }
            if versions[1..].contains(&versions[0]) {
                continue;
            }
            let directory_end = self.path.len();
            self.path.extend(next.name);
            self.entries += 1;
            self.path_bytes += self.path.len();
            if depth > MAX_DEPTH || self.entries > MAX_ENTRIES || self.path_bytes > MAX_PATH_BYTES {
                let tree = trees.iter().flatten().next().map(ObjectId::to_string).unwrap_or_default();
                let limit = if depth > MAX_DEPTH { "512 levels" } else { "2 million changed files" };
                return Err(io::Error::other(format!("git's tree {tree} takes a commit over the limit of {limit}")));
            } else if next.kind == EntryKind::Tree && (self.is_wanted)(&self.path, EntryKind::Tree) {
                self.path.push(b'/');
                self.compare(&versions, depth + 1)?;
            } else if next.kind != EntryKind::Tree && (self.is_wanted)(&self.path, EntryKind::File) {
                self.changed.push(ChangedFile { path: self.path.clone(), versions });
            }
            self.path.truncate(directory_end);
        }
        Ok(())
    }
}

impl Objects {
    /// The files of `tree` that differ from those of each of `parents`, in order. With no parent, that is all its files.
    pub fn changed_files(
        &self,
        tree: ObjectId,
        parents: &[ObjectId],
        is_wanted: &dyn Fn(&[u8], EntryKind) -> bool,
    ) -> io::Result<Vec<ChangedFile>> {
        let mut trees = Versions::from_iter([tree].iter().chain(parents).copied().map(Some));
        trees.resize(trees.len().max(2), None);
        let mut comparison =
            Comparison { objects: self, is_wanted, path: Vec::new(), entries: 0, path_bytes: 0, changed: Vec::new() };
        comparison.compare(&trees, 0)?;
        Ok(comparison.changed)
    }

    pub fn entry_at(&self, tree: ObjectId, path: &[u8]) -> io::Result<PathEntry> {
        let (mut kind, mut id) = (EntryKind::Tree, tree);
        for name in path.split(|&byte| byte == b'/') {
            let content = match kind {
                EntryKind::Tree => self.read(id, Kind::Tree)?,
                EntryKind::Submodule => return Ok(PathEntry::InSubmodule),
                EntryKind::File | EntryKind::Link => return Ok(PathEntry::NoFile),
            };
            let mut cursor = Cursor { tree: Some(id), rest: &content, id_bytes: self.hash.len_in_bytes() };
            (kind, id) = loop {
                match cursor.peek()? {
                    None => return Ok(PathEntry::NoFile),
                    Some(entry) if entry.name == name => break (entry.kind, entry.id()),
                    Some(entry) => cursor.rest = &cursor.rest[entry.length..],
                }
            };
        }
        Ok(if kind == EntryKind::File { PathEntry::File(id) } else { PathEntry::NoFile })
    }
}
