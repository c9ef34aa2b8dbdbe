//! The files that git's index lists.

use std::cmp::Ordering;
use std::io;
use std::path::Path;

use bstr::ByteSlice;
use gix_glob::pattern::Case;
use gix_hash::ObjectId;
use gix_index::entry::Flags;
use gix_object::FindExt;

use super::plain_index;
use crate::git::unreadable;

#[derive(Default)]
pub(super) struct Tracked {
    /// Sorted by [`compare`].
    paths: Vec<Box<[u8]>>,
    /// By their paths, the `.gitignore` files that a sparse checkout has left out. Git still obeys them.
    absent_rules: foldhash::HashMap<Vec<u8>, Vec<u8>>,
}

pub(super) fn compare(case: Case, a: &[u8], b: &[u8]) -> Ordering {
    match case {
        Case::Sensitive => a.cmp(b),
        Case::Fold => a.iter().map(u8::to_ascii_lowercase).cmp(b.iter().map(u8::to_ascii_lowercase)),
    }
}

impl Tracked {
    /// Paths that do not start with `prefix` may be left out.
    pub fn read(index: &Path, objects: &Path, hash: gix_hash::Kind, case: Case, prefix: &[u8]) -> io::Result<Self> {
        if let Some(mut paths) =
            plain_index::paths(index, hash.len_in_bytes(), if case == Case::Sensitive { prefix } else { b"" })
        {
            paths.sort_by(|a, b| compare(case, a, b));
            return Ok(Self { paths, ..Self::default() });
        }
        let options = gix_index::decode::Options { thread_limit: Some(1), ..Default::default() };
        let index = gix_index::File::at_or_default(index, hash, true, options)
            .map_err(|error| unreadable("list of tracked files")(&error))?;
        let mut tracked = Self::default();
        // A sparse index lists a directory outside the checkout as one entry, whose path ends with a slash.
        let mut stored = Vec::<(Vec<u8>, ObjectId)>::new();
        for entry in index.entries() {
            let path = entry.path(&index).as_bytes();
            tracked.paths.push(path.into());
            if entry.flags.contains(Flags::SKIP_WORKTREE) && (path.ends_with(b"/") || path.ends_with(b".gitignore")) {
                stored.push((path.into(), entry.id));
            }
        }
        if !stored.is_empty() {
            tracked.add_stored(&gix_odb::at(objects, hash)?, stored);
        }
        tracked.paths.sort_by(|a, b| compare(case, a, b));
        Ok(tracked)
    }

    /// Reads trees and ignore files from the object database. A partial clone may lack some, which are passed over.
    fn add_stored(&mut self, objects: &gix_odb::Handle, mut stored: Vec<(Vec<u8>, ObjectId)>) {
        let mut buffer = Vec::new();
        while let Some((path, id)) = stored.pop() {
            if !path.ends_with(b"/") {
                self.absent_rules.extend(objects.find_blob(&id, &mut buffer).ok().map(|blob| (path, blob.data.into())));
                continue;
            }
            for entry in objects.find_tree(&id, &mut buffer).into_iter().flat_map(|tree| tree.entries) {
                let inside = [&path[..], entry.filename, if entry.mode.is_tree() { b"/" } else { b"" }].concat();
                self.paths.push(inside.clone().into());
                if entry.mode.is_tree() || entry.filename == ".gitignore" {
                    stored.push((inside, entry.oid.into()));
                }
            }
        }
    }

    /// The tracked paths from this one on.
    pub fn from(&self, path: &[u8], case: Case) -> &[Box<[u8]>] {
        &self.paths[self.paths.partition_point(|other| compare(case, other, path).is_lt())..]
    }

    pub fn absent_rules(&self, path: &[u8]) -> Option<&[u8]> {
        self.absent_rules.get(path).map(Vec::as_slice)
    }
}
