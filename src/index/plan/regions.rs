//! Decides which ranges of a compressed file to decompress.

use std::collections::VecDeque;
use std::ops::Range;

use crate::index::BLOCK;
use crate::index::store::{Extent, Index, IndexError, SegmentRecord, checkpoints};
use crate::input::{Checkpoint, DecompressionPlan, Region};

/// What a search must see on each side of a match.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Padding {
    pub bytes: usize,
    /// How many line ends.
    pub lines: u64,
}

/// A file's part of a block.
pub(super) struct Block {
    /// An offset in the file.
    pub end: u64,
    pub newlines: u64,
    pub may_match: bool,
}

/// The runs of blocks that may match, with their padding. The lines at their ends may be cut, and hold no match.
fn runs(blocks: &[Block], padding: Option<Padding>) -> Vec<Range<usize>> {
    // A file's first and last blocks may be short.
    let (least, lines) = padding.map_or((0, 0), |padding| (padding.bytes.div_ceil(BLOCK) + 1, padding.lines));
    let mut is_wanted = vec![false; blocks.len()];
    let mut spread = |order: &mut dyn Iterator<Item = usize>| {
        let mut blocks_owed = 0_usize;
        let mut lines_owed = 0_u64;
        for number in order {
            is_wanted[number] |= blocks[number].may_match || blocks_owed > 0 || lines_owed > 0;
            (blocks_owed, lines_owed) = match blocks[number].may_match {
                true => (least, lines),
                false => (blocks_owed.saturating_sub(1), lines_owed.saturating_sub(blocks[number].newlines)),
            };
        }
    };
    spread(&mut (0..blocks.len()));
    spread(&mut (0..blocks.len()).rev());

    let mut at = 0;
    let run = |run: &[bool]| {
        at += run.len();
        run[0].then_some(at - run.len()..at)
    };
    is_wanted.chunk_by(bool::eq).filter_map(run).collect()
}

/// `None` if decompressing the whole file, which can use all cores and checks its checksums, would cost little more.
pub(super) fn plan(
    index: &Index,
    extent: Extent,
    blocks: &[Block],
    padding: Option<Padding>,
) -> Result<Option<DecompressionPlan>, IndexError> {
    let mut regions = VecDeque::new();
    let mut counted = 0;
    let mut lines_before = 0;
    for run in runs(blocks, padding) {
        lines_before += blocks[counted..run.start].iter().map(|block| block.newlines).sum::<u64>();
        counted = run.start;
        regions.push_back(Region {
            offsets: run.start.checked_sub(1).map_or(0, |last| blocks[last].end)..blocks[run.end - 1].end,
            lines_before,
        });
    }

    // Each point's offset in the file, its segment and its number there.
    let segments = &index.catalogue.segments;
    let mut points = Vec::new();
    for segment in &segments[SegmentRecord::holding(segments, &extent.addresses())] {
        let addresses = index
            .with_segment(segment, checkpoints::addresses)?
            .into_iter()
            .map(|address| segment.start.saturating_add(address));
        let own = addresses.enumerate().filter(|(_, address)| extent.addresses().contains(address));
        points.extend(own.map(|(number, address)| (address - extent.start, segment, number)));
    }
    if !points.is_sorted_by_key(|point| point.0) || points.first().is_none_or(|first| first.0 > 0) {
        return Err(IndexError::Damaged);
    }

    let mut needed = Vec::new();
    let mut cost = 0;
    let mut reached = 0;
    for Region { offsets, .. } in &regions {
        let first = points.partition_point(|point| point.0 <= offsets.start) - 1;
        needed.extend(first..points.partition_point(|point| point.0 < offsets.end));
        cost = cost + offsets.end - points[first].0.max(reached);
        reached = offsets.end;
    }
    needed.dedup();
    if cost > extent.size / 4 * 3 {
        return Ok(None);
    }

    let mut checkpoints = VecDeque::new();
    for group in needed.chunk_by(|&a, &b| points[a].1 == points[b].1) {
        index.with_segment(points[group[0]].1, |container| {
            for &(decompressed, _, number) in group.iter().map(|&point| &points[point]) {
                checkpoints.push_back(Checkpoint { decompressed, ..checkpoints::read(container, number)? });
            }
            Ok(())
        })?;
    }
    let read: u64 = regions.iter().map(|region| region.offsets.end - region.offsets.start).sum();
    Ok(Some(DecompressionPlan { regions, checkpoints, skipped: extent.size - read }))
}
