//! A framing that cuts nowhere, for a search that must see all of a file at once.

use std::ops::Range;
use std::sync::Arc;

use super::traits::{Framing, TooLong};

/// The frames within the one chunk are those of the framing that it wraps.
pub(crate) struct WholeFraming(pub Arc<dyn Framing>);

impl Framing for WholeFraming {
    fn cut_after(&self, text: &[u8], _: Range<usize>) -> usize {
        text.len()
    }

    fn last_cut(&self, _: &[u8], _: usize, _: usize) -> Option<usize> {
        None
    }

    fn too_long(&self) -> Option<TooLong> {
        Some(TooLong::SourceFile)
    }

    fn terminator(&self) -> u8 {
        self.0.terminator()
    }

    fn start_of(&self, text: &[u8], floor: usize, at: usize) -> usize {
        self.0.start_of(text, floor, at)
    }

    fn skip(&self, text: &[u8], start: usize, most: u64) -> (usize, u64) {
        self.0.skip(text, start, most)
    }
}
