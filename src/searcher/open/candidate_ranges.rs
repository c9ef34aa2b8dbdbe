//! Rules out a file that would be searched whole, by the ranges in which an index says that a match may start.

use memchr::memrchr;

use crate::index::{Content, IndexedRange};
use crate::input::Chunk;
use crate::matcher::{first_match_position, next_line_start};
use crate::searcher::plan::selection::Selection;

/// How many bytes it took to see that the file has no match. `None` if it may have one.
pub(crate) fn search_in_vain(selection: &Selection, whole: &Chunk, ranges: &[IndexedRange]) -> Option<u64> {
    if selection.is_multiline() || whole.own.start > 0 {
        return None;
    }
    let (text, terminator) = (whole.text(), selection.terminator);
    let rest = IndexedRange { end: u64::MAX, content: Content::Unknown };
    let (mut start, mut searched_to, mut searched) = (0, 0, 0);
    for range in ranges.iter().chain([&rest]) {
        let end = whole.index_at_offset(range.end).min(text.len());
        let start = std::mem::replace(&mut start, end).max(searched_to);
        if range.content.newlines().is_none() && start < end {
            let from = memrchr(terminator, &text[searched_to..start]).map_or(searched_to, |at| searched_to + at + 1);
            searched_to = next_line_start(text, end, terminator);
            if !matches!(first_match_position(&*selection.search, text, from..searched_to), Ok(None)) {
                return None;
            }
            searched += (searched_to - from) as u64;
        }
    }
    (!whole.is_broken()).then_some(searched)
}
