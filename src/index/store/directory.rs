//! The directory of indexes. Each indexed path has a folder in it, named by a hash of that path.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use std::time::Duration;

use super::settings::{BuildSettings, Requester, age};
use super::{
    Catalogue, ContainerWriter, FileRecord, Generation, Header, Index, IndexContainer, IndexError, SegmentRecord,
};
use crate::index::IndexKind;
use crate::sys::{self, Metadata, bytes_of};

const ZONE_MAP_PREFIX: &str = "times.";
const AUTOMATIC_LIFETIME: Duration = Duration::from_secs(30 * 24 * 3600);

/// Whether nothing is at a path. One that merely cannot be reached is not gone.
pub(in crate::index) fn is_gone(path: &[u8]) -> bool {
    let error = sys::path_of(path).metadata().err();
    error.is_some_and(|error| matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory))
}

/// Where indexes are kept. Nothing is written beside the data.
#[derive(Clone, Debug)]
pub struct IndexDirectory(PathBuf);

/// Whether a name could be one that this module made. The directory may hold a user's own files too.
fn is_hash(name: &str) -> bool {
    name.len() == 16 && name.bytes().all(|byte| byte.is_ascii_hexdigit())
}

impl IndexDirectory {
    /// The directory at this path, which a build creates.
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self(path.into())
    }

    /// The one that `SSEARCH_INDEX_DIR` names, or else that in the user's cache directory, if there is one.
    pub fn of_user() -> Option<Self> {
        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        // The XDG specification says to ignore a relative path, which would lead into the data.
        let cache = || variable("XDG_CACHE_HOME").filter(|path| path.is_absolute()).or_else(sys::cache_directory);
        variable("SSEARCH_INDEX_DIR").or_else(|| Some(cache()?.join("ssearch"))).map(Self)
    }

    /// The same directory by a path that does not depend on the current one.
    #[cfg(target_os = "linux")]
    pub(in crate::index) fn resolved(&self) -> io::Result<Self> {
        resolve(&self.0).map(Self)
    }

    /// Where it is.
    #[doc(hidden)]
    pub fn path(&self) -> &Path {
        &self.0
    }

    /// The folder for a canonical path. The hash is FNV-1a.
    pub(in crate::index) fn folder(&self, root: &Path) -> RootFolder {
        let mix = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        RootFolder(self.0.join(format!("{:016x}", bytes_of(root).iter().fold(0xcbf2_9ce4_8422_2325, mix))))
    }

    pub(in crate::index) fn folders(&self) -> Vec<RootFolder> {
        let entries = fs::read_dir(&self.0).into_iter().flatten().flatten();
        entries
            .filter(|entry| entry.file_name().to_str().is_some_and(is_hash))
            .map(|entry| RootFolder(entry.path()))
            .collect()
    }

    /// Removes what killed builds have left, and the automatic indexes that have expired, in every folder that no
    /// build is using.
    pub(in crate::index) fn sweep(&self) {
        for folder in self.folders() {
            if let Ok(handle) = sys::open_lock(&folder.0)
                && handle.try_lock().is_ok()
                && folder.is_open_as(&handle)
            {
                let locked = Locked { folder, _handle: handle };
                if locked.folder.has_expired() {
                    let _ = fs::remove_file(locked.folder.catalogue(IndexKind::Ngram));
                }
            }
        }
    }

    /// Removes every index of a path, which need not exist any more. Says whether there was one.
    pub(in crate::index) fn drop_indexes(&self, path: &Path) -> io::Result<bool> {
        self.folder(&resolve(path)?).drop_indexes()
    }
}

/// The canonical form of a path, as far as the path exists.
pub(in crate::index) fn resolve(path: &Path) -> io::Result<PathBuf> {
    let path = std::path::absolute(path)?;
    let resolved = |above: &Path| {
        Some(above.canonicalize().ok()?.components().chain(path.strip_prefix(above).ok()?.components()).collect())
    };
    Ok(path.ancestors().find_map(resolved).unwrap_or_else(|| path.clone()))
}

/// Holds the indexes of one path.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::index) struct RootFolder(PathBuf);

