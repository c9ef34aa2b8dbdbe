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

pub(super) struct Pages {
    pub mapping: Mapping,
    copies: Option<Box<Copies>>,
}

impl Pages {
    pub fn new(file: File, size: u64) -> io::Result<Self> {
        let mapping = Mapping::new(&file, size)?;
        Ok(Self { mapping, copies: Some(Box::new(Copies { file, slots: [const { OnceLock::new() }; SLOTS] })) })
    }

    /// Lets go of the file. All is then read from the mapping.
    pub fn close(&mut self) {
        self.copies = None;
    }

    #[inline]
    pub fn get(&self, range: Range<usize>) -> &[u8] {
        let within = range.start % PAGE..range.start % PAGE + range.len();
        let copy = (within.end <= PAGE).then(|| self.copy(range.start / PAGE)).flatten();
        copy.map_or_else(|| &self.mapping[range], |page| &page[within])
    }

    #[inline]
    fn copy(&self, page: usize) -> Option<&[u8]> {
        let Copies { file, slots } = self.copies.as_deref()?;
        let read = || {
            let mut bytes: Box<[u8]> = vec![0; PAGE.min(self.mapping.len() - page * PAGE)].into();
            let count = sys::read_at(file, (page * PAGE) as u64, &mut bytes).ok()?;
            (count == bytes.len()).then_some(Copied { page, bytes })
        };
        let kept = slots[page % SLOTS].get_or_init(read).as_ref()?;
        (kept.page == page).then_some(&kept.bytes)
    }
}
