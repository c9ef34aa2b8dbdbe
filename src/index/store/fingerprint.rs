//! Tells whether a file that only grows still starts with the bytes that were indexed.

use std::io;

use crate::input::Input;

const END_BYTES: u64 = 4096;

/// The checksums of the first and of the last 4 KiB of some bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::index) struct Fingerprint(pub u64);

impl Fingerprint {
    /// The fingerprint of a file's first `size` bytes.
    pub fn of(input: &Input, size: u64) -> io::Result<Self> {
        let bytes = &mut [0; END_BYTES as usize][..size.min(END_BYTES) as usize];
        let mut checksum = |offset| input.read_exact_at(offset, bytes).map(|()| u64::from(crc32fast::hash(bytes)));
        Ok(Self(checksum(0)? | checksum(size.saturating_sub(END_BYTES))? << 32))
    }

    /// Whether a file starts with `size` bytes that have this fingerprint.
    pub fn fits(self, input: &Input, size: u64) -> bool {
        input.metadata.version.size >= size && Self::of(input, size).is_ok_and(|fingerprint| fingerprint == self)
    }
}
