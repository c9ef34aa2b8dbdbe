//! Lists directories, one at a time, so that a caller can walk a tree in parallel and in a fixed order.

mod git;
mod globs;
mod types;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::io;
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use self::git::Ignores;
use self::globs::Globs;
pub(crate) use self::globs::Verdict;
pub(crate) use self::types::FileTypes;
pub(crate) use crate::input::Choice;
use crate::input::Input;
use crate::sys::{self, FileId, FileKind, FileVersion, Metadata, OpenDirectory, Place, Reservation};

/// Where a kind of file is accepted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Acceptance {
    Never,
    #[default]
    WhenNamed,
    Always,
}

/// Which files a walk takes.
#[derive(Debug, Default)]
pub(crate) struct Rules {
    pub links: Acceptance,
    pub devices: Acceptance,
    pub files: Globs,
    pub types: FileTypes,
    pub directories: Globs,
    pub gitignore: bool,
    /// Whether a file that is passed over is let in even so, in case it is an archive.
    pub opens_archives: bool,
}

impl Rules {
    /// Whether a walk takes the regular files, and only them, if the globs do.
    pub fn is_plain_walk(&self) -> bool {
        self.links != Acceptance::Always && self.devices != Acceptance::Always && !self.gitignore
    }

    pub fn has_globs(&self) -> bool {
        !self.files.is_empty() || !self.types.is_empty() || !self.directories.is_empty()
    }

    /// Whether the globs let a walk reach the file at this path below its top.
    pub fn globs_admit(&self, path: &[u8]) -> bool {
        self.admits(self.choose_below(path))
    }

    /// What the globs say of the file at this path below the top of a walk, or of an archive.
    pub fn choose_below(&self, path: &[u8]) -> Choice {
        let mut names = path.rsplit(|&byte| byte == b'/');
        let choice = names.next().map_or(Choice::Included, |name| self.files.choose(name).max(self.types.choose(name)));
        if names.any(|name| self.directories.exclude(name)) { Choice::Excluded } else { choice }
    }

    fn admits(&self, choice: Choice) -> bool {
        choice == Choice::Included || choice == Choice::PassedOver && self.opens_archives
    }
}

/// A directory that is kept open, for those below it to be reached from.
struct Anchor {
    directory: OpenDirectory,
    /// Where, in the paths below it, the part that is relative to it starts.
    relative_start: usize,
    _permit: Reservation,
}

/// A directory that is being walked.
struct Directory {
    id: FileId,
    parent: Option<Arc<Directory>>,
    /// Itself, or where descriptors are scarce the nearest above it that is open.
    anchor: Option<Arc<Anchor>>,
    ignores: Option<Ignores>,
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

/// A path that was named, or found in a directory.
#[derive(Clone)]
pub(crate) struct Entry {
    /// As it is printed. Empty for the current directory when no path was given.
    pub path: Vec<u8>,
    /// Where its own name starts in the path, if it has a parent.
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

/// The order of a walk: by bytes, except that a directory's entries come before a longer name.
pub(crate) fn order(a: &[u8], b: &[u8]) -> Ordering {
    let shared = crate::simd::common_prefix(a, b);
    let rank = |path: &[u8]| path.get(shared).map(|&byte| if byte == b'/' { 0 } else { byte });
    rank(a).cmp(&rank(b))
}

/// Part of a walk: from one path on, and up to another.
#[derive(Default)]
pub(crate) struct PathSpan {
    pub from: Option<Vec<u8>>,
    pub to: Option<Vec<u8>>,
}

impl PathSpan {
    /// Whether an entry is in it, or is a directory that leads into it.
    pub fn reaches(&self, Entry { path, .. }: &Entry) -> bool {
        let leads_to = |from: &[u8]| from.strip_prefix(&path[..]).is_some_and(|rest| rest.starts_with(b"/"));
        self.from.as_ref().is_none_or(|from| order(path, from).is_ge() || leads_to(from))
            && self.to.as_ref().is_none_or(|to| order(path, to).is_lt())
    }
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

    fn place(&self) -> Place<'_> {
        match self.parent.as_ref().and_then(|parent| parent.anchor.as_ref()) {
            Some(anchor) => Place { base: Some(&anchor.directory), path: &self.path[anchor.relative_start..] },
            None if self.path.is_empty() && self.kind.is_some() => Place { base: None, path: b"." },
            None => Place { base: None, path: &self.path },
        }
    }

    /// Its name in a message, which for the current directory is not empty.
    pub fn shown_path(&self) -> Vec<u8> {
        if self.path.is_empty() && self.kind.is_some() { b".".into() } else { self.path.clone() }
    }

    /// The path of an entry that was named, for the standard library.
    pub fn system_path(&self) -> Cow<'_, Path> {
        sys::path_of(self.place().path)
    }

    /// The status of the file, or of what it links to.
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

