//! New files, from when they are written beside the old ones until they take their places.

use std::fs::{File, TryLockError};
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use super::failure::{DiskOperation, Failure, StepHook};
use super::flush::Flusher;
use super::original::{FileState, Original};
use super::temporary::{Temporary, directory_of};
use crate::input::Input;
use crate::sys::rewriting;

/// The least that a file system leaves as a hole.
const BLOCK_BYTES: usize = 4096;

struct NewFile<'a> {
    file: File,
    length: u64,
    /// Whether blocks of zeros are left as holes.
    is_sparse: bool,
    hook: StepHook<'a>,
}

impl Write for NewFile<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        (self.hook)(DiskOperation::Write)?;
        let written = if self.is_sparse {
            let is_zero = |block: &[u8]| block.iter().fold(0, |all, byte| all | byte) == 0;
            let (first, rest) = bytes.split_at(bytes.len().min(BLOCK_BYTES - self.length as usize % BLOCK_BYTES));
            let is_hole = is_zero(first);
            let alike = rest.chunks(BLOCK_BYTES).take_while(|block| is_zero(block) == is_hole);
            let length = first.len() + alike.map(<[u8]>::len).sum::<usize>();
            if is_hole {
                self.file.seek(SeekFrom::Current(length as i64)).map(|_| length)?
            } else {
                self.file.write(&bytes[..length])?
            }
        } else {
            self.file.write(bytes)?
        };
        self.length += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A failure to give a new file what the old one has. Only a full disk is a reason to leave the other files too.
fn attribute_failure(error: io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Failure::Fatal(error),
        _ => Failure::Refused(error),
    }
}

/// A new file that is being written. Dropping it removes it.
pub(super) struct UnfinishedFile<'a> {
    out: BufWriter<NewFile<'a>>,
    temporary: Temporary,
    is_flushed_later: bool,
}

impl<'a> UnfinishedFile<'a> {
    /// Starts it with the first `kept` bytes of the old file.
    pub fn new(old: &Original, kept: u64, flusher: &Flusher<'a>) -> Result<Self, Failure> {
        let metadata = &old.input.metadata;
        if metadata.has_hard_links {
            return Err(Failure::refused("it has other hard links, which would keep the old content"));
        } else if !rewriting::is_writable(&old.path) {
            return Err(Failure::refused("it has no write permission"));
        }
        let directory = directory_of(&old.path);
        let is_flushed_later = flusher.covers(metadata.id, directory);
        let (temporary, file) = Temporary::create(directory).map_err(|error| match error.kind() {
            io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
                Failure::refused("its directory has no write permission")
            }
            _ => Failure::Fatal(error),
        })?;
        // Some flags, such as no copy on write, can only be given to an empty file.
        rewriting::copy_flags(&old.input.file, &file).map_err(attribute_failure)?;
        let capacity = metadata.version.size.saturating_add(4096).min(1 << 20) as usize;
        let mut out = BufWriter::with_capacity(
            capacity,
            NewFile { file, length: 0, is_sparse: old.has_holes, hook: flusher.hook },
        );
        let mut start = Input { origin: Some(0), ..old.input.clone() }.reader(0).take(kept);
        match io::copy(&mut start, &mut out).map_err(Failure::Fatal)? {
            copied if copied < kept => Err(Failure::changed()),
            _ => Ok(Self { out, temporary, is_flushed_later }),
        }
    }

    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.out.write_all(bytes).map_err(Failure::Fatal)
    }

    pub fn finish(self, old: &Original) -> Result<Staged, Failure> {
        let NewFile { file, length, is_sparse, hook } =
            self.out.into_inner().map_err(|error| Failure::Fatal(error.into_error()))?;
        if is_sparse {
            file.set_len(length).map_err(Failure::Fatal)?;
        }
        rewriting::copy_attributes(&old.input.file, &file).map_err(attribute_failure)?;
        if !self.is_flushed_later {
            hook(DiskOperation::Flush).and_then(|()| file.sync_all()).map_err(Failure::Fatal)?;
        }
        Ok(Staged { new: self.temporary, target: old.path.clone(), old: old.fingerprint })
    }
}

/// A new file that is complete. Dropping it removes it.
pub(super) struct Staged {
    new: Temporary,
    target: PathBuf,
    old: FileState,
}

impl Staged {
    pub fn put_in_place(self, hook: StepHook) -> Result<(), Failure> {
        hook(DiskOperation::Rename).map_err(Failure::Refused)?;
        let old = rewriting::open_without_writers(&self.target).map_err(Failure::Refused)?;
        // The lock keeps another edit from coming between the check and the rename.
        if let Err(TryLockError::WouldBlock) = old.try_lock() {
            return Err(Failure::refused("another program has locked it"));
        } else if !self.old.is_content_of(&old) || !self.old.is_at(&self.target) {
            return Err(Failure::changed());
        }
        hook(DiskOperation::Swap).map_err(Failure::Refused)?;
        rewriting::replace_file(&self.new.0, &self.target, &old).map_err(Failure::Refused)
    }
}
