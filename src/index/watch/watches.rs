//! Puts a watch on each directory that a walk enters, and notes what the walk leaves out.

use std::io;
use std::sync::{Mutex, MutexGuard};

use crate::index::changes::{Changes, Suspect, is_within};
use crate::sys::inotify::{Inotify, WatchId};
use crate::sys::{FileKind, OpenDirectory};
use crate::walk::{self, Observer, Skip, affects_rules};

struct Watched {
    /// From the root.
    path: Vec<u8>,
    /// The number of the last walk that entered it.
    walk: u64,
}

#[derive(Default)]
pub(super) struct WatchTable {
    directories: foldhash::HashMap<WatchId, Watched>,
    walk: u64,
    /// What this walk has found so far.
    unindexed: Vec<Suspect>,
    rule_files: Vec<Suspect>,
    is_out_of_watches: bool,
}

impl WatchTable {
    pub fn path_of(&self, watch: WatchId) -> Option<&[u8]> {
        self.directories.get(&watch).map(|watched| &watched.path[..])
    }

    pub fn directory_count(&self) -> usize {
        self.directories.len()
    }

    pub fn is_out_of_watches(&self) -> bool {
        self.is_out_of_watches
    }

    /// Notes a path that every search has to examine.
    pub fn add_unindexed(&mut self, path: &[u8], kind: Option<FileKind>) {
        self.unindexed.push(Suspect { path: path.into(), kind });
        self.add_if_rule_file(path, kind);
    }

    pub fn add_if_rule_file(&mut self, path: &[u8], kind: Option<FileKind>) {
        self.rule_files.extend(affects_rules(path).then(|| Suspect { path: path.into(), kind }));
    }
}

pub(super) struct Watches {
    pub inotify: Inotify,
    /// The root's path, with a slash at its end.
    prefix: Vec<u8>,
    /// The directory of indexes, if it is in the tree. Watching it would make each update cause the next.
    index_directory: Option<Vec<u8>>,
    table: Mutex<WatchTable>,
}

impl Watches {
    pub fn new(root: &[u8], index_directory: &[u8]) -> io::Result<Self> {
        let prefix = walk::join(root, b"");
        let index_directory = index_directory.strip_prefix(&prefix[..]).map(Vec::from);
        Ok(Self { inotify: Inotify::new()?, prefix, index_directory, table: Mutex::default() })
    }

    pub fn table(&self) -> MutexGuard<'_, WatchTable> {
        self.table.lock().expect("a panic ends the process")
    }

    pub fn relative<'a>(&self, path: &'a [u8]) -> &'a [u8] {
        path.get(self.prefix.len()..).unwrap_or_default()
    }

    pub fn start_walk(&self) {
        let mut table = self.table();
        *table = WatchTable {
            directories: std::mem::take(&mut table.directories),
            walk: table.walk + 1,
            ..WatchTable::default()
        };
    }

    /// What the last walk left out.
    pub fn unindexed(&self) -> Changes {
        let table = self.table();
        Changes::new(table.unindexed.clone(), table.rule_files.clone())
    }

    pub fn forget_unindexed(&self) {
        let mut table = self.table();
        (table.unindexed, table.rule_files) = Default::default();
    }

    /// Removes the watches of the directories that the last walk did not enter.
    pub fn remove_unvisited(&self) {
        let WatchTable { directories, walk, .. } = &mut *self.table();
        directories.extract_if(|_, watched| watched.walk != *walk).for_each(|(watch, _)| self.inotify.unwatch(watch));
    }
}

impl Observer for Watches {
    /// The watch comes before the listing, so an entry is either listed or reported.
    fn entering(&self, path: &[u8], directory: &OpenDirectory) {
        let path = self.relative(path);
        // The lock keeps the first events from being read before the table knows their watch.
        let mut table = self.table();
        if self.index_directory.as_ref().is_some_and(|above| is_within(path, above)) {
            return table.add_unindexed(path, Some(FileKind::Directory));
        }
        let walk = table.walk;
        match self.inotify.watch_directory(directory) {
            // A directory that is mounted twice has one watch, which can stand for only one of its paths.
            Ok(watch) if table.directories.get(&watch).is_some_and(|watched| watched.walk == walk) => {
                table.add_unindexed(path, None)
            }
            Ok(watch) => {
                table.directories.insert(watch, Watched { path: path.into(), walk });
                table.add_if_rule_file(path, Some(FileKind::Directory));
            }
            Err(error) => {
                table.is_out_of_watches |= error.kind() == io::ErrorKind::StorageFull;
                table.add_unindexed(path, None);
            }
        }
    }

    fn skipped(&self, path: &[u8], kind: Option<FileKind>, _: Skip) {
        self.table().add_unindexed(self.relative(path), kind);
    }
}
