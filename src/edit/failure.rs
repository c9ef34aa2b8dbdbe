//! Why a file is not changed, and the steps at which a test may make that happen.

use std::io;

pub(super) enum Failure {
    /// The file is binary, which earns a notice and no error.
    Binary,
    /// The file is compressed, an archive or a document, as these words say. That earns a notice too.
    Container(&'static str),
    /// This file is left as it is, and the others still change.
    Refused(io::Error),
    /// The new files cannot all be made, so none is put in place.
    Fatal(io::Error),
    Cancelled,
}

impl Failure {
    pub fn refused(cause: impl Into<String>) -> Self {
        Self::Refused(io::Error::other(cause.into()))
    }

    pub fn changed() -> Self {
        Self::refused("it changed after it was read")
    }
}

/// What is about to be done to the disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DiskOperation {
    Write,
    Flush,
    /// The last check of the old file, and the swap.
    Rename,
    Swap,
}

/// A function that is called before each operation on the disk, and can make it fail.
pub(super) type StepHook<'a> = &'a (dyn Fn(DiskOperation) -> io::Result<()> + Sync);
