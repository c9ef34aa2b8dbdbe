//! Decides which segments to keep, and lays the files that they do not cover into new ones.

use std::cmp::Reverse;
use std::ops::Range;

use crate::pipeline::workers::Workers;

use crate::index::BLOCK;
use crate::index::spec::BuildLimits;
use crate::index::store::{Extent, FileRecord, Form, Index, IndexContainer, SegmentRecord};
use crate::index::tags::{Tag, Tagging};

/// Less data than this is not worth a thread and a segment of its own.
const LEAST_SPLIT: u64 = 2 << 20;
/// Each update adds a small segment. When there are more than this, they are joined.
const MAX_SMALL_SEGMENTS: usize = 16;

/// What can be used of the index that a build found.
pub(super) struct Earlier {
    pub files: Vec<FileRecord>,
    /// The segments that are not damaged.
    segments: Vec<SegmentRecord>,
}

impl Earlier {
    pub fn read(index: &Index, workers: &Workers) -> Option<Self> {
        let if_sound =
            |segment: &SegmentRecord| index.with_segment(segment, IndexContainer::check_all).ok().map(|()| *segment);
        let segments = workers.map(&index.catalogue.segments, if_sound).into_iter().flatten().collect();
        Some(Self { files: index.catalogue.records().ok()?, segments })
    }
}

/// Gives the files of these numbers addresses from `start` on. Returns the segments to build for them.
pub(super) fn lay_out(
    files: &mut [FileRecord],
    numbers: &[usize],
    start: u64,
    build_limits: &BuildLimits,
    threads: usize,
) -> Vec<Range<u64>> {
    let mut end = start;
    let mut next = start;
    for (place, &number) in numbers.iter().enumerate() {
        if build_limits.tagging == Tagging::On {
            next = Tag::address_for(place, next);
        }
        let size = files[number].version.size;
        files[number].extent = Extent { start: next, size, form: Form::Plain };
        end = next + size;
        next += size.max(build_limits.least_file_bytes);
    }
    // Equal segments, the same number for each thread.
    let count = (end - start).div_ceil(build_limits.segment_bytes).next_multiple_of(threads as u64).max(1);
    let size = (end - start).div_ceil(count).max(LEAST_SPLIT).next_multiple_of(BLOCK as u64);
    (start..end).step_by(size as usize).map(|start| start..end.min(start + size)).collect()
}

/// Gives unchanged files their earlier addresses, if the segments there are worth keeping. Returns those segments.
pub(super) fn reuse(files: &mut [FileRecord], earlier: &Earlier, build_limits: &BuildLimits) -> Vec<SegmentRecord> {
    let by_path: foldhash::HashMap<&[u8], &FileRecord> = earlier.files.iter().map(|file| (&*file.path, file)).collect();
    for file in files.iter_mut() {
        if let Some(same) = by_path.get(&*file.path).filter(|same| same.version == file.version) {
            file.extent = same.extent;
            file.fingerprint = same.fingerprint;
        }
    }

    let mut segments = earlier.segments.clone();
    // Joining a small segment to others would mean reading all of a large file that reaches into it.
    let is_large =
        |extent: &Extent| extent.form == Form::Growing || extent.form != Form::Uncovered && extent.size >= LEAST_SPLIT;
    let large = files.iter().map(|file| file.extent).filter(is_large);
    let held: foldhash::HashSet<u64> = large
        .flat_map(|extent| &segments[SegmentRecord::holding(&segments, &extent.addresses())])
        .map(|segment| segment.id)
        .collect();
    let is_small = |segment: &SegmentRecord| segment.size < LEAST_SPLIT && !held.contains(&segment.id);
    if segments.iter().filter(|segment| is_small(segment)).count() > MAX_SMALL_SEGMENTS {
        segments.retain(|segment| !is_small(segment));
    }
    let tolerated =
        (files.iter().map(|file| file.extent.size).sum::<u64>() as f64 * build_limits.tolerated_waste) as u64;
    // Dropping a segment uncovers the files that reach into it, which adds to its neighbours' waste.
    loop {
        let mut usage = measure_usage(files, &segments, build_limits.least_file_bytes);
        usage.retain(|usage| usage.waste < usage.segment.size);
        let mut waste: u64 = usage.iter().map(|usage| usage.waste).sum();
        let is_settled = waste <= tolerated;
        usage.sort_by_key(|usage| Reverse(usage.waste));
        usage.retain(|usage| {
            let is_kept = is_settled || waste <= tolerated / 2;
            waste -= if is_kept { 0 } else { usage.waste };
            is_kept
        });
        segments = usage.iter().map(|usage| usage.segment).collect();
        segments.sort_by_key(|segment| segment.start);
        if is_settled {
            return segments;
        }
    }
}

struct Usage {
    segment: SegmentRecord,
    /// How many of its addresses belong to no current file.
    waste: u64,
}

/// Uncovers the files that are not wholly in `segments`, and measures what the others use.
fn measure_usage(files: &mut [FileRecord], segments: &[SegmentRecord], least_file_bytes: u64) -> Vec<Usage> {
    let mut usage: Vec<Usage> = segments.iter().map(|&segment| Usage { segment, waste: segment.size }).collect();
    for extent in files.iter_mut().map(|file| &mut file.extent).filter(|extent| extent.form != Form::Uncovered) {
        let addresses = extent.addresses();
        let share = |usage: &Usage| usage.segment.clip(&addresses).count() as u64;
        let taken = extent.start..extent.start + extent.size.max(least_file_bytes);
        if usage[SegmentRecord::holding(segments, &addresses)].iter().map(share).sum::<u64>() == extent.size {
            for usage in &mut usage[SegmentRecord::holding(segments, &taken)] {
                usage.waste = usage.waste.saturating_sub(usage.segment.clip(&taken).count() as u64);
            }
        } else {
            extent.form = Form::Uncovered;
        }
    }
    usage
}
