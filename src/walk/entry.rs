//! A path that a walk has reached, and the listing of one directory.

use std::borrow::Cow;
use std::io;
use std::path::Path;
use std::sync::Arc;

use smallvec::SmallVec;

use super::filter::{Filter, Listed, Skip};
use super::git::GitFilter;
use super::ripgrep::RipgrepFilter;
use super::rules::{Acceptance, Ignore, Rules};
use super::shortlist::{Named, Shortlist, Subtree};
use crate::input::Input;
use crate::sys::{self, FileId, FileKind, FileVersion, Metadata, OpenDirectory, Place, Reservation};

/// A directory that is kept open, for those below it to be reached from.
struct Anchor {
    directory: OpenDirectory,
    /// Where, in the paths below it, the part that is relative to it starts.
    relative_start: usize,
    _reservation: Reservation,
}

/// A directory that is being walked.
struct Directory {
    id: Option<FileId>,
    depth: usize,
    parent: Option<Arc<Directory>>,
    /// Itself, or where descriptors are scarce the nearest above it that is open.
    anchor: Option<Arc<Anchor>>,
    /// Set once its ignore files have been read, which takes its entries.
    filter: std::sync::OnceLock<Arc<dyn Filter>>,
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
type PathBytes = SmallVec<[u8; 80]>;

/// A path that was named, or found in a directory.
#[derive(Clone)]
pub(crate) struct Entry {
    /// As it is printed. Empty for the current directory when no path was given.
    pub path: PathBytes,
    /// Where its own name starts in the path, if it has a parent.
    name_start: usize,
    parent: Option<Arc<Directory>>,
    /// `None` if it takes a system call to tell.
    pub kind: Option<FileKind>,
    /// For a directory that need not be read, what to visit in it.
    subtree: Option<Arc<Subtree>>,
}

/// Why a directory has no listing.
pub(crate) enum Unlisted {
    Loop,
    Failed(io::Error),
}

impl From<io::Error> for Unlisted {
    fn from(error: io::Error) -> Self {
        Self::Failed(error)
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

    pub fn is_named(&self) -> bool {
        self.parent.is_none()
    }

    pub fn is_directory(&self) -> bool {
        self.kind == Some(FileKind::Directory)
    }

    pub(super) fn name(&self) -> &[u8] {
        &self.path[self.name_start..]
    }

    pub(super) fn place(&self) -> Place<'_> {
        match self.parent.as_ref().and_then(|parent| parent.anchor.as_ref()) {
            Some(anchor) => Place { base: Some(&anchor.directory), path: &self.path[anchor.relative_start..] },
            None if self.path.is_empty() && self.kind.is_some() => Place { base: None, path: b"." },
            None => Place { base: None, path: &self.path },
        }
    }

    /// Its name in a message, which for the current directory is not empty.
    pub fn shown_path(&self) -> Vec<u8> {
        if self.path.is_empty() && self.kind.is_some() { b".".into() } else { self.path.to_vec() }
    }

    /// Its path for the standard library.
    pub fn system_path(&self) -> Cow<'_, Path> {
        sys::path_of(if self.is_named() { self.place().path } else { &self.path })
    }

    /// The metadata of the file, or of what it links to.
    pub fn metadata(&self) -> io::Result<Metadata> {
        self.place().metadata()
    }

    /// The file's version, if other content would give it another.
    pub fn reliable_version(&self, metadata: &Metadata) -> Option<FileVersion> {
        (metadata.kind == FileKind::Regular && sys::is_version_reliable(self.place(), metadata))
            .then_some(metadata.version)
    }

    pub fn open(&self) -> io::Result<Input> {
        Input::new(self.place().open(self.kind)?)
    }

    fn ancestors(&self) -> impl Iterator<Item = &Directory> {
        std::iter::successors(self.parent.as_deref(), |above| above.parent.as_deref())
    }

