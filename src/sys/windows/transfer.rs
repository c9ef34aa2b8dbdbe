//! Reading and writing, on files, pipes and the console.

use std::fs::File;
use std::io::{self, IsTerminal, Seek, SeekFrom, Write};
use std::ops::Range;
use std::os::windows::fs::FileExt;
use std::os::windows::io::{AsHandle, AsRawHandle};
use std::ptr::null_mut;
use std::time::{Duration, Instant};

use windows_sys::Win32::System::Pipes::PeekNamedPipe;

use crate::sys::Direction;

/// The status that a Unix shell gives a process whose pipe was closed.
const CLOSED_PIPE: i32 = 141;

/// A pipe's size is set by its maker.
#[derive(Default)]
pub(crate) struct PipeWidener(());

impl PipeWidener {
    pub fn note(&mut self, _: &File, _: usize) {}
}

/// Waits up to `patience` until a read would not block. Says whether that is so. Of a console, it cannot tell.
pub(crate) fn is_ready(file: &File, _: Direction, patience: Option<Duration>) -> bool {
    let started = Instant::now();
    let mut waiting = 0;
    // SAFETY: the handle is open, and all but the count of bytes waiting may be null.
    while unsafe { PeekNamedPipe(file.as_raw_handle(), null_mut(), 0, null_mut(), &mut waiting, null_mut()) } != 0 {
        if waiting > 0 || patience.is_some_and(|patience| started.elapsed() >= patience) {
            return waiting > 0;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    // After an error the read is tried, and reports it.
    !file.is_terminal()
}

/// No signal interrupts a transfer here.
pub(crate) fn patiently<T>(_: &File, _: Direction, mut transfer: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    transfer()
}

/// Reads at an offset, and leaves the file where it stands.
pub(crate) fn read_at(mut file: &File, offset: u64, out: &mut [u8]) -> io::Result<usize> {
    let position = file.stream_position()?;
    let count = file.seek_read(out, offset)?;
    file.seek(SeekFrom::Start(position)).map(|_| count)
}

pub(crate) fn standard_input() -> io::Result<File> {
    Ok(io::stdin().as_handle().try_clone_to_owned()?.into())
}

/// Holes are read like any other zeros.
pub(crate) fn holes(_: &File, _: u64) -> impl Iterator<Item = Range<u64>> {
    std::iter::empty()
}

/// Standard output. A closed pipe ends the process at once and quietly, as it does on Unix.
#[derive(Default)]
pub struct Stdout(Option<File>);

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut out = io::stdout();
        let written = match &mut self.0 {
            Some(file) => file.write(bytes),
            // A console takes only text, which the standard library turns into UTF-16.
            None if out.is_terminal() => out
                .write_all(String::from_utf8_lossy(bytes).as_bytes())
                .and_then(|()| out.flush())
                .map(|()| bytes.len()),
            None => self.0.insert(out.as_handle().try_clone_to_owned()?.into()).write(bytes),
        };
        if written.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
            std::process::exit(CLOSED_PIPE);
        }
        written
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
