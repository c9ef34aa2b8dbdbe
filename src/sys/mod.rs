//! All that differs between systems, and safe wrappers for the calls that the standard library lacks.
#![allow(unsafe_code)]

mod allocator;
mod status;
mod unix;

use std::io;

pub use self::allocator::Allocator;
pub(crate) use self::status::{FileId, FileKind, Stamp, Status};
pub use self::unix::block_closed_streams;
pub(crate) use self::unix::*;

/// Which way data is to go through a file.
#[derive(Clone, Copy)]
pub(crate) enum Direction {
    Read,
    Write,
}

/// An error's cause in words, without the number that the standard library appends.
pub(crate) fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error ").next().unwrap_or_default().to_owned()
}
