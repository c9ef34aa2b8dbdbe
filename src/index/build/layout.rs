//! Decides which segments to keep, and lays the files that they do not cover into new ones.

use std::cmp::Reverse;

use rayon::prelude::*;

use crate::index::BLOCK;
use crate::index::design::Appetite;
use crate::index::store::{Container, FileRecord, Form, Index, SegmentRecord};

/// Less data than this is not worth a thread and a segment of its own.
const LEAST_SPLIT: u64 = 2 << 20;
/// Each update adds a small segment. When there are more than this, they are joined.
const MAX_SMALL_SEGMENTS: usize = 16;

/// What can be used of the index that a build found.
pub(super) struct Earlier {
    pub files: Vec<FileRecord>,
    /// Those that are not damaged.
    segments: Vec<SegmentRecord>,
}

impl Earlier {
    pub fn read(index: &Index) -> Option<Self> {
        let is_sound = |segment: &SegmentRecord| index.with_segment(segment, Container::check_all).is_ok();
        let segments = index.catalogue.segments.par_iter().copied().filter(is_sound).collect();
        Some(Self { files: index.catalogue.records().ok()?, segments })
    }
}

pub(super) struct Layout {
    pub files: Vec<FileRecord>,
    /// The numbers of the files to read, in the order of their addresses.
    pub unread: Vec<usize>,
    /// The segments to keep.
    pub segments: Vec<SegmentRecord>,
    /// The segments to build, which have no ids yet.
    pub planned: Vec<SegmentRecord>,
}

impl Layout {
    pub fn new(mut files: Vec<FileRecord>, earlier: Option<&Earlier>, appetite: &Appetite, threads: usize) -> Self {
        let segments = earlier.map(|earlier| reuse(&mut files, earlier, appetite)).unwrap_or_default();
        let start = segments.last().map_or(0, SegmentRecord::end).next_multiple_of(BLOCK as u64);
        let (mut end, mut unread) = (start, Vec::new());
        for (number, file) in files.iter_mut().enumerate() {
            if file.extent.form == Form::Uncovered && file.extent.size > 0 {
                (file.extent.start, file.extent.form) = (end, Form::Plain);
                end += file.extent.size;
                unread.push(number);
            }
        }

        // Equal segments, the same number for each thread.
        let count = (end - start).div_ceil(appetite.segment_bytes).next_multiple_of(threads as u64).max(1);
        let size = (end - start).div_ceil(count).max(LEAST_SPLIT).next_multiple_of(BLOCK as u64);
        let segment = |start: u64| SegmentRecord { id: 0, start, size: size.min(end - start) };
        Self { files, unread, segments, planned: (start..end).step_by(size as usize).map(segment).collect() }
    }
}

/// Gives unchanged files their earlier addresses, if the segments there are worth keeping. Returns those segments.
fn reuse(files: &mut [FileRecord], earlier: &Earlier, appetite: &Appetite) -> Vec<SegmentRecord> {
    let by_path: foldhash::HashMap<&[u8], &FileRecord> = earlier.files.iter().map(|file| (&*file.path, file)).collect();
    for file in files.iter_mut() {
        if let Some(same) = by_path.get(&*file.path).filter(|same| same.stamp == file.stamp) {
            file.extent = same.extent;
        }
    }

    let mut segments = earlier.segments.clone();
    let is_small = |segment: &SegmentRecord| segment.size < LEAST_SPLIT;
    if segments.iter().filter(|segment| is_small(segment)).count() > MAX_SMALL_SEGMENTS {
        segments.retain(|segment| !is_small(segment));
    }
    let tolerated = (files.iter().map(|file| file.extent.size).sum::<u64>() as f64 * appetite.tolerated_waste) as u64;
    // Dropping a segment uncovers the files that reach into it, which adds to its neighbours' waste.
    loop {
        let mut usage = measure_usage(files, &segments);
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
fn measure_usage(files: &mut [FileRecord], segments: &[SegmentRecord]) -> Vec<Usage> {
    let mut usage: Vec<Usage> = segments.iter().map(|&segment| Usage { segment, waste: segment.size }).collect();
    for extent in files.iter_mut().map(|file| &mut file.extent).filter(|extent| extent.form != Form::Uncovered) {
        let addresses = extent.addresses();
        let share = |usage: &Usage| usage.segment.clip(&addresses).count() as u64;
        let holders = &mut usage[SegmentRecord::holding(segments, &addresses)];
        if holders.iter().map(share).sum::<u64>() == extent.size {
            holders.iter_mut().for_each(|usage| usage.waste = usage.waste.saturating_sub(share(usage)));
        } else {
            extent.form = Form::Uncovered;
        }
    }
    usage
}
