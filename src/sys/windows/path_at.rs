//! Reaches files from a directory or from the current one. The standard library sees to long paths.

use std::fs::{File, FileType};
use std::io;
use std::os::windows::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use windows_sys::Win32::Storage::FileSystem::{FILE_FLAG_BACKUP_SEMANTICS, FILE_READ_ATTRIBUTES};

use crate::sys::{FileKind, Metadata, path_of};

pub(crate) struct OpenDirectory(PathBuf);

#[derive(Clone, Copy)]
pub(crate) struct PathAt<'a> {
    pub base: Option<&'a OpenDirectory>,
    pub path: &'a [u8],
}

fn kind_of(kind: FileType) -> FileKind {
    match (kind.is_symlink(), kind.is_dir()) {
        (true, _) => FileKind::Link,
        (false, true) => FileKind::Directory,
        (false, false) => FileKind::Regular,
    }
}

fn status_of(path: &Path) -> io::Result<Metadata> {
    // A directory opens only with this flag.
    Metadata::of(File::options().access_mode(FILE_READ_ATTRIBUTES).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(path)?)
}

impl PathAt<'_> {
    fn whole(self) -> PathBuf {
        self.base.map_or_else(|| path_of(self.path).into_owned(), |base| base.0.join(path_of(self.path)))
    }

    /// The status of the file, or of what it links to.
    pub fn metadata(self) -> io::Result<Metadata> {
        status_of(&self.whole())
    }

    /// The kind of the file itself, which may be a link.
    pub fn own_kind(self) -> io::Result<FileKind> {
        Ok(kind_of(self.whole().symlink_metadata()?.file_type()))
    }

    pub fn open(self, _expected: Option<FileKind>) -> io::Result<File> {
        File::open(self.whole())
    }

    pub fn open_directory(self) -> io::Result<OpenDirectory> {
        Ok(OpenDirectory(self.whole()))
    }
}

impl OpenDirectory {
    pub fn metadata(&self) -> io::Result<Metadata> {
        status_of(&self.0)
    }

    /// Calls `visit` with the name of each entry, and its kind if the listing tells.
    pub fn read_names(&self, mut visit: impl FnMut(&[u8], Option<FileKind>)) -> io::Result<()> {
        self.0.read_dir()?.try_for_each(|entry| {
            entry.map(|entry| visit(entry.file_name().as_encoded_bytes(), entry.file_type().ok().map(kind_of)))
        })
    }
}
