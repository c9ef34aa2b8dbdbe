//! lz4 frames. The crate's decoder takes a frame that is cut between two blocks for a whole one, so it
//! is given one whole block at a time.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read};

use lz4_flex::frame::FrameDecoder;

use super::peek_reader::PeekReader;

/// Starts the format that the Linux kernel uses, which has no flags and no mark at its end.
pub(super) const LEGACY_SIGNATURE: &[u8] = b"\x02\x21\x4c\x18";
/// No block is longer, so in the legacy format a greater number starts the next frame.
const MAX_BLOCK: u32 = 9 << 20;

const HAS_BLOCK_CHECKSUMS: u8 = 16;
const HAS_SIZE: u8 = 8;
const HAS_CHECKSUM: u8 = 4;

pub(super) struct Frame {
    decoder: FrameDecoder<VecDeque<u8>>,
    /// `None` in the legacy format.
    flags: Option<u8>,
    unread: usize,
    has_ended: bool,
}

impl Frame {
    pub fn start(input: &mut PeekReader<impl Read>) -> io::Result<Self> {
        let head = input.peek(5)?;
        let flags = (!head.starts_with(LEGACY_SIGNATURE)).then(|| head.get(4).copied().unwrap_or(0));
        let mut header = VecDeque::new();
        input.take(flags.map_or(4, |flags| 7 + usize::from(flags & HAS_SIZE)), |part| header.extend(part))?;
        Ok(Self { decoder: FrameDecoder::new(header), flags, unread: 0, has_ended: false })
    }

    /// Gives 0 at the end of the frame.
    pub fn read(&mut self, input: &mut PeekReader<impl Read>, out: &mut [u8]) -> io::Result<usize> {
        while self.unread == 0 {
            if self.has_ended {
                return Ok(0);
            }
            self.take_block(input)?;
            self.unread = self.decoder.fill_buf().map_err(super::codec::damaged)?.len();
        }
        let count = self.decoder.read(out)?;
        self.unread -= count;
        Ok(count)
    }

    fn take_block(&mut self, input: &mut PeekReader<impl Read>) -> io::Result<()> {
        if self.flags.is_none() {
            let next = input.peek(4)?;
            self.has_ended =
                next.is_empty() || next.first_chunk().is_some_and(|&size| u32::from_le_bytes(size) > MAX_BLOCK);
            if self.has_ended {
                return Ok(());
            }
        }
        let header = input.number()?;
        self.has_ended = header == 0;
        let checksum = if self.has_ended { HAS_CHECKSUM } else { HAS_BLOCK_CHECKSUMS };
        let has_checksum = self.flags.is_some_and(|flags| flags & checksum != 0);
        // The top bit says that the block is stored as it is.
        let size = (header & u32::MAX >> 1).min(MAX_BLOCK) as usize + 4 * usize::from(has_checksum);
        let compressed = self.decoder.get_mut();
        compressed.extend(header.to_le_bytes());
        input.take(size, |part| compressed.extend(part))
    }
}
