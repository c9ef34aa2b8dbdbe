//! Frames that are lines.

use std::ops::Range;
use std::sync::Arc;

use super::traits::{Framing, TooLong};
use crate::matcher::{LineReach, Matcher, next_line_start};

pub(crate) struct LineFraming {
    pub terminator: u8,
    /// How much of a line the search must see at once.
    pub reach: LineReach,
    /// In a search across lines, it knows which line ends no match is near.
    pub matcher: Arc<dyn Matcher>,
}

impl Framing for LineFraming {
    fn cut_after(&self, text: &[u8], piece: Range<usize>) -> usize {
        let mut at = piece.end;
        if self.reach < LineReach::Whole {
            return at;
        }
        // Where matches are dense, ever longer steps keep the tests from costing as much as the search. In the end they
        // double, since each test of a mapped file may bring in megabytes.
        let steps = (0..128).map(|tries| tries * tries).chain((14..usize::BITS).map(|power| 1 << power));
        for step in steps.take_while(|_| self.matcher.has_safe_cuts()) {
            at = next_line_start(text, at.saturating_add(step).min(text.len()), self.terminator);
            if at == text.len() || self.matcher.is_safe_cut(text, at) {
                return at;
            }
        }
        text.len()
    }

    fn last_cut(&self, text: &[u8], start: usize, searched: usize) -> Option<usize> {
        /// How many of the last line starts are tried after each read.
        const TRIES: usize = 128;
        memchr::memchr(self.terminator, text.get(searched..)?)?;
        let ends = memchr::memrchr_iter(self.terminator, &text[start..]).map(|length| start + length + 1);
        ends.take(TRIES).find(|&end| self.matcher.is_safe_cut(text, end))
    }

    fn too_long(&self) -> Option<TooLong> {
        (self.reach == LineReach::Multiple).then_some(TooLong::Lines)
    }

    fn terminator(&self) -> u8 {
        self.terminator
    }
}
