//! The bytes of an index file, unchecked. The first few pages that a look-up touches are copied: a page fault maps
//! all the pages around, and with the unmapping costs several times as much as a read.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::sync::OnceLock;

use crate::sys::{self, Mapping};

pub(super) const PAGE: usize = 4096;
const SLOTS: usize = 127;

struct Copied {
    page: usize,
    bytes: Box<[u8]>,
}

struct Copies {
    file: File,
    /// Each keeps the first page that came to it, so a long look-up goes on in the mapping.
    slots: [OnceLock<Option<Copied>>; SLOTS],
}

enum Bytes {
    Mapped(Mapping),
    Read(Vec<u8>),
}

pub(super) struct Pages {
    bytes: Bytes,
    copies: Option<Box<Copies>>,
}

impl Pages {
    pub fn map(file: File) -> io::Result<Self> {
        let size = file.metadata()?.len();
        // No system maps an empty file.
        let bytes = if size == 0 { Bytes::Read(Vec::new()) } else { Bytes::Mapped(Mapping::new(&file, size)?) };
        Ok(Self { bytes, copies: Some(Box::new(Copies { file, slots: [const { OnceLock::new() }; SLOTS] })) })
    }

    pub fn of(bytes: Vec<u8>) -> Self {
        Self { bytes: Bytes::Read(bytes), copies: None }
    }

    pub fn mapping(&self) -> Option<&Mapping> {
        if let Bytes::Mapped(mapping) = &self.bytes { Some(mapping) } else { None }
    }

    /// The whole file, past the copies.
    #[inline]
    pub fn all(&self) -> &[u8] {
        match &self.bytes {
            Bytes::Mapped(mapping) => mapping,
            Bytes::Read(bytes) => bytes,
        }
    }

    /// Lets go of the file. All is then read from the mapping.
    pub fn close(&mut self) {
        self.copies = None;
    }

    #[inline]
    pub fn get(&self, range: Range<usize>) -> &[u8] {
        let within = range.start % PAGE..range.start % PAGE + range.len();
        let copy = (within.end <= PAGE).then(|| self.copy(range.start / PAGE)).flatten();
        copy.map_or_else(|| &self.all()[range], |page| &page[within])
    }

    #[inline]
    fn copy(&self, page: usize) -> Option<&[u8]> {
        let Copies { file, slots } = self.copies.as_deref()?;
        let read = || {
            let mut bytes: Box<[u8]> = vec![0; PAGE.min(self.all().len() - page * PAGE)].into();
            let count = sys::read_at(file, (page * PAGE) as u64, &mut bytes).ok()?;
            (count == bytes.len()).then_some(Copied { page, bytes })
        };
        let kept = slots[page % SLOTS].get_or_init(read).as_ref()?;
        (kept.page == page).then_some(&kept.bytes)
    }
}