impl RootFolder {
    pub fn catalogue(&self, kind: IndexKind) -> PathBuf {
        self.0.join(format!("{}.catalogue", kind.name()))
    }

    pub fn segment(&self, kind: IndexKind, id: u64) -> PathBuf {
        self.0.join(format!("{}.{id:016x}", kind.name()))
    }

    pub fn settings(&self, kind: IndexKind) -> PathBuf {
        self.0.join(format!("{}.settings", kind.name()))
    }

    /// A file beside the folder, which lasts whether or not that does.
    #[cfg(target_os = "linux")]
    pub fn beside(&self, extension: &str) -> PathBuf {
        self.0.with_extension(extension)
    }

    /// Whether the folder has an automatic index whose path has gone, or that no search has used for a long time.
    fn has_expired(&self) -> bool {
        let path = self.settings(IndexKind::Ngram);
        BuildSettings::read(&path).is_some_and(|BuildSettings { root, origin, .. }| {
            origin == Requester::Automatic && (is_gone(&root) || age(&path).is_some_and(|age| age > AUTOMATIC_LIFETIME))
        })
    }

    /// Removes every index in it. Says whether there was one.
    pub fn drop_indexes(self) -> io::Result<bool> {
        if !self.0.exists() {
            return Ok(false);
        }
        let locked = self.lock(|| {})?;
        let mut had_one = false;
        for path in IndexKind::ALL.iter().map(|&kind| locked.folder.catalogue(kind)).filter(|path| path.exists()) {
            fs::remove_file(path)?;
            had_one = true;
        }
        Ok(had_one)
    }

    pub fn zone_map(&self, inode: u64) -> PathBuf {
        self.0.join(format!("{ZONE_MAP_PREFIX}{inode:016x}"))
    }

    /// Each zone map, with its file's inode.
    pub fn zone_maps(&self) -> impl Iterator<Item = (PathBuf, u64)> {
        fs::read_dir(&self.0).into_iter().flatten().flatten().filter_map(|entry| {
            let inode = u64::from_str_radix(entry.file_name().to_str()?.strip_prefix(ZONE_MAP_PREFIX)?, 16).ok()?;
            Some((entry.path(), inode))
        })
    }

    /// The directory that holds the text of each document.
    pub fn texts(&self) -> PathBuf {
        self.0.join("texts")
    }

    /// Where the path's watcher listens.
    pub fn socket(&self) -> PathBuf {
        self.0.join("watcher")
    }

    fn is_open_as(&self, handle: &File) -> bool {
        let id = |file: &File| Metadata::of(file).ok().map(|metadata| metadata.id);
        sys::open_lock(&self.0).is_ok_and(|named| id(&named).is_some_and(|named| Some(named) == id(handle)))
    }

    /// Creates the folder if need be, and waits until no other process is changing it. `on_wait` is called if one is.
    pub fn lock(self, on_wait: impl Fn()) -> io::Result<Locked> {
        // Another process may remove an empty folder at any moment until the lock is held.
        loop {
            sys::create_private_directory(&self.0)?;
            let handle = match sys::open_lock(&self.0) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => continue,
                opened => opened?,
            };
            // A sweep holds the lock for a moment, which is not worth a word.
            let is_held = || {
                handle.try_lock().is_err() && {
                    std::thread::sleep(Duration::from_millis(10));
                    true
                }
            };
            if (0..20).all(|_| is_held()) {
                on_wait();
                handle.lock()?;
            }
            if self.is_open_as(&handle) {
                return Ok(Locked { folder: self, _handle: handle });
            }
        }
    }
}

/// A random ID for a segment. 0 is the catalogue's.
fn new_id() -> u64 {
    RandomState::new().hash_one(0).max(1)
}

/// The right to change a folder. Giving it up removes every file that no catalogue needs.
pub(in crate::index) struct Locked {
    pub folder: RootFolder,
    _handle: File,
}

impl Locked {
    /// `None` on a file system that keeps no count, such as ramfs.
    pub fn free_bytes(&self) -> io::Result<Option<u64>> {
        sys::free_disk_bytes(&self.folder.0)
    }

