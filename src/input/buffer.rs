//! Read buffers that are used again, so that they are neither allocated nor zeroed for each read.

use std::cell::RefCell;
use std::io::{self, Read};
use std::ops::Deref;

/// Each thread keeps this many spare buffers, which is as many small files as one task searches.
const MAX_SPARES: usize = 32;
/// A larger buffer is not kept.
const MAX_SPARE_BYTES: usize = 2 << 20;
/// Past this, for one thread, the oldest are freed.
const MAX_TOTAL_BYTES: usize = 8 << 20;

const LEAST_BYTES: usize = 4 << 10;

thread_local! {
    static SPARES: RefCell<Vec<Vec<u8>>> = const { RefCell::new(Vec::new()) };
}

/// The spare that has room and was used last, which is the likeliest to be in the cache. If none has, one is freed, so
/// that its pages can be part of the new buffer.
fn take_spare(spares: &mut Vec<Vec<u8>>, needed: usize) -> Vec<u8> {
    match spares.iter().rposition(|spare| spare.capacity() >= needed) {
        Some(at) => spares.remove(at),
        None => {
            spares.pop();
            Vec::new()
        }
    }
}

pub(super) struct Buffer {
    /// All of it is initialised; the first `len` bytes are the content.
    space: Vec<u8>,
    len: usize,
}

impl Buffer {
    pub const EMPTY: Self = Self { space: Vec::new(), len: 0 };

    pub fn holding(content: &[u8]) -> io::Result<Self> {
        let mut buffer = Self::EMPTY;
        buffer.spare(content.len())?.copy_from_slice(content);
        buffer.len = content.len();
        Ok(buffer)
    }

    fn spare(&mut self, size: usize) -> io::Result<&mut [u8]> {
        let needed = self.len + size;
        if self.len == 0 && needed > self.space.capacity() {
            *self = Self { space: SPARES.with_borrow_mut(|spares| take_spare(spares, needed)), len: 0 };
        }
        if needed > self.space.capacity() {
            // Few sizes let few spares serve all the files of a tree. Growing by a quarter keeps a very long line near its own size.
            let capacity = match needed {
                ..=MAX_SPARE_BYTES if self.space.is_empty() => needed.next_power_of_two().max(LEAST_BYTES),
                _ => needed.max(self.space.capacity() + self.space.capacity() / 4),
            };
            self.space.try_reserve_exact(capacity - self.space.len())?;
        }
        if needed > self.space.len() {
            self.space.resize(needed, 0);
        }
        Ok(&mut self.space[self.len..][..size])
    }

    /// Appends what one read of at most `size` bytes gives.
    pub fn read_from(&mut self, reader: &mut impl Read, size: usize) -> io::Result<usize> {
        let count = reader.read(self.spare(size)?)?;
        self.len += count;
        Ok(count)
    }

    /// The memory that the buffer takes.
    pub fn footprint(&self) -> usize {
        self.space.len()
    }
}

impl Deref for Buffer {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.space[..self.len]
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        if (1..=MAX_SPARE_BYTES).contains(&self.space.len()) {
            let space = std::mem::take(&mut self.space);
            // While a thread is ending it has no spares, and the buffer is simply freed.
            let _ = SPARES.try_with(|spares| {
                let mut spares = spares.borrow_mut();
                spares.push(space);
                while spares.len() > MAX_SPARES || spares.iter().map(Vec::len).sum::<usize>() > MAX_TOTAL_BYTES {
                    spares.remove(0);
                }
            });
        }
    }
}
