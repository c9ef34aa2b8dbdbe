//! The trait behind which git's and ripgrep's ignore rules stand, and how a walk reports what it leaves out.

use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use super::globs::Verdict;
use crate::sys::{FileKind, OpenDirectory, PathAt};

/// An entry as ignore rules see it.
#[derive(Clone, Copy)]
pub(super) struct Candidate<'a> {
    pub path: &'a [u8],
    pub name: &'a [u8],
    pub kind: Option<FileKind>,
    pub path_at: PathAt<'a>,
}

impl Candidate<'_> {
    pub fn is_directory(self) -> bool {
        self.kind == Some(FileKind::Directory)
    }
}

/// A directory that a walk has just listed.
pub(super) struct Listed<'a> {
    pub directory: Candidate<'a>,
    pub system_path: &'a Path,
    pub find: &'a dyn Fn(&str) -> Option<Candidate<'a>>,
}

impl<'a> Listed<'a> {
    /// The listing spares a system call for each ignore file that is not there.
    pub fn entry(&self, name: &str) -> Option<Candidate<'a>> {
        (self.find)(name)
    }
}

pub(super) fn read(path_at: PathAt) -> io::Result<Vec<u8>> {
    let mut text = Vec::new();
    let file = path_at.open(Some(FileKind::Regular))?;
    let metadata = file.metadata()?;
    // A link may lead to a device that never ends.
    if metadata.is_file() {
        text.try_reserve(metadata.len() as usize + 1)?;
        // A `File` itself would ask for its size and position again.
        io::Read::read_to_end(&mut io::Read::take(file, u64::MAX), &mut text)?;
    }
    Ok(text)
}

/// The ignore rules that hold in one directory.
pub(super) trait Filter: Send + Sync {
    /// The rules for a directory in this one.
    fn enter(self: Arc<Self>, listed: &Listed) -> io::Result<Arc<dyn Filter>>;

    /// What the rules say of an entry, if anything. `is_link` is whether it is a link that has been followed.
    fn verdict(&self, entry: Candidate, is_link: bool) -> io::Result<Option<Verdict>>;

    /// Whether git ignores an entry. No glob overrides that.
    fn git_ignores(&self, _entry: Candidate, _is_link: bool) -> io::Result<bool> {
        Ok(false)
    }

    /// The rule that excludes an entry, for a message.
    fn explain(&self, entry: Candidate) -> String;
}

/// Git's rules together with ripgrep's.
pub(super) struct BothFilters {
    pub git: Arc<dyn Filter>,
    pub ripgrep: Arc<dyn Filter>,
}

impl Filter for BothFilters {
    fn enter(self: Arc<Self>, listed: &Listed) -> io::Result<Arc<dyn Filter>> {
        Ok(Arc::new(Self { git: self.git.clone().enter(listed)?, ripgrep: self.ripgrep.clone().enter(listed)? }))
    }

    fn verdict(&self, entry: Candidate, is_link: bool) -> io::Result<Option<Verdict>> {
        self.ripgrep.verdict(entry, is_link)
    }

    fn git_ignores(&self, entry: Candidate, is_link: bool) -> io::Result<bool> {
        self.git.git_ignores(entry, is_link)
    }

    fn explain(&self, entry: Candidate) -> String {
        let is_gits = self.git.git_ignores(entry, false).unwrap_or(false);
        if is_gits { &self.git } else { &self.ripgrep }.explain(entry)
    }
}

/// Why an entry is not searched.
#[derive(Clone, Copy)]
pub(crate) enum Skip<'a> {
    Ignored(&'a dyn Fn() -> String),
    IgnoredByGit(&'a dyn Fn() -> String),
    VersionControl,
    Temporary,
    Glob,
    FileType,
    Hidden,
    Link,
    Device,
    TooLarge,
    TooDeep,
    OtherFileSystem,
    Binary,
}

impl fmt::Display for Skip<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Ignored(rule) | Self::IgnoredByGit(rule) => return write!(f, "it is ignored by {}", rule()),
            Self::VersionControl => "it belongs to a version control system",
            Self::Temporary => "it is the temporary file of an edit",
            Self::Glob => "a glob excludes it, or none includes it",
            Self::FileType => "it is not of a wanted type",
            Self::Hidden => "it is hidden",
            Self::Link => "it is a symbolic link",
            Self::Device => "it is a device, a FIFO or a socket",
            Self::TooLarge => "it is over the size limit",
            Self::TooDeep => "its entries are past the depth limit",
            Self::OtherFileSystem => "it is on another file system",
            Self::Binary => "it is binary",
        })
    }
}

/// Follows a walk, on any of its threads.
pub(crate) trait Observer: Send + Sync {
    /// Called when a directory has been opened, before it is listed.
    fn entering(&self, _path: &[u8], _directory: &OpenDirectory) {}

    /// `kind` is that of the entry itself, if it was found in a directory.
    fn skipped(&self, path: &[u8], kind: Option<FileKind>, reason: Skip);
}
