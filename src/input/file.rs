//! An open file, and readers of it.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use std::sync::Arc;

use crate::sys::{self, Direction, FileKind, Metadata, PipeWidener, Reservation};

#[derive(Clone)]
pub(crate) struct Input {
    pub file: Arc<File>,
    pub metadata: Metadata,
    /// Where a shared file stood, if it can seek. It is then read without being moved.
    pub origin: Option<u64>,
    /// Held by a file that is opened before its turn.
    pub permit: Option<Arc<Reservation>>,
}

impl Input {
    pub fn new(file: File) -> io::Result<Self> {
        Ok(Self { metadata: Metadata::of(&file)?, file: Arc::new(file), origin: None, permit: None })
    }

    pub fn stdin() -> io::Result<Self> {
        Self::new(sys::standard_input()?).map(Self::pinned)
    }

    fn pinned(self) -> Self {
        let can_seek = matches!(self.metadata.kind, FileKind::Regular | FileKind::BlockDevice);
        Self { origin: can_seek.then(|| (&*self.file).stream_position().ok()).flatten(), ..self }
    }

    /// The same bytes in a form that can be read more than once: a pipe is copied to a temporary file.
    pub fn rereadable(self) -> io::Result<Self> {
        let pinned = self.pinned();
        if pinned.origin.is_some() {
            return Ok(pinned);
        }
        let mut copy = tempfile::tempfile()?;
        io::copy(&mut pinned.reader(0), &mut copy)?;
        Ok(Self { origin: Some(0), ..Self::new(copy)? })
    }

    /// How many bytes a regular file has left.
    pub fn size(&self) -> Option<u64> {
        let size = self.metadata.version.size;
        (self.metadata.kind == FileKind::Regular).then(|| size.saturating_sub(self.origin.unwrap_or(0)))
    }

    /// Moves a shared file to `offset`, or to its end, for whoever reads it next.
    pub fn leave_at(&self, offset: Option<u64>) {
        if let Some(origin) = self.origin {
            // The search's own answer is the same whether or not this works.
            let _ = (&*self.file).seek(offset.map_or(SeekFrom::End(0), |offset| SeekFrom::Start(origin + offset)));
        }
    }

    /// Whether the file is now shorter than when it was opened.
    pub fn has_shrunk(&self) -> bool {
        Metadata::of(&self.file).is_ok_and(|now| now.version.size < self.metadata.version.size)
    }

    pub fn read_exact_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        Self { origin: Some(0), ..self.clone() }.reader(offset).read_exact(out)
    }

    /// Reads from `skip` bytes on. If that is not 0, or the file is shared, the file is not moved.
    pub fn reader(&self, skip: u64) -> FileReader {
        let at = self.origin.or((skip > 0).then_some(0)).map(|origin| origin.saturating_add(skip));
        FileReader {
            file: Arc::clone(&self.file),
            _permit: self.permit.clone(),
            at,
            widener: (self.metadata.kind == FileKind::Live).then(PipeWidener::default),
        }
    }
}

pub(crate) struct FileReader {
    file: Arc<File>,
    _permit: Option<Arc<Reservation>>,
    /// Where to read next; `None` for where the file stands.
    at: Option<u64>,
    widener: Option<PipeWidener>,
}

impl Read for FileReader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = sys::patiently(&self.file, Direction::Read, || match self.at {
            Some(at) => sys::read_at(&self.file, at, out),
            None => (&*self.file).read(out),
        })?;
        self.widener.iter_mut().for_each(|widener| widener.note(&self.file, count));
        self.at = self.at.map(|at| at + count as u64);
        Ok(count)
    }
}

impl Seek for FileReader {
    /// Seeking is only for a file that is not shared.
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let at = match to {
            SeekFrom::Start(at) => Some(at),
            SeekFrom::Current(by) => self.at.unwrap_or(0).checked_add_signed(by),
            SeekFrom::End(by) => Metadata::of(&self.file)?.version.size.checked_add_signed(by),
        };
        Ok(*self.at.insert(at.ok_or(io::ErrorKind::InvalidInput)?))
    }
}
