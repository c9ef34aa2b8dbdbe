//! Passes over the holes of a sparse file, if no match can start among zeros.

use crate::index::{Content, IndexedRange};
use crate::input::Input;
use crate::matcher::{Empty, first_match_position};
use crate::searcher::plan::selection::Selection;

/// A smaller hole is read sooner than it is passed over.
const LEAST_HOLE: u64 = 1 << 20;

pub(crate) fn ranges(selection: &Selection, input: &Input) -> Vec<IndexedRange> {
    let reach = selection.reach;
    let mut ranges = Vec::new();
    let may_skip = selection.terminator != 0 && selection.keeps_whole().is_none() && reach.empty == Empty::Nowhere;
    // A file that is shared must not be moved.
    let Some(size) = input.size().filter(|&size| may_skip && size > LEAST_HOLE && input.origin.is_none()) else {
        return ranges;
    };
    for hole in crate::sys::holes(&input.file, size) {
        let inside = hole.start + reach.before as u64..hole.end.saturating_sub(reach.after as u64);
        if inside.end >= inside.start + LEAST_HOLE {
            ranges.push(IndexedRange { end: inside.start, content: Content::Unknown });
            ranges.push(IndexedRange { end: inside.end, content: Content::NoHit { newlines: 0 } });
        }
    }
    let may_match_zeros = || {
        let zeros = vec![0; reach.before + reach.after + 1];
        !matches!(first_match_position(&*selection.search, &zeros, reach.before..reach.before + 1), Ok(None))
    };
    if ranges.is_empty() || may_match_zeros() { Vec::new() } else { ranges }
}
