//! Where indexes are kept, and the parts that all kinds share.

mod catalogue;
mod container;
mod home;
mod mark;
mod pages;
pub(super) mod restarts;

use std::io;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) use catalogue::Upkeep;
pub(super) use catalogue::{Catalogue, Coverage, Extent, FileRecord, Form, Header, SegmentRecord};
#[cfg(any(test, fuzzing))]
pub(crate) use container::reseal;
pub(super) use container::{Container, ContainerWriter, Format, Section};
pub(crate) use home::Home;
pub(super) use home::{Folder, Locked, resolve};
pub(super) use mark::Mark;

use super::Kind;
use crate::input::Input;
use crate::messages::complain;
use crate::sys::describe;

/// Why an index cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Fault {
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

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::NotFound { Self::Missing } else { Self::Unreadable(describe(&error)) }
    }
}

impl Fault {
    pub(super) fn warn(&self, root: &[u8], kind: Kind) {
        let kind = kind.name();
        let message =
            format!("warning: its {kind} index {self}, so the files are read; --build-index={kind} renews it");
        complain(&[root, message.as_bytes()]);
    }
}

/// An index that is open for reading.
pub(super) struct Index {
    pub catalogue: Catalogue,
    folder: Folder,
    is_abandoned: AtomicBool,
    /// The files that have marks.
    by_inode: OnceLock<Result<foldhash::HashMap<u64, usize>, Fault>>,
}

impl Index {
    pub fn open(folder: &Folder, kind: Kind) -> Result<Self, Fault> {
        let catalogue = Catalogue::read(Container::open(&folder.catalogue(kind), 0)?.closed())?;
        if catalogue.header.design.kind() != kind {
            return Err(Fault::Damaged);
        }
        Ok(Self { catalogue, folder: folder.clone(), is_abandoned: false.into(), by_inode: OnceLock::new() })
    }

    pub fn kind(&self) -> Kind {
        self.catalogue.header.design.kind()
    }

    /// Opens a segment and reads from it.
    pub fn with_segment<T>(
        &self,
        segment: &SegmentRecord,
        read: impl FnOnce(&Container) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let container = Container::open(&self.folder.segment(self.kind(), segment.id), segment.id)?;
        read(&container).and_then(|value| container.check_mapping().map(|()| value))
    }

    /// The number of the file whose covered bytes this one still starts with, under any name, if files only grow.
    pub fn follow(&self, input: &Input) -> Result<Option<usize>, Fault> {
        let (catalogue, stamp) = (&self.catalogue, input.status.stamp);
        let by_inode = || catalogue.marks.keys().map(|&file| Ok((catalogue.stamp(file)?.inode, file))).collect();
        let known = self.by_inode.get_or_init(by_inode).as_ref().map_err(Fault::clone)?.get(&stamp.inode);
        let Some(&file) = known.filter(|_| catalogue.header.upkeep.is_append_only) else { return Ok(None) };
        let ((size, mark), may_grow) = (catalogue.marks[&file], catalogue.extent(file)?.form == Form::Growing);
        Ok(((may_grow || stamp.size == size) && mark.fits(input, size)).then_some(file))
    }

    /// The bytes that the index takes on disk.
    pub fn size(&self) -> u64 {
        let segments = self.catalogue.segments.iter().map(|segment| self.folder.segment(self.kind(), segment.id));
        let paths = segments.chain([self.folder.catalogue(self.kind())]);
        paths.filter_map(|path| path.metadata().ok()).map(|metadata| metadata.len()).sum()
    }

    /// Reads from the index, unless a read has failed. The first failure earns a warning.
    pub fn attempt<T>(&self, read: impl FnOnce() -> Result<T, Fault>) -> Option<T> {
        if self.is_abandoned.load(Ordering::Relaxed) {
            return None;
        }
        let result = read().and_then(|value| self.catalogue.check_mapping().map(|()| value));
        result.map_err(|fault| self.abandon(fault)).ok()
    }

    fn abandon(&self, fault: Fault) {
        // A build, or a drop, may have removed a segment since the catalogue was opened. That is no damage.
        let is_current =
            || Self::open(&self.folder, self.kind()).is_ok_and(|now| now.catalogue.segments == self.catalogue.segments);
        if !self.is_abandoned.swap(true, Ordering::Relaxed) && (fault != Fault::Missing || is_current()) {
            let fault = if fault == Fault::Missing { Fault::Damaged } else { fault };
            fault.warn(&self.catalogue.header.root, self.kind());
        }
    }
}
