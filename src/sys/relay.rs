//! Reads a busy pipe through a private one.
//!
//! A read holds a pipe's lock while it copies, and the writer spins meanwhile. Moving the pages to
//! another pipe takes the lock only for a moment, so the two copies run at the same time.

use std::fs::File;
use std::io::{self, PipeReader, PipeWriter, Read};

/// A pipe that has given this much is likely to give more, and fast.
const BUSY_AFTER: usize = 1 << 20;

pub(crate) enum Relay {
    Waiting { seen: usize },
    Open(PipeReader, PipeWriter),
    Refused,
}

impl Default for Relay {
    fn default() -> Self {
        Self::Waiting { seen: 0 }
    }
}

impl Relay {
    pub fn read(&mut self, mut source: &File, out: &mut [u8]) -> io::Result<usize> {
        if let Self::Open(exit, entrance) = self {
            match splice(source, entrance, out.len()) {
                Ok(count) => return exit.read_exact(&mut out[..count]).map(|()| count),
                // A plain read either works or meets the same error.
                Err(_) => *self = Self::Refused,
            }
        }
        let count = source.read(out)?;
        if let Self::Waiting { seen } = self {
            *seen += count;
            if *seen >= BUSY_AFTER {
                *self = Self::open(source).unwrap_or(Self::Refused);
            }
        }
        Ok(count)
    }

    fn open(source: &File) -> Option<Self> {
        let is_pipe = std::os::unix::fs::FileTypeExt::is_fifo(&source.metadata().ok()?.file_type());
        let (exit, entrance) = is_pipe.then(io::pipe)?.ok()?;
        super::widen_pipe(&entrance);
        Some(Self::Open(exit, entrance))
    }
}

#[cfg(target_os = "linux")]
fn splice(from: &File, to: &PipeWriter, len: usize) -> io::Result<usize> {
    Ok(rustix::pipe::splice(from, None, to, None, len, rustix::pipe::SpliceFlags::empty())?)
}

#[cfg(not(target_os = "linux"))]
fn splice(_: &File, _: &PipeWriter, _: usize) -> io::Result<usize> {
    Err(io::ErrorKind::Unsupported.into())
}
