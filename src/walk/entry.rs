//! A path that a walk has reached, and the listing of one directory.

use std::borrow::Cow;
use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::Arc;

use smallvec::SmallVec;

use super::filter::{Candidate, Filter};
use super::shortlist::{Shortlist, Subtree};
use crate::input::{Input, read_signature};
use crate::sys::{self, FileId, FileKind, FileVersion, Metadata, OpenDirectory, PathAt, Reservation};

/// A directory that is kept open, for those below it to be reached from.
pub(super) struct Anchor {
    pub(super) directory: OpenDirectory,
    /// Where, in the paths below it, the part that is relative to it starts.
    pub(super) relative_start: usize,
    pub(super) _reservation: Reservation,
}

/// A directory that is being walked.
pub(super) struct Directory {
    pub(super) id: Option<FileId>,
    pub(super) depth: usize,
    pub(super) parent: Option<Arc<Directory>>,
    /// Itself, or where descriptors are scarce the nearest above it that is open.
    pub(super) anchor: Option<Arc<Anchor>>,
    /// Set once its ignore files have been read, which takes its entries.
    pub(super) filter: std::sync::OnceLock<Arc<dyn Filter>>,
}

impl Drop for Directory {
    /// A deep tree would overflow the stack if each directory dropped its parent.
    fn drop(&mut self) {
        let mut parent = self.parent.take();
        while let Some(mut last_use) = parent.and_then(Arc::into_inner) {
            parent = last_use.parent.take();
        }
    }
}

/// Nine in ten paths of a source tree fit in this, which spares a walk an allocation for each.
pub(super) type PathBytes = SmallVec<[u8; 80]>;

/// A path that was named, or found in a directory.
#[derive(Clone)]
pub(crate) struct Entry {
    /// As it is printed. Empty for the current directory when no path was given.
    pub path: PathBytes,
    /// Where its own name starts in the path, if it has a parent.
    pub(super) name_start: usize,
    pub(super) parent: Option<Arc<Directory>>,
    /// `None` if it takes a system call to tell.
    pub kind: Option<FileKind>,
    /// For a directory that need not be read, what to visit in it.
    pub subtree: Option<Arc<Subtree>>,
}

impl Entry {
    pub fn named(path: &[u8]) -> Self {
        Self { path: PathBytes::from_slice(path), name_start: 0, parent: None, kind: None, subtree: None }
    }

    pub fn known(path: &[u8], kind: FileKind) -> Self {
        Self { kind: Some(kind), ..Self::named(path) }
    }

    /// The current directory, whose entries are printed with no `./`.
    pub fn here() -> Self {
        Self::known(b"", FileKind::Directory)
    }

    /// Makes a walk of this directory visit only these paths.
    pub fn restrict_to(&mut self, shortlist: Shortlist) {
        self.subtree = Some(Subtree::whole(shortlist).into());
    }

    /// Whether a walk of this directory visits only some paths, and does not read it.
    pub fn is_restricted(&self) -> bool {
        self.subtree.is_some()
    }

    /// A copy that keeps no directory open, for a long wait. A path too long to be opened by itself still does.
    pub fn detached(&self) -> Self {
        const LONGEST_PATH: usize = 1000;
        static ELSEWHERE: std::sync::LazyLock<Arc<Directory>> = std::sync::LazyLock::new(|| {
            Directory { id: None, depth: 0, parent: None, anchor: None, filter: Default::default() }.into()
        });
        let parent =
            self.parent.as_ref().map(|parent| if self.path.len() > LONGEST_PATH { parent } else { &*ELSEWHERE });
        Self { parent: parent.cloned(), ..self.clone() }
    }

    pub fn is_named(&self) -> bool {
        self.parent.is_none()
    }

    pub fn is_directory(&self) -> bool {
        self.kind == Some(FileKind::Directory)
    }

    pub(super) fn name(&self) -> &[u8] {
        &self.path[self.name_start..]
    }

    pub(super) fn path_at(&self) -> PathAt<'_> {
        match self.parent.as_ref().and_then(|parent| parent.anchor.as_ref()) {
            Some(anchor) => PathAt { base: Some(&anchor.directory), path: &self.path[anchor.relative_start..] },
            None if self.path.is_empty() && self.kind.is_some() => PathAt { base: None, path: b"." },
            None => PathAt { base: None, path: &self.path },
        }
    }

    /// The entry's name in a message, which for the current directory is not empty.
    pub fn shown_path(&self) -> Vec<u8> {
        if self.path.is_empty() && self.kind.is_some() { b".".into() } else { self.path.to_vec() }
    }

    /// The entry's path for the standard library.
    pub fn system_path(&self) -> Cow<'_, Path> {
        sys::path_of(if self.is_named() { self.path_at().path } else { &self.path })
    }

    /// The metadata of the file, or of what it links to.
    pub fn metadata(&self) -> io::Result<Metadata> {
        self.path_at().metadata()
    }

    /// The file's version, if other content would give it another.
    pub fn reliable_version(&self, metadata: &Metadata) -> Option<FileVersion> {
        (metadata.kind == FileKind::Regular && sys::is_version_reliable(self.path_at(), metadata))
            .then_some(metadata.version)
    }

    pub fn open(&self) -> io::Result<Input> {
        Input::new(self.open_file()?)
    }

    #[inline]
    pub fn open_file(&self) -> io::Result<File> {
        self.path_at().open(self.kind)
    }

    /// Enough of a regular file to tell its format. `None` if it is no such file, or cannot be read.
    pub fn head(&self) -> Option<Vec<u8>> {
        let input = (self.kind == Some(FileKind::Regular)).then(|| self.open().ok())??;
        read_signature(input.reader(0)).ok()
    }

    /// What ignore rules look at.
    #[inline]
    pub(super) fn candidate(&self) -> Candidate<'_> {
        Candidate { path: &self.path, name: self.name(), kind: self.kind, path_at: self.path_at() }
    }
}
