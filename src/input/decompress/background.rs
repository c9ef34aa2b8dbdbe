//! The threads that decompress ahead of the readers, and the limit on the memory that their work takes.

use std::io::{self, Cursor, Read};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{OnceLock, mpsc};

use rayon_core::ThreadPool;

use crate::input::stream::AnyReader;
use crate::sys::Reservation;

/// The most compressed bytes that a task is given.
pub(super) const MAX_INPUT_BYTES: usize = 8 << 20;
/// What a task's input holds beyond this is decompressed as it is read.
pub(super) const MAX_OUTPUT_BYTES: usize = 12 << 20;

/// Shared by all inputs, as is the limit of one task for each of its threads and one to spare.
static POOL: OnceLock<Option<ThreadPool>> = OnceLock::new();
static TASKS: AtomicUsize = AtomicUsize::new(0);

/// The right to have a task under way, and then to hold its output.
pub(in crate::input) struct TaskPermit {
    threads: usize,
    _memory: Reservation,
}

impl TaskPermit {
    pub fn take(threads: usize) -> Option<Self> {
        let _memory = Reservation::for_mapping((2 * MAX_INPUT_BYTES + MAX_OUTPUT_BYTES) as u64)?;
        let taken = TASKS.try_update(Relaxed, Relaxed, |count| (count <= threads).then_some(count + 1));
        taken.ok().map(|_| Self { threads, _memory })
    }

    /// `None` if no thread can be started.
    pub fn spawn<T: Send + 'static>(self, work: impl FnOnce() -> T + Send + 'static) -> Option<BackgroundTask<T>> {
        let pool = POOL.get_or_init(|| crate::pipeline::workers::pool(self.threads).ok()).as_ref()?;
        let (sender, receiver) = mpsc::channel();
        pool.spawn(move || drop(sender.send((work(), self))));
        Some(BackgroundTask(receiver))
    }
}

impl Drop for TaskPermit {
    fn drop(&mut self) {
        TASKS.fetch_sub(1, Relaxed);
    }
}

pub(in crate::input) struct BackgroundTask<T>(mpsc::Receiver<(T, TaskPermit)>);

impl<T> BackgroundTask<T> {
    pub fn wait(self) -> io::Result<(T, TaskPermit)> {
        self.0.recv().map_err(io::Error::other)
    }
}

/// A reader whose first bytes have been read already.
pub(in crate::input) struct ReadAhead {
    pub buffer: Cursor<Vec<u8>>,
    /// What follows those: more bytes, nothing, or an error.
    pub rest: io::Result<Option<AnyReader>>,
}

impl ReadAhead {
    /// Reads as much as a task may hold. `buffer` lends its memory.
    pub fn new(mut reader: AnyReader, mut buffer: Vec<u8>) -> Self {
        buffer.clear();
        let read = reader.by_ref().take(MAX_OUTPUT_BYTES as u64).read_to_end(&mut buffer);
        Self { buffer: Cursor::new(buffer), rest: read.map(|count| (count == MAX_OUTPUT_BYTES).then_some(reader)) }
    }

    /// One that has read nothing yet.
    pub fn deferred(reader: AnyReader) -> Self {
        Self { buffer: Cursor::default(), rest: Ok(Some(reader)) }
    }
}

impl Read for ReadAhead {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match (self.buffer.read(out)?, &mut self.rest) {
            (0, Ok(Some(rest))) => rest.read(out),
            (0, rest) => std::mem::replace(rest, Ok(None)).map(|_| 0),
            (count, _) => Ok(count),
        }
    }
}
