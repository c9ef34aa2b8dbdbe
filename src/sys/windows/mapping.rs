//! A mapped file. Windows lets nobody truncate it meanwhile.

use std::fs::File;
use std::io;
use std::ops::{Deref, Range};

use memmap2::{Mmap, MmapOptions};
use windows_sys::Win32::System::Memory::VirtualUnlock;

pub(crate) struct Mapping(Mmap);

impl Mapping {
    /// Maps the first `len` bytes of `file`.
    pub fn new(file: &File, len: u64) -> io::Result<Self> {
        // SAFETY: another process may change the file. No unchecked access depends on the bytes' values.
        unsafe { MmapOptions::new().len(usize::try_from(len).map_err(io::Error::other)?).map(file) }.map(Self)
    }

    pub fn is_broken(&self) -> bool {
        false
    }

    /// Drops these pages from the process's memory. They come back if they are read again.
    pub fn release(&self, range: Range<usize>) {
        let pages = &self.0[range];
        // SAFETY: the range is in the mapping. Unlocking pages that are not locked only takes them out of the working set.
        unsafe { VirtualUnlock(pages.as_ptr().cast(), pages.len()) };
    }
}

impl Deref for Mapping {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.0
    }
}
