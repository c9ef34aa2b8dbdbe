//! Undoes bzip2's first stage, in which four equal bytes are followed by a count of more, and checks the result.

use std::io::{self, Read};

use crate::input::decompress::codec::damaged;

const RUN: usize = 4;

/// A block's bytes. After the last it fails if their checksum is not the block's.
pub(super) struct Expander {
    encoded: Vec<u8>,
    at: usize,
    /// Where the bytes that stand for themselves end, which is at the next count.
    plain_end: usize,
    /// A byte, and how many more times it is due.
    repeat: (u8, usize),
    checksum: crc32fast::Hasher,
    expected: u32,
}

/// Just after the first four equal bytes.
fn plain_length(encoded: &[u8]) -> usize {
    const GROUP: usize = 32;
    let is_run = |bytes: &[u8]| (bytes[0] == bytes[1]) & (bytes[0] == bytes[2]) & (bytes[0] == bytes[3]);
    // A test of a whole group has no branch, and is vectorised.
    let has_run =
        |group: &[u8; GROUP + RUN - 1]| (0..GROUP).fold(false, |found, at| found | is_run(&group[at..at + RUN]));
    let mut clear = 0;
    while encoded[clear..].first_chunk().is_some_and(|group| !has_run(group)) {
        clear += GROUP;
    }
    encoded[clear..].windows(RUN).position(is_run).map_or(encoded.len(), |at| clear + at + RUN)
}

impl Expander {
    pub fn new(encoded: Vec<u8>, expected: u32) -> Self {
        let plain_end = plain_length(&encoded);
        Self { encoded, at: 0, plain_end, repeat: (0, 0), checksum: crc32fast::Hasher::new(), expected }
    }

    /// bzip2's CRC is gzip's with the bits of each byte and of the result in reverse, so the same fast code serves.
    fn add_to_checksum(&mut self, bytes: &[u8]) {
        let mut reversed = [0; 4096];
        for part in bytes.chunks(reversed.len()) {
            reversed.iter_mut().zip(part).for_each(|(out, byte)| *out = byte.reverse_bits());
            self.checksum.update(&reversed[..part.len()]);
        }
    }
}

impl Read for Expander {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut written = 0;
        while let room @ [_, ..] = &mut out[written..] {
            if let (byte, due @ 1..) = self.repeat {
                let count = due.min(room.len());
                room[..count].fill(byte);
                self.repeat.1 -= count;
                written += count;
            } else if self.at < self.plain_end {
                let count = (&self.encoded[self.at..self.plain_end]).read(room)?;
                self.at += count;
                written += count;
            } else if let Some(&count) = self.encoded.get(self.at) {
                self.repeat = (self.encoded[self.at - 1], count.into());
                self.at += 1;
                self.plain_end = self.at + plain_length(&self.encoded[self.at..]);
            } else {
                break;
            }
        }
        self.add_to_checksum(&out[..written]);
        if written == 0 && !out.is_empty() && self.checksum.clone().finalize().reverse_bits() != self.expected {
            return Err(damaged("its checksum is wrong"));
        }
        Ok(written)
    }
}
