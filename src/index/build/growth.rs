//! Files that only grow. Each has segments of its own and room after them, so an update adds just its new bytes.

use std::ops::Range;
use std::path::Path;

use super::layout::Earlier;
use crate::index::ngram::COLUMN_BYTES;
use crate::index::segment_reader::open;
use crate::index::store::{Extent, FileRecord, Fingerprint, Form, SegmentRecord};
use crate::index::{IndexKind, TAIL};

const COLUMN: u64 = COLUMN_BYTES as u64;
/// A smaller file is read again whole when it changes.
pub(super) const LEAST_BYTES: u64 = 2 * COLUMN;
/// The addresses that are kept free after a file.
const ROOM: u64 = 1 << 40;

/// A segment to build, and the earlier ones at its start whose tables it takes over.
pub(super) struct Planned {
    pub addresses: Range<u64>,
    pub absorbed: Vec<SegmentRecord>,
}

/// Where a file's room ends.
pub(super) fn room_end(extent: Extent) -> u64 {
    extent.addresses().end + if extent.form == Form::Growing { ROOM } else { 0 }
}

/// How much of a file is covered: whole columns of a table, each with the tail that follows it.
pub(super) fn covered(size: u64) -> u64 {
    (size - TAIL as u64) / COLUMN * COLUMN
}

/// Gives each earlier record that has a fingerprint to the file that it still fits, whatever that is now called.
pub(super) fn follow(root: &Path, files: &[FileRecord], earlier: &mut Earlier) {
    let (fingerprinted, others): (Vec<FileRecord>, _) =
        earlier.files.drain(..).partition(|file| file.extent.form.has_fingerprint());
    let mut by_inode: foldhash::HashMap<u64, FileRecord> =
        fingerprinted.into_iter().map(|file| (file.version.inode, file)).collect();
    earlier.files = others;
    for file in files {
        let Some(known) = by_inode.remove(&file.version.inode) else { continue };
        let fits = || {
            let input = open(root, file).ok().filter(|input| input.metadata.version.inode == file.version.inode)?;
            let may_differ = known.extent.form == Form::Growing && file.version.size > known.version.size;
            let fingerprint = Fingerprint::of(&input, file.version.size).ok()?;
            ((may_differ || file.version.size == known.version.size)
                && known.fingerprint.fits(&input, known.version.size))
            .then_some(fingerprint)
        };
        if let Some(fingerprint) = if file.version == known.version { Some(known.fingerprint) } else { fits() } {
            earlier.files.push(FileRecord { extent: known.extent, fingerprint, ..file.clone() });
        }
    }
}

/// Extends a file's extent over its new bytes. Takes from `segments`, which are in order, those that the plan replaces.
pub(super) fn extend(
    file: &mut FileRecord,
    segments: &mut Vec<SegmentRecord>,
    kind: IndexKind,
    threads: usize,
) -> Vec<Planned> {
    let most = kind.build_limits().segment_bytes / COLUMN * COLUMN;
    let mut start = file.extent.addresses().end;
    let end = file.extent.start + covered(file.version.size);
    file.extent.size = end - file.extent.start;

    // A segment joins those after it once they are as large, so their number grows as the logarithm of the updates.
    let mut absorbed = Vec::new();
    while let Ok(last) = segments.binary_search_by_key(&start, SegmentRecord::end)
        && start > file.extent.start
        && segments[last].size <= end - start
        && end - segments[last].start <= most
    {
        absorbed.insert(0, segments.remove(last));
        start = absorbed[0].start;
    }
    if !absorbed.is_empty() {
        // A suffix array cannot be joined to another, so its bytes are read again.
        absorbed.retain(|_| kind == IndexKind::Ngram);
        return vec![Planned { addresses: start..end, absorbed }];
    }
    let size = (end - start).div_ceil(threads as u64).next_multiple_of(COLUMN).clamp(16 * COLUMN, most);
    (start..end)
        .step_by(size as usize)
        .map(|start| Planned { addresses: start..end.min(start + size), absorbed: Vec::new() })
        .collect()
}
