//! A file as it was before an edit read it, and the check that it still is.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek};
use std::path::{Path, PathBuf};

use super::failure::Failure;
use crate::input::Input;
use crate::sys::{self, Metadata, PathAt, bytes_of};

/// What tells one state of a file from another. Times alone miss a write within a clock tick.
#[derive(Clone, Copy)]
pub(super) struct FileState {
    pub metadata: Metadata,
    checksum: u32,
}

fn checksum(file: &File, size: u64) -> io::Result<u32> {
    let mut reader = BufReader::with_capacity(size.clamp(1, 256 << 10) as usize, file);
    let mut hasher = crc32fast::Hasher::new();
    while let bytes @ [_, ..] = reader.fill_buf()? {
        let length = bytes.len();
        hasher.update(bytes);
        reader.consume(length);
    }
    Ok(hasher.finalize())
}

impl FileState {
    /// Whether a path still names the file, with the same size and times.
    pub fn is_at(&self, path: &Path) -> bool {
        let now = PathAt { base: None, path: &bytes_of(path) }.metadata();
        now.is_ok_and(|now| (now.id, now.version) == (self.metadata.id, self.metadata.version))
    }

    /// Whether a file that has just been opened has the same content.
    pub fn is_content_of(&self, file: &File) -> bool {
        checksum(file, self.metadata.version.size).is_ok_and(|now| now == self.checksum)
    }
}

pub(super) struct Original {
    /// A path to the file whose last name is no link.
    pub path: PathBuf,
    pub input: Input,
    pub fingerprint: FileState,
    pub has_holes: bool,
}

impl Original {
    pub fn open(path: &Path) -> Result<Self, Failure> {
        let open = || {
            let input = Input::new(File::open(path)?)?;
            let (metadata, size) = (input.metadata, input.metadata.version.size);
            let fingerprint = FileState { metadata, checksum: checksum(&input.file, size)? };
            let has_holes = size > 4096 && sys::holes(&input.file, size).next().is_some();
            (&*input.file).rewind()?;
            Ok(Self { path: path.into(), input, fingerprint, has_holes })
        };
        open().map_err(Failure::Refused)
    }
}
