//! Standard output, statistics and the exit status.

use std::io::{self, BufWriter, Write};

use anyhow::Result;
use ssearch::command::process::Stdout;

use crate::messages::failure;
use crate::printer::printable;

/// The exit status, as grep's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Selected = 0,
    NothingSelected = 1,
    Failed = 2,
}

impl Exit {
    pub fn of(has_selected: bool, has_failed: bool) -> Self {
        match (has_selected, has_failed) {
            (_, true) => Self::Failed,
            (true, false) => Self::Selected,
            (false, false) => Self::NothingSelected,
        }
    }
}

/// Writes to standard output.
pub(crate) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(64 << 10, Stdout::default());
    let result = write(&mut out).and_then(|()| out.flush());
    // After a failure, what is left in the buffer must not be tried again.
    drop(out.into_parts());
    result.map_err(|error| failure(b"write error", &error))
}

pub(crate) fn seconds(time: std::time::Duration) -> String {
    format!("{:.6} s", time.as_secs_f64())
}

/// Writes `name: value` lines to standard error.
pub(crate) fn print_statistics(lines: &[(&str, &dyn std::fmt::Display)]) {
    let line = |(name, value): &(&str, _)| [&printable(format!("{name}: {value}").as_bytes()), &b"\n"[..]].concat();
    // Statistics are an aside, so a failure to show them changes nothing.
    let _ = io::stderr().write_all(&lines.iter().flat_map(line).collect::<Vec<u8>>());
}
