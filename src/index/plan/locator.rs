//! Finds the indexes that cover a path.

use std::io;
use std::sync::{Arc, Mutex, OnceLock};

use super::scope::Scope;
use crate::index::Kind;
use crate::index::store::{Fault, Folder, Home, Index};
use crate::sys::bytes_of;
use crate::walk::Entry;

/// When a search goes through an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Policy {
    Never,
    WhenFaster,
    Always,
}

/// Whether files are compared with what the index remembers of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trust {
    Check,
    Assume,
}

/// The indexes of one path.
#[derive(Default)]
pub(in crate::index) struct Found {
    /// Nearest root first.
    pub scopes: Vec<Scope>,
    /// Whether there is one that could not be opened.
    pub has_faulty: bool,
}

type Opened = Result<Arc<Index>, Fault>;

pub(crate) struct Locator {
    pub policy: Policy,
    pub trust: Trust,
    home: Option<Home>,
    /// One listing tells that most paths have no index.
    folders: OnceLock<foldhash::HashSet<Folder>>,
    opened: Mutex<foldhash::HashMap<(Folder, Kind), Opened>>,
}

impl Locator {
    pub fn new(home: Option<Home>, policy: Policy, trust: Trust) -> Self {
        Self { policy, trust, home, folders: OnceLock::new(), opened: Mutex::default() }
    }

    /// Fails if an index is required, for an input that has none.
    pub fn without_index(&self) -> io::Result<()> {
        match self.policy {
            Policy::Always => Err(io::Error::other("no index covers it; build one with --build-index")),
            Policy::Never | Policy::WhenFaster => Ok(()),
        }
    }

    pub(in crate::index) fn find(&self, entry: &Entry, kinds: &[Kind]) -> Found {
        let mut found = Found::default();
        let Some(home) = self.home.as_ref().filter(|_| self.policy != Policy::Never) else { return found };
        let folders = self.folders.get_or_init(|| home.folders().into_iter().collect());
        let Some(Ok(path)) = (!folders.is_empty()).then(|| entry.system_path().canonicalize()) else { return found };
        for root in path.ancestors() {
            let (folder, root_bytes) = (home.folder(root), &bytes_of(root));
            let below = &bytes_of(path.strip_prefix(root).unwrap_or(&path));
            for &kind in kinds.iter().filter(|_| folders.contains(&folder)) {
                match self.open(&folder, kind, root_bytes) {
                    Ok(index) => found.scopes.push(Scope::new(index, entry, below)),
                    Err(fault) => found.has_faulty |= fault != Fault::Missing,
                }
            }
        }
        found
    }

    fn open(&self, folder: &Folder, kind: Kind, root: &[u8]) -> Opened {
        let open = || {
            let opened = Index::open(folder, kind);
            if let Some(fault) = opened.as_ref().err().filter(|&fault| *fault != Fault::Missing) {
                fault.warn(root, kind);
            }
            // Two paths can have one hash.
            opened.and_then(
                |index| if index.catalogue.header.root == root { Ok(index.into()) } else { Err(Fault::Missing) },
            )
        };
        self.opened.lock().expect("no worker panics").entry((folder.clone(), kind)).or_insert_with(open).clone()
    }
}
