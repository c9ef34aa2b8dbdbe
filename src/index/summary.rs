//! For each block, the newlines of the last file in it. A search needs no other file's.

use std::io;

use super::BLOCK;
use super::store::{Container, ContainerWriter, IndexError};
use crate::simd::count_byte;

/// The section of a segment that holds them.
const SECTION: usize = 0;

/// Counts the newlines of a file's `bytes`, which lie at `at`, as far as there are blocks.
pub(super) fn count(blocks: &mut [u16], at: usize, bytes: &[u8], starts_file: bool) {
    if let Some(count) = blocks.get_mut(at / BLOCK).filter(|_| starts_file) {
        *count = 0;
    }
    let (first, rest) = bytes.split_at(bytes.len().min(BLOCK - at % BLOCK));
    for (count, block) in blocks.iter_mut().skip(at / BLOCK).zip([first].into_iter().chain(rest.chunks(BLOCK))) {
        *count += count_byte(block, b'\n') as u16;
    }
}

pub(super) fn write(blocks: &[u16], out: &mut ContainerWriter) -> io::Result<()> {
    out.section(&blocks.iter().flat_map(|count| count.to_le_bytes()).collect::<Vec<u8>>())
}

pub(super) fn read(segment: &Container, blocks: usize) -> Result<Vec<u16>, IndexError> {
    Ok(segment
        .section(SECTION)?
        .get(0..2 * blocks)?
        .as_chunks()
        .0
        .iter()
        .map(|&count| u16::from_le_bytes(count))
        .collect())
}
