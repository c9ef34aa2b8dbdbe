//! Lists directories, one at a time, so that a caller can walk a tree in parallel and in a fixed order.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use rustix::fs::{AtFlags, CWD, FileType, Mode, OFlags};

use super::gitignore::Ignores;
use super::globs::Globs;
use super::source::Input;
use crate::sys::{FileId, FileKind, Status};

/// Where a kind of file is accepted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Accept {
    Never,
    #[default]
    WhenNamed,
    Always,
}

/// Which files a walk takes.
#[derive(Debug, Default)]
pub(crate) struct Rules {
    pub links: Accept,
    pub devices: Accept,
    pub files: Globs,
    pub directories: Globs,
    pub gitignore: bool,
}

impl Rules {
    /// Whether a walk takes the regular files, and only them, if the globs do.
    pub fn is_plain_walk(&self) -> bool {
        self.links != Accept::Always && self.devices != Accept::Always && !self.gitignore
    }

    pub fn has_globs(&self) -> bool {
        !self.files.is_empty() || !self.directories.is_empty()
    }

    /// Whether the globs let a walk reach the file at this path below its top.
    pub fn globs_admit(&self, path: &[u8]) -> bool {
        let mut names = path.rsplit(|&byte| byte == b'/');
        names.next().is_some_and(|name| !self.files.exclude(name)) && !names.any(|name| self.directories.exclude(name))
    }
}

/// A directory that is being walked. Its entries are opened through it, which spares the kernel their paths.
struct Directory {
    handle: OwnedFd,
    /// Its own identity and those of the directories above, by which a loop is known.
    lineage: Vec<FileId>,
    ignores: Option<Ignores>,
}

/// A path that was named, or found in a directory.
#[derive(Clone)]
pub(crate) struct Entry {
    /// As it is printed. Empty for the current directory when no path was given.
    pub path: Vec<u8>,
    /// Where the part of the path that is relative to `parent` starts.
    name_start: usize,
    parent: Option<Arc<Directory>>,
    /// `None` if it takes a system call to tell.
    pub kind: Option<FileKind>,
}

/// Why a directory has no listing.
pub(crate) enum Unlisted {
    Loop,
    Failed(io::Error),
}

impl<E: Into<io::Error>> From<E> for Unlisted {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

/// `directory/name`, as grep would print it.
pub(crate) fn join(directory: &[u8], name: &[u8]) -> Vec<u8> {
    let slashes = directory.iter().rev().take_while(|&&byte| byte == b'/').count();
    let separator: &[u8] = if directory.is_empty() { b"" } else { b"/" };
    [&directory[..directory.len() - slashes], separator, name].concat()
}

impl Entry {
    pub fn named(path: &[u8]) -> Self {
        Self { path: path.to_vec(), name_start: 0, parent: None, kind: None }
    }

    pub fn known(path: &[u8], kind: FileKind) -> Self {
        Self { kind: Some(kind), ..Self::named(path) }
    }

    /// The current directory, whose entries are printed with no `./`.
    pub fn here() -> Self {
        Self::known(b"", FileKind::Directory)
    }

    pub fn is_named(&self) -> bool {
        self.parent.is_none()
    }

    pub fn is_directory(&self) -> bool {
        self.kind == Some(FileKind::Directory)
    }

    fn name(&self) -> &[u8] {
        &self.path[self.name_start..]
    }

    /// The path to give the system, relative to the parent if there is one.
    pub fn system_path(&self) -> &Path {
        let is_here = self.path.is_empty() && self.kind.is_some();
        Path::new(OsStr::from_bytes(if is_here { b"." } else { self.name() }))
    }

    fn base(&self) -> BorrowedFd<'_> {
        self.parent.as_ref().map_or(CWD, |parent| parent.handle.as_fd())
    }

    /// The status of the file, or of what it links to.
    pub fn status(&self) -> io::Result<Status> {
        Ok(rustix::fs::statat(self.base(), self.system_path(), AtFlags::empty())?.into())
    }

    fn open_with(&self, flags: OFlags) -> rustix::io::Result<OwnedFd> {
        let flags = flags | OFlags::RDONLY | OFlags::CLOEXEC | OFlags::NOCTTY;
        rustix::fs::openat(self.base(), self.system_path(), flags, Mode::empty())
    }

    pub fn open(&self) -> io::Result<Input> {
        // If a FIFO has taken a regular file's place since the listing, opening it must not hang.
        let flags = if self.kind == Some(FileKind::Regular) { OFlags::NONBLOCK } else { OFlags::empty() };
        Input::new(File::from(self.open_with(flags)?))
    }

