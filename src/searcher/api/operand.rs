//! The paths and readers that a search is given.

use std::io::{self, Read};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use super::cancel::CancelToken;
use crate::input::AnyReader;
use crate::sys::bytes_of;
use crate::walk::Entry;

/// A file, a directory or a stream. Any path converts to one.
pub struct Operand(pub(crate) Target);

pub(crate) enum Target {
    /// Standard input, and what results call it.
    Stdin(Vec<u8>),
    /// A caller's reader, and what results call it.
    Reader(Vec<u8>, AnyReader),
    Entry(Entry),
}

impl<P: AsRef<Path>> From<P> for Operand {
    fn from(path: P) -> Self {
        Self(Target::Entry(Entry::named(&bytes_of(path.as_ref()))))
    }
}

impl Operand {
    /// The current directory, whose files are named with no `./`.
    pub fn current_directory() -> Self {
        Self(Target::Entry(Entry::here()))
    }

    /// Standard input, which results call `label`.
    #[doc(hidden)]
    pub fn stdin(label: impl Into<Vec<u8>>) -> Self {
        Self(Target::Stdin(label.into()))
    }

    /// What a reader gives, which results call `label`. A search that is cancelled does not wait for a read to return.
    pub fn reader(label: impl Into<Vec<u8>>, reader: impl Read + Send + 'static) -> Self {
        Self(Target::Reader(label.into(), Box::new(reader)))
    }
}

/// Reads on a thread of its own, so that the search can give up a read that blocks.
pub(crate) struct CancellableReader {
    pieces: Receiver<io::Result<Vec<u8>>>,
    piece: io::Cursor<Vec<u8>>,
    cancel: CancelToken,
}

impl CancellableReader {
    pub fn new(mut reader: AnyReader, cancel: CancelToken) -> io::Result<Self> {
        let (sender, pieces) = mpsc::sync_channel(1);
        std::thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; 256 << 10];
            loop {
                let piece = match reader.read(&mut buffer) {
                    Ok(0) => return,
                    read => read.map(|count| buffer[..count].to_vec()),
                };
                if sender.send(piece).is_err() {
                    return;
                }
            }
        })?;
        Ok(Self { pieces, piece: io::Cursor::default(), cancel })
    }
}

impl Read for CancellableReader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.piece.position() == self.piece.get_ref().len() as u64 {
            match self.pieces.recv_timeout(Duration::from_millis(20)) {
                Ok(piece) => self.piece = io::Cursor::new(piece?),
                Err(RecvTimeoutError::Timeout) if !self.cancel.is_cancelled() => {}
                Err(_) => return Ok(0),
            }
        }
        self.piece.read(out)
    }
}
