//! A bzip2 stream. Its blocks are independent, so other threads can decode them ahead of the reader.

mod bits;
mod block;
mod bwt;
mod magic;
mod runs;
mod speculation;

use std::io::{self, Cursor, Read};

use self::bits::BitReader;
use self::block::Bzip2Block;
use self::magic::{BLOCK_MAGIC, END_MAGIC, MAGIC_BITS, next_magic};
use self::runs::Expander;
pub(super) use self::speculation::Speculation;
use super::background::MAX_INPUT_BYTES;
use super::codec::damaged;
use super::peek_reader::PeekReader;
use crate::input::stream::AnyReader;

pub(super) struct Bzip2Stream {
    /// Where the next magic number starts in the input's first byte.
    bit: usize,
    checksum: u32,
    block: AnyReader,
}

/// A reader of a randomised block, which the bzip2 library is given as a stream of its own.
fn derandomised(bytes: &[u8], start: usize, block: &Bzip2Block) -> AnyReader {
    let mut bits = BitReader::new(bytes, start);
    let mut stream = Vec::from(*b"BZh9");
    let (whole_bytes, odd_bits) = ((block.end - start) / 8, (block.end - start) % 8);
    stream.extend((0..whole_bytes).map(|_| bits.take(8) as u8));
    let last_bits = u128::from(bits.peek(8) >> (8 - odd_bits));
    let end = last_bits << 80 | u128::from(END_MAGIC) << 32 | u128::from(block.checksum);
    stream.extend((end << (48 - odd_bits)).to_be_bytes());
    Box::new(bzip2::bufread::BzDecoder::new(Cursor::new(stream)))
}

impl Bzip2Stream {
    pub fn start(input: &mut PeekReader<impl Read>) -> io::Result<Self> {
        if input.peek(3)?.get(..3).is_some_and(|signature| signature != b"BZh") {
            return Err(damaged("its signature is wrong"));
        }
        input.take(b"BZh9".len(), |_| {})?;
        Ok(Self { bit: 0, checksum: 0, block: Box::new(io::empty()) })
    }

    /// Gives 0 at the end of the stream.
    pub fn read(
        &mut self,
        input: &mut PeekReader<impl Read>,
        speculation: &mut Speculation,
        out: &mut [u8],
    ) -> io::Result<usize> {
        loop {
            match self.block.read(out)? {
                0 if self.next_block(input, speculation)? => {}
                written => return Ok(written),
            }
        }
    }

    /// Says whether there is one.
    fn next_block(&mut self, input: &mut PeekReader<impl Read>, speculation: &mut Speculation) -> io::Result<bool> {
        let header_bytes = (self.bit + MAGIC_BITS + 32).div_ceil(8);
        let header = input.peek(header_bytes)?.get(..header_bytes).ok_or(io::ErrorKind::UnexpectedEof)?;
        let mut bits = BitReader::new(header, self.bit);
        match (bits.take(MAGIC_BITS as u32), bits.take(32)) {
            (BLOCK_MAGIC, _) => {}
            (END_MAGIC, checksum) if checksum == u64::from(self.checksum) => {
                input.consume(header_bytes);
                return Ok(false);
            }
            (END_MAGIC, _) => return Err(damaged("its checksum is wrong")),
            _ => return Err(damaged("a block has no magic number")),
        }
        let mut block = match speculation.block_at(input, self.bit)? {
            Some(block) => block,
            None => self.decode(input)?,
        };
        self.checksum = self.checksum.rotate_left(1) ^ block.checksum;
        self.block = match block.runs.take() {
            Some(runs) => Box::new(Expander::new(runs, block.checksum)),
            None => derandomised(input.at_hand(), self.bit, &block),
        };
        input.consume(block.end / 8);
        self.bit = block.end % 8;
        Ok(true)
    }

    /// Decodes the next block on this thread, once the input has been read as far as the block may end.
    fn decode(&self, input: &mut PeekReader<impl Read>) -> io::Result<Bzip2Block> {
        let mut from = self.bit + MAGIC_BITS;
        loop {
            let next = next_magic(input, from)?;
            let bytes = input.at_hand();
            match block::decode(BitReader::new(bytes, self.bit + MAGIC_BITS)) {
                Some(block) => return block.map_err(damaged),
                None if next.is_some() => from = 8 * bytes.len() + 1 - MAGIC_BITS,
                None if bytes.len() >= MAX_INPUT_BYTES => return Err(damaged("a block is too long")),
                None => return Err(io::ErrorKind::UnexpectedEof.into()),
            }
        }
    }
}