    /// The entries of this directory that the rules let in, sorted by their bytes.
    pub fn list(&self, rules: &Rules) -> Result<Vec<Entry>, Unlisted> {
        let directory = self.place().open_directory()?;
        let parent = self.parent.clone();
        let id = directory.metadata()?.id;
        if std::iter::successors(parent.as_ref(), |above| above.parent.as_ref()).any(|above| above.id == id) {
            return Err(Unlisted::Loop);
        }
        let ignores = match &parent {
            Some(parent) => parent.ignores.as_ref().map(|ignores| ignores.enter(self.name(), &directory)),
            None => rules.gitignore.then(|| Ignores::for_root(&self.system_path())),
        }
        .transpose()?;

        let name_start = join(&self.path, b"").len();
        let mut entries = Vec::new();
        directory.read_names(|name, kind| {
            entries.push(Entry { path: join(&self.path, name), name_start, parent: None, kind });
        })?;
        let anchor = match Reservation::for_descriptor() {
            Some(_permit) => Some(Anchor { directory, relative_start: name_start, _permit }.into()),
            None => parent.as_ref().and_then(|parent| parent.anchor.clone()),
        };
        let directory = Arc::new(Directory { id, parent, anchor, ignores });
        entries.retain_mut(|entry| {
            entry.parent = Some(Arc::clone(&directory));
            entry.admit(rules, directory.ignores.as_ref())
        });
        entries.sort_unstable_by(|a, b| a.name().cmp(b.name()));
        Ok(entries)
    }

    /// Fills in the kind of a listed entry, and says whether the rules let it in.
    fn admit(&mut self, rules: &Rules, ignores: Option<&Ignores>) -> bool {
        self.kind = self.kind.or_else(|| self.place().own_kind().ok());
        if ignores.is_some_and(|ignores| ignores.ignore(self.name(), self.is_directory())) {
            return false;
        }
        if self.kind == Some(FileKind::Link) {
            if rules.links != Acceptance::Always {
                return false;
            }
            // A broken link stays in the list, so that its error is reported in its turn.
            self.kind = self.metadata().ok().map(|metadata| metadata.kind);
        }
        self.is_wanted(rules)
    }

    /// Whether the globs, and the rule for devices, let this entry in.
    pub fn is_wanted(&self, rules: &Rules) -> bool {
        let takes_devices =
            rules.devices == Acceptance::Always || rules.devices == Acceptance::WhenNamed && self.is_named();
        match self.kind {
            Some(FileKind::Directory) => self.path.is_empty() || !rules.directories.exclude(self.name()),
            Some(FileKind::Live | FileKind::BlockDevice) if !takes_devices => false,
            _ => rules.admits(self.choice(rules)),
        }
    }

    /// What the globs say of this file.
    pub fn choice(&self, rules: &Rules) -> Choice {
        rules.files.choose(self.name()).max(if self.is_named() {
            Choice::Included
        } else {
            rules.types.choose(self.name())
        })
    }
}

/// A file that a whole walk found.
pub(crate) struct Found {
    pub path: Vec<u8>,
    pub metadata: Metadata,
    /// Whether other content would give it another version.
    pub has_reliable_version: bool,
}

pub(crate) struct Unreadable {
    pub path: Vec<u8>,
    pub error: io::Error,
}

/// Every file in or under `entry`, in order. Each level of the tree is listed in parallel.
pub(crate) fn all_files(entry: &Entry, rules: &Rules) -> Vec<Result<Found, Unreadable>> {
    let mut level = vec![entry.clone()];
    let mut files = Vec::new();
    while !level.is_empty() {
        let (found, below): (Vec<_>, Vec<_>) = level.into_par_iter().map(|entry| visit(entry, rules)).unzip();
        files.extend(found.into_iter().flatten());
        level = below.into_iter().flatten().collect();
    }
    fn path_of(file: &Result<Found, Unreadable>) -> &[u8] {
        file.as_ref().map_or_else(|problem| &problem.path, |found| &found.path)
    }
    files.par_sort_by(|a, b| order(path_of(a), path_of(b)));
    files
}

/// What there is to say of a file, or the entries of a directory.
fn visit(entry: Entry, rules: &Rules) -> (Option<Result<Found, Unreadable>>, Vec<Entry>) {
    let outcome = match (!entry.is_directory()).then(|| entry.metadata()).transpose() {
        Ok(Some(metadata)) if metadata.kind != FileKind::Directory => {
            Ok(Found { has_reliable_version: entry.reliable_version(&metadata).is_some(), path: entry.path, metadata })
        }
        Ok(_) => match entry.list(rules) {
            Ok(entries) => return (None, entries),
            Err(Unlisted::Loop) => return (None, Vec::new()),
            Err(Unlisted::Failed(error)) => Err(Unreadable { path: entry.shown_path(), error }),
        },
        Err(error) => Err(Unreadable { path: entry.path, error }),
    };
    (Some(outcome), Vec::new())
}
