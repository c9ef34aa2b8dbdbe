//! Reading and writing, on files and pipes.

use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;
use std::os::fd::AsFd;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{SeekFrom, seek};

use crate::sys::Direction;

/// Enlarges the buffer of a pipe once it has proved busy, so that its two ends wake each other less often.
#[derive(Default)]
pub(crate) struct PipeWidener {
    transferred: usize,
}

impl PipeWidener {
    /// Four times the usual capacity. More would spend the user's quota, and so shrink other programs' pipes.
    const WIDE: usize = 256 << 10;

    /// Notes a transfer. Files that are not pipes are left alone.
    pub fn note(&mut self, _pipe: impl AsFd, bytes: usize) {
        if self.transferred < Self::WIDE {
            self.transferred += bytes;
            #[cfg(target_os = "linux")]
            if self.transferred >= Self::WIDE
                && rustix::pipe::fcntl_getpipe_size(&_pipe).is_ok_and(|size| size < Self::WIDE)
            {
                let _ = rustix::pipe::fcntl_setpipe_size(_pipe, Self::WIDE);
            }
        }
    }
}

/// Waits up to `patience`, or for ever, until a transfer would not block. Says whether that is so.
pub(crate) fn is_ready(file: impl AsFd, direction: Direction, patience: Option<Duration>) -> bool {
    let flags = match direction {
        Direction::Read => PollFlags::IN,
        Direction::Write => PollFlags::OUT,
    };
    let timeout = patience.and_then(|patience| Timespec::try_from(patience).ok());
    // After an error the transfer is tried, and reports it.
    poll(&mut [PollFd::new(&file, flags)], timeout.as_ref()) != Ok(0)
}

/// Repeats a transfer that a signal interrupted, or that found a non-blocking file not ready.
pub(crate) fn patiently<T>(
    file: impl AsFd,
    direction: Direction,
    mut transfer: impl FnMut() -> io::Result<T>,
) -> io::Result<T> {
    loop {
        match transfer() {
            Err(error) if matches!(error.kind(), io::ErrorKind::Interrupted | io::ErrorKind::WouldBlock) => {
                is_ready(&file, direction, None);
            }
            result => return result,
        }
    }
}

/// Reads at an offset, and leaves the file where it stands.
#[inline]
pub(crate) fn read_at(file: &File, offset: u64, out: &mut [u8]) -> io::Result<usize> {
    Ok(rustix::io::pread(file, out, offset)?)
}

pub(crate) fn standard_input() -> io::Result<File> {
    Ok(rustix::stdio::stdin().try_clone_to_owned()?.into())
}

/// Standard output, without the standard library's lock and line buffer.
#[derive(Default)]
pub struct Stdout {
    widener: PipeWidener,
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let out = rustix::stdio::stdout();
        self.widener.note(out, bytes.len());
        patiently(out, Direction::Write, || Ok(rustix::io::write(out, bytes)?))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The holes of a sparse file, in order. They read as zeros. This moves the file's position.
pub(crate) fn holes(file: &File, size: u64) -> impl Iterator<Item = Range<u64>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = seek(file, SeekFrom::Hole(at)).ok().filter(|&start| start < size)?;
        at = match seek(file, SeekFrom::Data(start)) {
            Err(rustix::io::Errno::NXIO) => size,
            data => data.ok().filter(|&data| data > start)?.min(size),
        };
        Some(start..at)
    })
}
