//! Standard output, without the standard library's lock and line buffer.

use std::io::{self, Write};

use rustix::stdio::stdout;

use crate::sys::{self, Direction};

/// A pipe's usual capacity. Once this much has been written, more is likely, and a larger pipe pays.
const WIDEN_AFTER: usize = 64 << 10;

#[derive(Default)]
pub(crate) struct Stdout {
    offered: usize,
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.offered < WIDEN_AFTER {
            self.offered += bytes.len();
            if self.offered >= WIDEN_AFTER {
                sys::widen_pipe(stdout());
            }
        }
        sys::patiently(stdout(), Direction::Write, || Ok(rustix::io::write(stdout(), bytes)?))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