    /// The entries of this directory that the rules let in, sorted by their bytes.
    pub fn list(&self, rules: &Rules) -> Result<Vec<Entry>, Unlisted> {
        let depth = self.parent.as_ref().map_or(0, |parent| parent.depth + 1);
        if rules.max_depth.is_some_and(|max_depth| depth >= max_depth) {
            rules.note_skip(&self.path, Skip::TooDeep);
            return Ok(Vec::new());
        }
        if let Some(subtree) = &self.subtree {
            return Ok(self.list_subtree(subtree, rules)?);
        }
        let opened = self.place().open_directory()?;
        let id = opened.metadata()?.id;
        if self.ancestors().any(|above| above.id == Some(id)) {
            return Err(Unlisted::Loop);
        }
        if rules.stays_on_file_system
            && self.ancestors().find_map(|above| above.id).is_some_and(|above| !above.is_on_device_of(id))
        {
            rules.note_skip(&self.path, Skip::OtherFileSystem);
            return Ok(Vec::new());
        }
        rules.observer.iter().for_each(|observer| observer.entering(&self.path, &opened));
        let prefix = join(&self.path, b"");
        let mut entries = Vec::new();
        opened.read_names(|name, kind| entries.push(Self::child(&prefix, name, kind)))?;
        entries.sort_unstable_by(|a, b| a.name().cmp(b.name()));
        let anchor = Reservation::for_descriptor().map(|reservation| {
            Anchor { directory: opened, relative_start: prefix.len(), _reservation: reservation }.into()
        });
        Ok(self.filtered(entries, Vec::new(), Some(id), anchor, rules)?)
    }

    fn list_subtree(&self, subtree: &Subtree, rules: &Rules) -> io::Result<Vec<Entry>> {
        let prefix = join(&self.path, b"");
        let existing = |Named { name, kind }: Named| {
            let mut entry = Self::child(&prefix, name, kind);
            match kind.map_or_else(|| entry.place().own_kind(), Ok) {
                Ok(kind) => entry.kind = Some(kind),
                Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => {
                    return None;
                }
                Err(_) => {}
            }
            Some(entry)
        };
        let mut entries = Vec::with_capacity(subtree.path_count().min(256));
        subtree.for_each_entry(|named, subtree| {
            entries.extend(existing(named).map(|entry| Self { subtree: subtree.map(Arc::new), ..entry }))
        });
        let needs_id = rules.links == Acceptance::Always || rules.stays_on_file_system;
        let id = needs_id.then(|| self.metadata().ok()).flatten().map(|metadata| metadata.id);
        self.filtered(entries, subtree.rule_files().filter_map(existing).collect(), id, None, rules)
    }

    #[inline]
    fn child(prefix: &[u8], name: &[u8], kind: Option<FileKind>) -> Self {
        let mut path = PathBytes::with_capacity(prefix.len() + name.len());
        path.extend_from_slice(prefix);
        path.extend_from_slice(name);
        Self { path, name_start: prefix.len(), parent: None, kind, subtree: None }
    }

    /// Makes sorted entries this directory's, and keeps those that the rules let in.
    fn filtered(
        &self,
        mut entries: Vec<Entry>,
        rule_files: Vec<Entry>,
        id: Option<FileId>,
        anchor: Option<Arc<Anchor>>,
        rules: &Rules,
    ) -> io::Result<Vec<Entry>> {
        let parent = self.parent.clone();
        let directory = Arc::new(Directory {
            id,
            depth: parent.as_ref().map_or(0, |parent| parent.depth + 1),
            anchor: anchor.or_else(|| parent.as_ref()?.anchor.clone()),
            parent,
            filter: Default::default(),
        });
        entries.iter_mut().for_each(|entry| entry.parent = Some(Arc::clone(&directory)));
        let listed = Listed { directory: self, entries: &entries, rule_files: &rule_files };
        let filter = match (&self.parent, &rules.ignore) {
            (Some(parent), _) => parent.filter.get().map(|filter| Arc::clone(filter).enter(&listed)),
            (None, Ignore::Nothing) => None,
            (None, Ignore::Git) => Some(GitFilter::for_root(&self.system_path())),
            (None, Ignore::Ripgrep(options)) => Some(RipgrepFilter::for_root(options, &listed)),
        };
        let filter = filter.transpose()?.map(|filter| &**directory.filter.get_or_init(|| filter));
        let mut outcome = Ok(());
        entries.retain_mut(|entry| rules.takes_listed(entry, filter).map_err(|error| outcome = Err(error)) == Ok(true));
        outcome.map(|()| entries)
    }
}
