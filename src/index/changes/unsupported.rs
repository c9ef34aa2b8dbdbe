//! Outside Linux no watcher vouches for a tree, so a search always checks the files. A watcher there is known by a
//! locked file whose name holds its process ID, and stops when that file is removed.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::{Changes, WalkReason, WatcherStatus};
use crate::index::store::{Index, IndexDirectory, RootFolder, resolve};

/// A running watcher's file.
pub(crate) struct Registration {
    path: PathBuf,
    _lock: File,
}

impl Registration {
    /// `None` if the path has a watcher already.
    pub fn new(index_directory: &IndexDirectory, path: &Path) -> io::Result<Option<Self>> {
        let locked = index_directory.folder(&resolve(path)?).lock(|| {})?;
        if status(&locked.folder).is_some() {
            return Ok(None);
        }
        stop(&locked.folder)?;
        let path = locked.folder.socket().with_extension(std::process::id().to_string());
        let lock = crate::sys::create_private_file(&path)?;
        lock.lock()?;
        Ok(Some(Self { path, _lock: lock }))
    }

    pub fn is_wanted(&self) -> bool {
        self.path.exists()
    }
}

fn registrations(folder: &RootFolder) -> Vec<PathBuf> {
    let stem = folder.socket();
    let entries = stem.parent().into_iter().flat_map(fs::read_dir).flatten().flatten();
    entries.map(|entry| entry.path()).filter(|path| path.file_stem() == stem.file_name()).collect()
}

pub(in crate::index) fn changes(_: &RootFolder, _: &Index) -> Result<Changes, WalkReason> {
    Err(WalkReason::NoWatcher)
}

pub(in crate::index) fn status(folder: &RootFolder) -> Option<WatcherStatus> {
    let held =
        registrations(folder).into_iter().find(|path| File::open(path).is_ok_and(|file| file.try_lock().is_err()))?;
    Some(WatcherStatus { pid: held.extension()?.to_str()?.parse().ok()?, description: "updating once a minute".into() })
}

pub(in crate::index) fn stop(folder: &RootFolder) -> io::Result<bool> {
    let was_running = status(folder).is_some();
    registrations(folder).into_iter().try_for_each(fs::remove_file).map(|()| was_running)
}
