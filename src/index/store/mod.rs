//! Where indexes are kept, and the parts that all kinds share.

mod catalogue;
pub(super) mod checkpoints;
mod container;
mod directory;
mod fingerprint;
mod pages;
mod settings;

use std::io;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) use catalogue::Generation;
pub(crate) use catalogue::UpdatePolicy;
pub(super) use catalogue::{Catalogue, Coverage, Extent, FileRecord, Form, Header, SegmentRecord};
#[cfg(any(test, fuzzing))]
pub(crate) use container::reseal;
pub(super) use container::{ContainerWriter, FormatVersion, IndexContainer, Section};
pub use directory::IndexDirectory;
pub(super) use directory::{Locked, RootFolder, is_gone, resolve};
pub(super) use fingerprint::Fingerprint;
pub(crate) use settings::Requester;
pub(super) use settings::{BuildSettings, note_use};
#[cfg(target_os = "linux")]
pub(super) use settings::{age, encode_filter};

use super::IndexKind;
use crate::input::Input;

use crate::listener::{Listener, WarningKind};
use crate::sys::describe;

/// Why an index cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum IndexError {
    #[error("is missing")]
    Missing,
    #[error("is damaged")]
    Damaged,
    #[error("has format {0}, from a later version")]
    Later(u32),
    #[error("was built with other Unicode tables or another stemmer")]
    OtherTerms,
    #[error("cannot be read ({0})")]
    Unreadable(String),
}

impl From<io::Error> for IndexError {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::NotFound { Self::Missing } else { Self::Unreadable(describe(&error)) }
    }
}

pub(super) fn warn_of_broken(listener: &Listener, root: &[u8], kind: IndexKind, error: &IndexError) {
    let kind = kind.name();
    listener.warn(
        WarningKind::BrokenIndex(kind),
        root,
        format_args!("its {kind} index {error}, so the files are read"),
    );
}

/// An index that is open for reading.
pub(super) struct Index {
    pub catalogue: Catalogue,
    pub folder: RootFolder,
    is_abandoned: AtomicBool,
    listener: Listener,
    /// The files that have fingerprints.
    by_inode: OnceLock<Result<foldhash::HashMap<u64, usize>, IndexError>>,
}

impl Index {
    pub fn open(folder: &RootFolder, kind: IndexKind) -> Result<Self, IndexError> {
        let catalogue = Catalogue::read(IndexContainer::open(&folder.catalogue(kind), 0)?.closed())?;
        if catalogue.header.spec.kind() != kind {
            return Err(IndexError::Damaged);
        }
        Ok(Self {
            catalogue,
            folder: folder.clone(),
            is_abandoned: false.into(),
            listener: Listener::default(),
            by_inode: OnceLock::new(),
        })
    }

    pub fn reporting_to(self, listener: Listener) -> Self {
        Self { listener, ..self }
    }

    pub fn kind(&self) -> IndexKind {
        self.catalogue.header.spec.kind()
    }

    /// Opens a segment and reads from it.
    pub fn with_segment<T>(
        &self,
        segment: &SegmentRecord,
        read: impl FnOnce(&IndexContainer) -> Result<T, IndexError>,
    ) -> Result<T, IndexError> {
        let container = IndexContainer::open(&self.folder.segment(self.kind(), segment.id), segment.id)?;
        read(&container).and_then(|value| container.check_mapping().map(|()| value))
    }

    /// The number of the file whose covered bytes this one still starts with, under any name, if files only grow.
    pub fn follow(&self, input: &Input) -> Result<Option<usize>, IndexError> {
        let catalogue = &self.catalogue;
        let version = input.metadata.version;
        let by_inode =
            || catalogue.fingerprints.keys().map(|&file| Ok((catalogue.version(file)?.inode, file))).collect();
        let known = self.by_inode.get_or_init(by_inode).as_ref().map_err(IndexError::clone)?.get(&version.inode);
        let Some(&file) = known.filter(|_| catalogue.header.update_policy.is_append_only) else { return Ok(None) };
        let (size, fingerprint) = catalogue.fingerprints[&file];
        let may_grow = catalogue.extent(file)?.form == Form::Growing;
        Ok(((may_grow || version.size == size) && fingerprint.fits(input, size)).then_some(file))
    }

    /// The bytes that the index takes on disk.
    pub fn size(&self) -> u64 {
        let segments = self.catalogue.segments.iter().map(|segment| self.folder.segment(self.kind(), segment.id));
        let zone_maps = self.folder.zone_maps().filter(|_| self.kind() == IndexKind::Ngram).map(|(path, _)| path);
        let texts = std::fs::read_dir(self.folder.texts()).into_iter().flatten().flatten().map(|entry| entry.path());
        let texts = texts.filter(|_| self.catalogue.header.update_policy.keeps_documents);
        let paths = segments.chain([self.folder.catalogue(self.kind())]).chain(zone_maps).chain(texts);
        paths.filter_map(|path| path.metadata().ok()).map(|metadata| metadata.len()).sum()
    }

    /// Reads from the index, unless a read has failed. The first failure earns a warning.
    pub fn attempt<T>(&self, read: impl FnOnce() -> Result<T, IndexError>) -> Option<T> {
        if self.is_abandoned.load(Ordering::Relaxed) {
            return None;
        }
        let result = read().and_then(|value| self.catalogue.check_mapping().map(|()| value));
        result.map_err(|error| self.abandon(error)).ok()
    }

    fn abandon(&self, error: IndexError) {
        // A build, or a drop, may have removed a segment since the catalogue was opened. That is no damage.
        let is_current =
            || Self::open(&self.folder, self.kind()).is_ok_and(|now| now.catalogue.segments == self.catalogue.segments);
        if !self.is_abandoned.swap(true, Ordering::Relaxed) && (error != IndexError::Missing || is_current()) {
            let error = if error == IndexError::Missing { IndexError::Damaged } else { error };
            warn_of_broken(&self.listener, &self.catalogue.header.root, self.kind(), &error);
        }
    }
}
