//! Finds the indexes that cover a path.

use std::io;
use std::sync::{Arc, Mutex, OnceLock};

use super::scope::Scope;
use crate::index::changes::{Changes, Doubt, client};
use crate::index::store::{BrokenIndexHandler, Index, IndexDirectory, IndexError, RootFolder};
use crate::index::{Freshness, IndexKind};
use crate::sys::bytes_of;
use crate::walk::Entry;

/// When a search goes through an index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum IndexUse {
    #[default]
    Never,
    WhenFaster,
    Always,
}

/// Where a search looks for indexes, and how far it relies on them.
#[derive(Clone, Debug, Default)]
pub(crate) struct IndexOptions {
    pub directory: Option<IndexDirectory>,
    pub policy: IndexUse,
    pub freshness: Freshness,
    /// Is told of each index that cannot be used, which costs only time.
    pub on_broken: Option<BrokenIndexHandler>,
}

/// The indexes of one path.
#[derive(Default)]
pub(in crate::index) struct FoundIndexes {
    /// Nearest root first.
    pub scopes: Vec<Scope>,
    /// Whether there is one that could not be opened.
    pub has_broken: bool,
}

type Opened = Result<Arc<Index>, IndexError>;

pub(crate) struct Locator {
    pub policy: IndexUse,
    pub freshness: Freshness,
    on_broken: Option<BrokenIndexHandler>,
    index_directory: Option<IndexDirectory>,
    /// One listing tells that most paths have no index.
    folders: OnceLock<foldhash::HashSet<RootFolder>>,
    opened: Mutex<foldhash::HashMap<(RootFolder, IndexKind), Opened>>,
    changes: Mutex<foldhash::HashMap<RootFolder, Result<Arc<Changes>, Doubt>>>,
}

impl Locator {
    pub fn new(IndexOptions { directory: index_directory, policy, freshness, on_broken }: IndexOptions) -> Self {
        Self {
            policy,
            freshness,
            on_broken,
            index_directory,
            folders: OnceLock::new(),
            opened: Mutex::default(),
            changes: Mutex::default(),
        }
    }

    /// Fails if an index is required, for an input that has none.
    pub fn without_index(&self) -> io::Result<()> {
        match self.policy {
            IndexUse::Always => Err(io::Error::other(super::NoIndex)),
            IndexUse::Never | IndexUse::WhenFaster => Ok(()),
        }
    }

    pub(in crate::index) fn find(&self, entry: &Entry, kinds: &[IndexKind]) -> FoundIndexes {
        let mut found = FoundIndexes::default();
        let Some(index_directory) = self.index_directory.as_ref().filter(|_| self.policy != IndexUse::Never) else {
            return found;
        };
        let folders = self.folders.get_or_init(|| index_directory.folders().into_iter().collect());
        let Some(Ok(path)) = (!folders.is_empty()).then(|| entry.system_path().canonicalize()) else { return found };
        for root in path.ancestors() {
            let folder = index_directory.folder(root);
            let root_bytes = &bytes_of(root);
            let below = &bytes_of(path.strip_prefix(root).unwrap_or(&path));
            for &kind in kinds.iter().filter(|_| folders.contains(&folder)) {
                match self.open(&folder, kind, root_bytes) {
                    Ok(index) => {
                        let mut scope = Scope::new(index, entry, below);
                        // One file is checked sooner than a watcher is asked.
                        if kind == IndexKind::Ngram && scope.is_tree {
                            scope.changes = self.ask_watcher(&folder, &scope.index);
                        }
                        found.scopes.push(scope);
                    }
                    Err(error) => found.has_broken |= error != IndexError::Missing,
                }
            }
        }
        found
    }

    fn ask_watcher(&self, folder: &RootFolder, index: &Index) -> Result<Arc<Changes>, Doubt> {
        let mut changes = self.changes.lock().expect("no worker panics");
        changes.entry(folder.clone()).or_insert_with(|| client::changes(folder, index).map(Arc::new)).clone()
    }

    fn open(&self, folder: &RootFolder, kind: IndexKind, root: &[u8]) -> Opened {
        let open = || {
            let opened = Index::open(folder, kind).map(|index| index.reporting_to(self.on_broken));
            if let Some(error) = opened.as_ref().err().filter(|&error| *error != IndexError::Missing) {
                self.on_broken.inspect(|report| report(root, kind, error));
            }
            // Two paths can have one hash.
            opened.and_then(|index| {
                if index.catalogue.header.root == root { Ok(index.into()) } else { Err(IndexError::Missing) }
            })
        };
        self.opened.lock().expect("no worker panics").entry((folder.clone(), kind)).or_insert_with(open).clone()
    }
}
