//! Standard output, without the standard library's lock and line buffer.

use std::io::{self, Write};

use rustix::stdio::stdout;

use crate::sys::{self, Direction, PipeWidener};

#[derive(Default)]
pub(crate) struct Stdout {
    widener: PipeWidener,
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.widener.note(stdout(), bytes.len());
        sys::patiently(stdout(), Direction::Write, || Ok(rustix::io::write(stdout(), bytes)?))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
