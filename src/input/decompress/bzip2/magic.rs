//! Finds the numbers with which bzip2's blocks start and its streams end. They stand at any bit.

use std::io::{self, Read};
use std::sync::LazyLock;

use memchr::memmem::Finder;

use super::bits::BitReader;
use crate::input::decompress::background::MAX_INPUT_BYTES;
use crate::input::decompress::peek_reader::PeekReader;

pub(super) const BLOCK_MAGIC: u64 = 0x3141_5926_5359;
pub(super) const END_MAGIC: u64 = 0x1772_4538_5090;
pub(super) const MAGIC_BITS: usize = 48;
/// There are sixteen searches, which take turns over this much.
const WINDOW_BYTES: usize = 4 << 10;

/// One magic number that starts at one bit of a byte.
struct Shifted {
    magic: u64,
    shift: usize,
    /// The five whole bytes that follow the one in which it starts.
    middle: Finder<'static>,
}

static SHIFTED: LazyLock<Vec<Shifted>> = LazyLock::new(|| {
    let shifted = |magic: u64, shift| Shifted {
        magic,
        shift,
        middle: Finder::new(&(magic << (16 - shift)).to_be_bytes()[1..6]).into_owned(),
    };
    (0..8).flat_map(|shift| [shifted(BLOCK_MAGIC, shift), shifted(END_MAGIC, shift)]).collect()
});

pub(super) fn is_at(bytes: &[u8], bit: usize, magic: u64) -> bool {
    let bits = BitReader::new(bytes, bit);
    bits.has(MAGIC_BITS as u32) && bits.peek(MAGIC_BITS as u32) == magic
}

fn find(bytes: &[u8], from: usize) -> Option<usize> {
    let first = |Shifted { magic, shift, middle }: &Shifted| {
        let mut starts = middle.find_iter(bytes.get(from / 8 + 1..)?).map(|byte| 8 * (from / 8 + byte) + shift);
        starts.find(|&start| start >= from && is_at(bytes, start, *magic))
    };
    SHIFTED.iter().filter_map(first).min()
}

/// The first bit of the input, from `from` on, at which either number stands. It reads no further than it must.
pub(super) fn next_magic(input: &mut PeekReader<impl Read>, mut from: usize) -> io::Result<Option<usize>> {
    while from / 8 <= MAX_INPUT_BYTES {
        let least = (from + MAGIC_BITS).div_ceil(8);
        let bytes = input.peek(least)?;
        if bytes.len() < least {
            break;
        }
        let window = &bytes[..bytes.len().min(least + WINDOW_BYTES)];
        if let Some(start) = find(window, from) {
            return Ok(Some(start));
        }
        from = 8 * window.len() + 1 - MAGIC_BITS;
    }
    Ok(None)
}
