//! Decides which ranges of a compressed file to decompress.

use std::collections::VecDeque;
use std::ops::Range;

use crate::index::BLOCK;
use crate::index::store::{Extent, Index, IndexError, SegmentRecord, checkpoints};
use crate::input::{Checkpoint, CheckpointSpan, DecompressionPlan, Region, Start};

/// Less than this is decompressed sooner than threads are started.
const PARALLEL_BYTES: u64 = 4 << 20;
/// A checkpoint inside a gzip member takes 32 KiB, so no more than about this many of a dense plan's are loaded.
const MAX_STATES: u64 = 384;

/// A checkpoint that has not been loaded yet.
#[derive(Clone, Copy)]
struct Point<'a> {
    /// The point's offset in the decompressed file.
    offset: u64,
    start: Start,
    segment: &'a SegmentRecord,
    number: usize,
}

/// Checkpoints that have yet to be loaded, each with the end of the bytes that are wanted from it.
type Needed<'a> = Vec<(Point<'a>, u64)>;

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

fn points(index: &Index, extent: Extent) -> Result<Vec<Point<'_>>, IndexError> {
    let segments = &index.catalogue.segments;
    let mut points = Vec::new();
    for segment in &segments[SegmentRecord::holding(segments, &extent.addresses())] {
        for (number, (address, start)) in index.with_segment(segment, checkpoints::starts)?.into_iter().enumerate() {
            let address = segment.start.saturating_add(address);
            if extent.addresses().contains(&address) {
                points.push(Point { offset: address - extent.start, start, segment, number });
            }
        }
    }
    let is_sound =
        points.is_sorted_by_key(|point| point.offset) && points.first().is_some_and(|first| first.offset == 0);
    if is_sound { Ok(points) } else { Err(IndexError::Damaged) }
}

/// The points from the last at or before each region to its end.
fn needed<'a>(points: &[Point<'a>], regions: &VecDeque<Region>) -> Needed<'a> {
    let mut needed = Needed::new();
    for Region { offsets, .. } in regions {
        let first = points.partition_point(|point| point.offset <= offsets.start) - 1;
        for number in first..points.partition_point(|point| point.offset < offsets.end) {
            needed.pop_if(|(last, _)| last.offset == points[number].offset);
            needed.push((
                points[number],
                points.get(number + 1).map_or(offsets.end, |next| next.offset.min(offsets.end)),
            ));
        }
    }
    needed
}

/// Drops the points inside a gzip member that the one before reaches, until those that are left are `spacing` apart.
fn thin(needed: &mut Needed, spacing: u64) {
    needed.dedup_by(|(point, end), (kept, kept_end)| {
        let is_dropped = matches!(point.start, Start::DeflateBlock(_))
            && *kept_end == point.offset
            && point.offset - kept.offset < spacing;
        if is_dropped {
            *kept_end = *end;
        }
        is_dropped
    });
}

/// `None` if decompressing the whole file, which checks its checksums, would take little longer.
pub(super) fn plan(
    index: &Index,
    extent: Extent,
    blocks: &[Block],
    padding: Option<Padding>,
    threads: usize,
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

    let mut needed = needed(&points(index, extent)?, &regions);
    let cost: u64 = needed.iter().map(|(point, end)| end - point.offset).sum();
    let threads = if cost < PARALLEL_BYTES { 1 } else { threads };
    // Other formats are decompressed on all cores with no index, and a gzip member only from its checkpoints.
    let gains_threads = threads > 1 && needed.iter().any(|(point, _)| matches!(point.start, Start::DeflateBlock(_)));
    if cost > extent.size / 4 * 3 && !gains_threads {
        return Ok(None);
    }
    thin(&mut needed, cost / MAX_STATES);

    let mut sections = VecDeque::new();
    for group in needed.chunk_by(|(a, _), (b, _)| a.segment == b.segment) {
        index.with_segment(group[0].0.segment, |container| {
            for &(point, end) in group {
                let checkpoint =
                    Checkpoint { decompressed: point.offset, ..checkpoints::read(container, point.number)? };
                sections.push_back(CheckpointSpan { checkpoint, end });
            }
            Ok(())
        })?;
    }
    let read: u64 = regions.iter().map(|region| region.offsets.end - region.offsets.start).sum();
    Ok(Some(DecompressionPlan { regions, sections, skipped: extent.size - read, threads }))
}