    /// Starts the file of a new segment.
    pub fn create_segment(
        &self,
        kind: IndexKind,
        addresses: Range<u64>,
    ) -> io::Result<(SegmentRecord, ContainerWriter)> {
        let id = new_id();
        let out = ContainerWriter::create(&self.folder.segment(kind, id), id)?;
        Ok((SegmentRecord { id, start: addresses.start, size: addresses.end - addresses.start }, out))
    }

    /// Makes these segments the index, once they are on the disk. A reader sees all of it or the one before.
    pub fn publish(
        &self,
        header: &Header,
        segments: &[SegmentRecord],
        files: &[FileRecord],
        announce: &dyn Fn(Generation),
    ) -> io::Result<()> {
        let kind = header.spec.kind();
        let draft = self.folder.segment(kind, 0);
        Catalogue::write(ContainerWriter::create(&draft, 0)?, header, segments, files)?;
        for id in segments.iter().map(|segment| segment.id).chain([0]) {
            sys::sync(&self.folder.segment(kind, id))?;
        }
        sys::sync(&self.folder.0)?;
        announce(Generation(IndexContainer::open(&draft, 0).map_err(io::Error::other)?.digest()));
        sys::replace(&draft, &self.folder.catalogue(kind), &self.folder.segment(kind, new_id()))?;
        sys::sync(&self.folder.0)
    }

    pub fn save_settings(&self, kind: IndexKind, settings: &BuildSettings) -> io::Result<()> {
        settings.write(&self.folder.settings(kind), &self.folder.segment(kind, new_id()))
    }

    /// Writes a zone map or a text, for the file with this inode. One that a crash has damaged fails its checksums and is
    /// made again, so none is flushed.
    pub fn replace_unflushed(
        &self,
        path: &Path,
        inode: u64,
        fill: impl FnOnce(&mut ContainerWriter) -> io::Result<()>,
    ) -> io::Result<()> {
        let [draft, aside] = [new_id(), new_id()].map(|id| self.folder.segment(IndexKind::Ngram, id));
        let mut out = ContainerWriter::create(&draft, inode)?;
        fill(&mut out).and_then(|()| out.finish())?;
        sys::replace(&draft, path, &aside)
    }

    pub fn remove_zone_maps(&self, is_unwanted: impl Fn(u64) -> bool) {
        for (path, _) in self.folder.zone_maps().filter(|&(_, inode)| is_unwanted(inode)) {
            let _ = fs::remove_file(path);
        }
    }

    /// What cannot be removed now is tried again by the next build.
    pub fn sweep(&self) {
        if !self.folder.catalogue(IndexKind::Ngram).exists() {
            self.remove_zone_maps(|_| true);
        }
        if !IndexKind::ALL.iter().any(|&kind| self.folder.catalogue(kind).exists()) {
            let _ = fs::remove_dir_all(self.folder.texts());
        }
        for &kind in IndexKind::ALL {
            if !self.folder.catalogue(kind).exists() {
                let _ = fs::remove_file(self.folder.settings(kind));
            }
            let needed = match Index::open(&self.folder, kind) {
                Ok(index) => index.catalogue.segments.iter().map(|segment| segment.id).collect(),
                Err(IndexError::Missing | IndexError::Damaged) => foldhash::HashSet::default(),
                Err(IndexError::Later(_) | IndexError::OtherTerms | IndexError::Unreadable(_)) => continue,
            };
            for entry in fs::read_dir(&self.folder.0).into_iter().flatten().flatten() {
                let name = entry.file_name();
                let id = name.to_str().and_then(|name| name.strip_prefix(kind.name())?.strip_prefix('.'));
                if id.and_then(|id| u64::from_str_radix(id, 16).ok()).is_some_and(|id| !needed.contains(&id)) {
                    let _ = fs::remove_file(entry.path());
                }
            }
        }
    }
}

impl Drop for Locked {
    fn drop(&mut self) {
        self.sweep();
        // This fails, as it should, unless the folder is empty.
        let _ = fs::remove_dir(&self.folder.0);
    }
}