    /// The entries of this directory that the rules let in, sorted by their bytes.
    pub fn list(&self, rules: &Rules) -> Result<Vec<Entry>, Unlisted> {
        let handle = self.open_with(OFlags::DIRECTORY)?;
        let id = Status::of(&handle)?.id;
        let above = self.parent.as_ref().map_or(&[][..], |parent| &parent.lineage);
        if above.contains(&id) {
            return Err(Unlisted::Loop);
        }
        let ignores = match &self.parent {
            Some(parent) => parent.ignores.as_ref().map(|ignores| ignores.enter(self.name())),
            None => rules.gitignore.then(|| Ignores::for_root(self.system_path())),
        };
        let directory = Arc::new(Directory { handle, lineage: [above, &[id]].concat(), ignores });

        let mut entries = Vec::new();
        read_names(directory.handle.as_fd(), |name, listed| {
            if name != b"." && name != b".." {
                let path = join(&self.path, name);
                let name_start = path.len() - name.len();
                let entry = Entry { path, name_start, parent: Some(Arc::clone(&directory)), kind: None };
                entries.extend(entry.admitted(listed, rules, directory.ignores.as_ref()));
            }
        })?;
        entries.sort_unstable_by(|a, b| a.name().cmp(b.name()));
        Ok(entries)
    }

    /// The listed entry with its kind filled in, unless the rules leave it out.
    fn admitted(mut self, listed: FileType, rules: &Rules, ignores: Option<&Ignores>) -> Option<Self> {
        self.kind = if listed == FileType::Unknown {
            let stat = rustix::fs::statat(self.base(), self.system_path(), AtFlags::SYMLINK_NOFOLLOW);
            stat.ok().map(|stat| Status::from(stat).kind)
        } else {
            Some(listed.into())
        };
        if ignores.is_some_and(|ignores| ignores.ignore(self.name(), self.is_directory())) {
            return None;
        }
        if self.kind == Some(FileKind::Link) {
            if rules.links != Accept::Always {
                return None;
            }
            // A broken link stays in the list, so that its error is reported in its turn.
            self.kind = self.status().ok().map(|status| status.kind);
        }
        self.is_wanted(rules).then_some(self)
    }

    /// Whether the globs, and the rule for devices, let this entry in.
    pub fn is_wanted(&self, rules: &Rules) -> bool {
        let takes_devices = rules.devices == Accept::Always || rules.devices == Accept::WhenNamed && self.is_named();
        match self.kind {
            Some(FileKind::Directory) => self.path.is_empty() || !rules.directories.exclude(self.name()),
            Some(FileKind::Live | FileKind::BlockDevice) if !takes_devices => false,
            _ => !rules.files.exclude(self.name()),
        }
    }
}

#[cfg(target_os = "linux")]
fn read_names(directory: BorrowedFd, mut visit: impl FnMut(&[u8], FileType)) -> rustix::io::Result<()> {
    let mut buffer = [std::mem::MaybeUninit::uninit(); 32 << 10];
    let mut entries = rustix::fs::RawDir::new(directory, &mut buffer);
    while let Some(entry) = entries.next().transpose()? {
        visit(entry.file_name().to_bytes(), entry.file_type());
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn read_names(directory: BorrowedFd, mut visit: impl FnMut(&[u8], FileType)) -> rustix::io::Result<()> {
    let mut entries = rustix::fs::Dir::read_from(directory)?;
    entries.try_for_each(|entry| entry.map(|entry| visit(entry.file_name().to_bytes(), entry.file_type())))
}

/// A file that a whole walk found.
pub(crate) struct Found {
    pub path: Vec<u8>,
    pub status: Status,
}

pub(crate) struct Unreadable {
    pub path: Vec<u8>,
    pub error: io::Error,
}

/// Every file in or under `entry`, in order. Directories are listed in parallel.
pub(crate) fn all_files(entry: &Entry, rules: &Rules) -> Vec<Result<Found, Unreadable>> {
    let unreadable = |error| vec![Err(Unreadable { path: entry.path.clone(), error })];
    if !entry.is_directory() {
        match entry.status() {
            Ok(status) if status.kind == FileKind::Directory => {}
            Ok(status) => return vec![Ok(Found { path: entry.path.clone(), status })],
            Err(error) => return unreadable(error),
        }
    }
    match entry.list(rules) {
        Ok(entries) => entries.par_iter().flat_map_iter(|entry| all_files(entry, rules)).collect(),
        Err(Unlisted::Loop) => Vec::new(),
        Err(Unlisted::Failed(error)) => unreadable(error),
    }
}
