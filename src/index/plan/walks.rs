//! Follows the walks of the directories that a search names: how many files they had, and which watched trees lie below.

use std::sync::RwLock;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::index::changes::{WalkReason, is_within};

/// The walk of a directory that was named.
#[derive(Clone, Debug)]
#[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only Linux has automatic watchers"))]
pub struct FinishedWalk {
    pub(crate) path: Vec<u8>,
    /// How many files it found by reading directories.
    pub(crate) files: u64,
    /// Why no watcher spared it that, unless one did in part.
    pub(crate) reason: Option<WalkReason>,
}

struct Named {
    path: Vec<u8>,
    files: AtomicU64,
    reason: Option<WalkReason>,
    /// The roots of the watched trees below it, as its walk will spell them.
    watched_below: Vec<Vec<u8>>,
}

#[derive(Default)]
pub(crate) struct Walks(RwLock<Vec<Named>>);

impl Walks {
    /// With more named directories than this, looking through them all for each one below would be slow.
    const MOST: usize = 64;

    pub fn start(&self, path: &[u8], reason: Option<WalkReason>, watched_below: Vec<Vec<u8>>) {
        let mut named = self.0.write().expect("no worker panics");
        if named.len() < Self::MOST {
            let end = path.iter().rposition(|&byte| byte != b'/').map_or(path.len(), |last| last + 1);
            named.push(Named { path: path[..end].into(), files: 0.into(), reason, watched_below });
        }
    }

    pub fn is_watched_root(&self, directory: &[u8]) -> bool {
        self.0
            .read()
            .expect("no worker panics")
            .iter()
            .any(|named| named.watched_below.iter().any(|root| root == directory))
    }

    /// Notes that a directory was read, and had this many files.
    pub fn add(&self, directory: &[u8], files: usize) {
        let named = self.0.read().expect("no worker panics");
        let own = named.iter().rfind(|named| is_within(directory, &named.path));
        own.inspect(|named| _ = named.files.fetch_add(files as u64, Ordering::Relaxed));
    }

    pub fn finish(&self) -> Vec<FinishedWalk> {
        let named = std::mem::take(&mut *self.0.write().expect("no worker panics"));
        named
            .into_iter()
            .map(|Named { path, files, reason, .. }| FinishedWalk { path, files: files.into_inner(), reason })
            .collect()
    }
}
