//! Sees that new files are on the disk before any is renamed.

use std::io;
use std::path::Path;
use std::sync::Mutex;

use super::failure::{DiskOperation, StepHook};
use crate::sys::FileId;
use crate::sys::rewriting::FileSystem;

/// Flushing this many files one by one takes about as long as flushing a file system that others are writing to.
const MOST_FLUSHED_ALONE: usize = 64;

type FileSystems = Vec<(FileId, Option<FileSystem>)>;

pub(super) struct Flusher<'a> {
    pub hook: StepHook<'a>,
    /// Each file system that is flushed as a whole, by a file on it. `None` if there are so few files that none is.
    file_systems: Option<Mutex<FileSystems>>,
}

impl<'a> Flusher<'a> {
    pub fn new(files: usize, hook: StepHook<'a>) -> Self {
        Self { hook, file_systems: (files > MOST_FLUSHED_ALONE).then(Mutex::default) }
    }

    /// Whether a file that is yet to be written in this directory will be flushed with its file system.
    pub fn covers(&self, id: FileId, directory: &Path) -> bool {
        self.file_systems.as_ref().is_some_and(|known| {
            let mut known = known.lock().expect("no worker panics");
            if !known.iter().any(|(other, _)| other.is_on_device_of(id)) {
                known.push((id, FileSystem::open(directory)));
            }
            known.iter().any(|(other, file_system)| other.is_on_device_of(id) && file_system.is_some())
        })
    }

    pub fn finish(self) -> io::Result<()> {
        let known = self.file_systems.and_then(|known| known.into_inner().ok()).unwrap_or_default();
        known
            .into_iter()
            .filter_map(|(_, file_system)| file_system)
            .try_for_each(|one| (self.hook)(DiskOperation::Flush).and_then(|()| one.flush()))
    }
}
