//! Cuts a text into parts to search.

use std::ops::Range;

/// The first place from `at` on where a line starts, or else the end of the text.
#[inline]
pub(crate) fn next_line_start(text: &[u8], at: usize, terminator: u8) -> usize {
    match text.get(at.wrapping_sub(1)..) {
        Some(rest) => memchr::memchr(terminator, rest).map_or(text.len(), |length| at + length),
        None => at.min(text.len()),
    }
}

/// Cuts `range` into parts of `size` bytes, each drawn out to the end of a line if a `terminator` is given.
pub(crate) fn parts(
    text: &[u8],
    mut range: Range<usize>,
    size: usize,
    terminator: Option<u8>,
) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let end = range.end.min(range.start.saturating_add(size));
        let end = terminator.map_or(end, |terminator| next_line_start(&text[..range.end], end, terminator));
        (!range.is_empty()).then(|| std::mem::replace(&mut range.start, end)..end)
    })
}
