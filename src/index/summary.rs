//! What a segment records of each block, so that a search can skip it and still number lines and tell binary files.

use std::io;

use super::BLOCK;
use super::store::{ContainerWriter, IndexContainer, IndexError};
use crate::simd::count_byte;

/// The section of a segment that holds them.
const SECTION: usize = 0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct BlockSummary {
    /// The newlines of the last file in the block. A search needs no other file's.
    pub newlines: u16,
    /// In any of its files.
    pub may_have_nul: bool,
}

/// Notes a file's `bytes`, which lie at `at`, as far as there are blocks.
pub(super) fn note(summaries: &mut [BlockSummary], at: usize, bytes: &[u8], starts_file: bool) {
    if let Some(summary) = summaries.get_mut(at / BLOCK).filter(|_| starts_file) {
        summary.newlines = 0;
    }
    let (first, rest) = bytes.split_at(bytes.len().min(BLOCK - at % BLOCK));
    for (summary, block) in summaries.iter_mut().skip(at / BLOCK).zip([first].into_iter().chain(rest.chunks(BLOCK))) {
        summary.newlines += count_byte(block, b'\n') as u16;
        summary.may_have_nul |= memchr::memchr(0, block).is_some();
    }
}

pub(super) fn write(summaries: &[BlockSummary], out: &mut ContainerWriter) -> io::Result<()> {
    let counts = summaries.iter().flat_map(|summary| summary.newlines.to_le_bytes());
    let bits =
        |eight: &[BlockSummary]| eight.iter().rfold(0, |bits, summary| bits << 1 | u8::from(summary.may_have_nul));
    out.section(&Vec::from_iter(counts.chain(summaries.chunks(8).map(bits))))
}

/// Where the bits for NULs are absent, as in earlier formats, any block may have one.
pub(super) fn read(segment: &IndexContainer, blocks: usize) -> Result<Vec<BlockSummary>, IndexError> {
    let (counts, nul_bits) =
        segment.section(SECTION)?.all()?.split_at_checked(2 * blocks).ok_or(IndexError::Damaged)?;
    let summary = |(block, &count): (usize, &[u8; 2])| BlockSummary {
        newlines: u16::from_le_bytes(count),
        may_have_nul: nul_bits.get(block / 8).is_none_or(|bits| bits >> (block % 8) & 1 == 1),
    };
    Ok(counts.as_chunks().0.iter().enumerate().map(summary).collect())
}
