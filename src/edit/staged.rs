//! New files, from when they are written beside the old ones until they take their places.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use tempfile::{NamedTempFile, TempPath};

use super::failure::{Failure, Step, StepHook};
use crate::input::Input;
use crate::sys::rewriting::{self, FileSystem};
use crate::sys::{FileId, Metadata, Place, bytes_of, describe};

/// Flushing this many files one by one takes about as long as flushing a file system that others are writing to.
const MOST_FLUSHED_ALONE: usize = 64;

type FileSystems = Vec<(FileId, Option<FileSystem>)>;

/// Sees that new files are on the disk before any is renamed.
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
    fn covers(&self, id: FileId, directory: &Path) -> bool {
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
            .try_for_each(|one| (self.hook)(Step::Flush).and_then(|()| one.flush()))
    }
}

struct HookedFile<'a>(NamedTempFile, StepHook<'a>);

impl Write for HookedFile<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1(Step::Write).and_then(|()| self.0.as_file().write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A new file that is being written. Dropping it removes it.
pub(super) struct Draft<'a> {
    out: BufWriter<HookedFile<'a>>,
    is_flushed_later: bool,
}

impl<'a> Draft<'a> {
    /// Starts it with the first `kept` bytes of the old file, which is at `target`.
    pub fn new(target: &Path, old: &Input, kept: u64, flusher: &Flusher<'a>) -> Result<Self, Failure> {
        if old.metadata.has_hard_links {
            return Err(Failure::refused("it has other hard links, which would keep the old content"));
        } else if !rewriting::is_writable(target) {
            return Err(Failure::refused("it has no write permission"));
        }
        let directory = target.parent().unwrap_or(target);
        let is_flushed_later = flusher.covers(old.metadata.id, directory);
        let file = tempfile::Builder::new().prefix(".ssearch-").tempfile_in(directory).map_err(|error| match error
            .kind()
        {
            io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
                Failure::refused("its directory has no write permission")
            }
            kind => Failure::Fatal(io::Error::new(kind, describe(&error))),
        })?;
        let mut out = BufWriter::with_capacity(
            old.metadata.version.size.saturating_add(4096).min(1 << 20) as usize,
            HookedFile(file, flusher.hook),
        );
        let mut start = Input { origin: Some(0), ..old.clone() }.reader(0).take(kept);
        match io::copy(&mut start, &mut out).map_err(Failure::Fatal)? {
            copied if copied < kept => Err(Failure::changed()),
            _ => Ok(Self { out, is_flushed_later }),
        }
    }

    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.out.write_all(bytes).map_err(Failure::Fatal)
    }

    pub fn finish(self, target: &Path, old: &Input) -> Result<Staged, Failure> {
        let HookedFile(file, hook) = self.out.into_inner().map_err(|error| Failure::Fatal(error.into_error()))?;
        rewriting::copy_attributes(&old.file, file.as_file()).map_err(|error| match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Failure::Fatal(error),
            _ => Failure::Refused(error),
        })?;
        if !self.is_flushed_later {
            hook(Step::Flush).and_then(|()| File::sync_all(file.as_file())).map_err(Failure::Fatal)?;
        }
        Ok(Staged { new: file.into_temp_path(), target: target.into(), old: old.metadata })
    }
}

/// A new file that is complete. Dropping it removes it.
pub(super) struct Staged {
    new: TempPath,
    target: PathBuf,
    /// The old file, as it was before it was read.
    old: Metadata,
}

/// Whether the file at a path is still the one that was read, with the same content and names.
pub(super) fn is_unchanged(path: &Path, old: &Metadata) -> bool {
    Place { base: None, path: &bytes_of(path) }
        .metadata()
        .is_ok_and(|now| (now.id, now.version) == (old.id, old.version))
}

impl Staged {
    pub fn put_in_place(&mut self, hook: StepHook) -> Result<(), Failure> {
        hook(Step::Rename).map_err(Failure::Refused)?;
        if !is_unchanged(&self.target, &self.old) {
            return Err(Failure::changed());
        }
        rewriting::replace_file(&self.new, &self.target).map_err(Failure::Refused)?;
        self.new.disable_cleanup(true);
        Ok(())
    }
}
