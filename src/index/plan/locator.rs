//! Finds the indexes that cover a path.

use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};

use super::scope::Scope;
use crate::documents::Document;
use crate::index::changes::{Changes, WalkReason, client};
use crate::index::store::{BuildSettings, Index, IndexDirectory, IndexError, RootFolder, note_use, warn_of_broken};
use crate::index::{Freshness, IndexKind, IndexOptions, IndexUse, texts};
use crate::listener::Listener;
use crate::sys::bytes_of;
use crate::walk::{Entry, join};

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
    listener: Listener,
    index_directory: Option<IndexDirectory>,
    /// One listing tells that most paths have no index.
    folders: OnceLock<foldhash::HashSet<RootFolder>>,
    watched_roots: OnceLock<Vec<Vec<u8>>>,
    text_directories: OnceLock<Vec<PathBuf>>,
    opened: Mutex<foldhash::HashMap<(RootFolder, IndexKind), Opened>>,
    changes: Mutex<foldhash::HashMap<RootFolder, Result<Arc<Changes>, WalkReason>>>,
}

impl Locator {
    pub fn new(options: &IndexOptions, listener: &Listener) -> Self {
        Self {
            policy: options.when,
            freshness: options.freshness,
            listener: listener.clone(),
            index_directory: options.directory.clone().or_else(IndexDirectory::of_user),
            folders: OnceLock::new(),
            watched_roots: OnceLock::new(),
            text_directories: OnceLock::new(),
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
                        if kind == IndexKind::Ngram {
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

    /// The text of a document, if some index keeps it. A text that is damaged costs only the time to parse it again.
    pub fn document_text(&self, entry: &Entry) -> Option<Document> {
        let index_directory = self.index_directory.as_ref().filter(|_| self.policy != IndexUse::Never)?;
        let directories = self.text_directories.get_or_init(|| {
            let folders = self.folders.get_or_init(|| index_directory.folders().into_iter().collect());
            folders.iter().map(RootFolder::texts).filter(|directory| directory.is_dir()).collect()
        });
        directories.first()?;
        let version = entry.reliable_version(&entry.metadata().ok()?)?;
        directories.iter().find_map(|directory| texts::read(directory, version).ok())
    }

    /// The roots of the watched trees below a directory, as a walk of it spells them.
    pub fn watched_below(&self, directory: &Entry) -> Vec<Vec<u8>> {
        let roots = self.watched_roots.get_or_init(|| {
            let watched = self.folders.get().into_iter().flatten().filter(|folder| folder.socket().exists());
            watched.filter_map(|folder| Some(BuildSettings::read(&folder.settings(IndexKind::Ngram))?.root)).collect()
        });
        let Some(Ok(own)) = (!roots.is_empty()).then(|| directory.system_path().canonicalize()) else {
            return Vec::new();
        };
        let prefix = join(&bytes_of(&own), b"");
        roots.iter().filter_map(|root| Some(join(&directory.path, root.strip_prefix(&*prefix)?))).collect()
    }

    fn ask_watcher(&self, folder: &RootFolder, index: &Index) -> Result<Arc<Changes>, WalkReason> {
        let mut changes = self.changes.lock().expect("no worker panics");
        changes.entry(folder.clone()).or_insert_with(|| client::changes(folder, index).map(Arc::new)).clone()
    }

    fn open(&self, folder: &RootFolder, kind: IndexKind, root: &[u8]) -> Opened {
        let open = || {
            let opened = Index::open(folder, kind).map(|index| index.reporting_to(self.listener.clone()));
            if let Some(error) = opened.as_ref().err().filter(|&error| *error != IndexError::Missing) {
                warn_of_broken(&self.listener, root, kind, error);
            }
            note_use(&folder.settings(kind));
            // Two paths can have one hash.
            opened.and_then(|index| {
                if index.catalogue.header.root == root { Ok(index.into()) } else { Err(IndexError::Missing) }
            })
        };
        self.opened.lock().expect("no worker panics").entry((folder.clone(), kind)).or_insert_with(open).clone()
    }
}
