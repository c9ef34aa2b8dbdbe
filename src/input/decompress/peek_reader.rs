//! The compressed bytes that a decompressor has yet to take.

use std::io::{self, Read};

const CAPACITY: usize = 128 << 10;

/// A buffered reader that can look ahead.
pub(super) struct PeekReader<R> {
    reader: R,
    buffer: Vec<u8>,
    /// How many bytes have been taken.
    pub taken: u64,
    unread: std::ops::Range<usize>,
    /// An error in reading ahead waits until the bytes before it have been used.
    deferred: Option<io::Error>,
}

impl<R: Read> PeekReader<R> {
    pub fn new(reader: R) -> Self {
        Self { reader, buffer: vec![0; CAPACITY], taken: 0, unread: 0..0, deferred: None }
    }

    pub fn at_hand(&self) -> &[u8] {
        &self.buffer[self.unread.clone()]
    }

    pub fn consume(&mut self, count: usize) {
        self.unread.start += count;
        self.taken += count as u64;
    }

    /// Puts back the bytes that were taken last.
    pub fn unread(&mut self, mut bytes: Vec<u8>) {
        self.taken -= bytes.len() as u64;
        bytes.extend(self.at_hand());
        self.unread = 0..bytes.len();
        bytes.resize(bytes.len() + CAPACITY, 0);
        self.buffer = bytes;
    }

    /// Does work that reads further than is needed yet. If a read fails, the next one gives that error.
    pub fn speculating<T>(&mut self, work: impl FnOnce(&mut Self) -> io::Result<T>) -> Option<T> {
        work(self).map_err(|error| self.deferred = Some(error)).ok()
    }

    /// Adds to the bytes at hand. False at the end of the input.
    pub fn read_more(&mut self) -> io::Result<bool> {
        self.deferred.take().map_or(Ok(()), Err)?;
        self.buffer.copy_within(self.unread.clone(), 0);
        self.unread = 0..self.unread.len();
        let count = self.reader.read(&mut self.buffer[self.unread.end..])?;
        self.unread.end += count;
        Ok(count > 0)
    }

    /// The bytes at hand: at least `count`, unless the input ends first.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        if count > self.buffer.len() {
            self.buffer.resize(count + CAPACITY, 0);
        }
        while self.unread.len() < count && self.read_more()? {}
        Ok(self.at_hand())
    }

    /// Takes exactly `count` bytes, and passes them on in parts.
    pub fn take(&mut self, mut count: usize, mut receive: impl FnMut(&[u8])) -> io::Result<()> {
        while count > 0 {
            let part = self.peek(1)?.len().min(count);
            if part == 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            receive(&self.at_hand()[..part]);
            self.consume(part);
            count -= part;
        }
        Ok(())
    }

    /// Takes a little-endian number of 32 bits.
    pub fn number(&mut self) -> io::Result<u32> {
        let bytes = *self.peek(4)?.first_chunk().ok_or(io::ErrorKind::UnexpectedEof)?;
        self.consume(4);
        Ok(u32::from_le_bytes(bytes))
    }
}
