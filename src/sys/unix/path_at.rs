//! Reaches files by paths of any length, from an open directory or from the current one.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use rustix::fs::{AtFlags, CWD, FileType, Mode, OFlags, openat, statat};

use crate::sys::{FileKind, Metadata};

/// Every system takes a path this long in one call.
const LONGEST_PATH: usize = 1000;

/// The argument or path that some bytes spell.
pub fn os_string(bytes: &[u8]) -> Cow<'_, OsStr> {
    OsStr::from_bytes(bytes).into()
}

/// A path as bytes, with `/` between its names.
pub fn bytes_of(path: &Path) -> Cow<'_, [u8]> {
    path.as_os_str().as_bytes().into()
}

/// An open directory. Opening its entries through it spares the kernel their paths.
pub(crate) struct OpenDirectory(pub(super) OwnedFd);

#[derive(Clone, Copy)]
pub(crate) struct PathAt<'a> {
    pub base: Option<&'a OpenDirectory>,
    pub path: &'a [u8],
}

impl PathAt<'_> {
    /// Calls `act` with a directory and a path from there that is short enough for the system.
    fn reach<T>(self, act: impl FnOnce(BorrowedFd, &[u8]) -> rustix::io::Result<T>) -> io::Result<T> {
        #[cfg(target_os = "linux")]
        const PASSING: OFlags = OFlags::PATH.union(OFlags::CLOEXEC);
        #[cfg(not(target_os = "linux"))]
        const PASSING: OFlags = OFlags::DIRECTORY.union(OFlags::CLOEXEC);

        let base = self.base.map_or(CWD, |base| base.0.as_fd());
        let mut path = self.path;
        let mut nearer = None::<OwnedFd>;
        while let Some(slash) = path.get(..LONGEST_PATH).and_then(|start| memchr::memrchr(b'/', start)) {
            nearer = Some(openat(nearer.as_ref().map_or(base, AsFd::as_fd), &path[..=slash], PASSING, Mode::empty())?);
            path = path[slash..].iter().position(|&byte| byte != b'/').map_or(b".", |name| &path[slash + name..]);
        }
        Ok(act(nearer.as_ref().map_or(base, AsFd::as_fd), path)?)
    }

    /// The status of the file, or of what it links to.
    pub fn metadata(self) -> io::Result<Metadata> {
        self.reach(|base, path| statat(base, path, AtFlags::empty())).map(Metadata::from)
    }

    /// The kind of the file itself, which may be a link.
    pub fn own_kind(self) -> io::Result<FileKind> {
        self.reach(|base, path| statat(base, path, AtFlags::SYMLINK_NOFOLLOW)).map(|stat| Metadata::from(stat).kind)
    }

    #[inline]
    fn open_with(self, flags: OFlags) -> io::Result<OwnedFd> {
        let flags = flags | OFlags::RDONLY | OFlags::CLOEXEC | OFlags::NOCTTY;
        self.reach(|base, path| openat(base, path, flags, Mode::empty()))
    }

    /// Opens a file that is `expected` to be of some kind.
    #[inline]
    pub fn open(self, expected: Option<FileKind>) -> io::Result<File> {
        // If a FIFO has taken a regular file's place since the listing, opening it must not hang.
        let opened = (expected == Some(FileKind::Regular)).then(|| self.open_with(OFlags::NONBLOCK));
        match opened {
            // A file server's lease makes that fail where an ordinary call would wait.
            Some(Err(error)) if error.kind() == io::ErrorKind::WouldBlock => self.open_with(OFlags::empty()),
            opened => opened.unwrap_or_else(|| self.open_with(OFlags::empty())),
        }
        .map(File::from)
    }

    pub fn open_directory(self) -> io::Result<OpenDirectory> {
        self.open_with(OFlags::DIRECTORY).map(OpenDirectory)
    }
}

impl OpenDirectory {
    pub fn metadata(&self) -> io::Result<Metadata> {
        Metadata::of(&self.0)
    }

    /// Calls `visit` with the name of each entry, and its kind if the listing tells.
    pub fn read_names(&self, mut visit: impl FnMut(&[u8], Option<FileKind>)) -> io::Result<()> {
        #[cfg(target_os = "linux")]
        let mut buffer = [std::mem::MaybeUninit::uninit(); 32 << 10];
        #[cfg(target_os = "linux")]
        let mut entries = rustix::fs::RawDir::new(&self.0, &mut buffer);
        #[cfg(not(target_os = "linux"))]
        let mut entries = rustix::fs::Dir::read_from(&self.0)?;

        while let Some(entry) = entries.next().transpose()? {
            let name = entry.file_name().to_bytes();
            let kind = entry.file_type();
            if name != b"." && name != b".." {
                visit(name, (kind != FileType::Unknown).then(|| kind.into()));
            }
        }
        Ok(())
    }
}
