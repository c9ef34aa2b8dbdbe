//! Counts the lines that hold a hit.

use std::ops::Range;

/// A running count of the lines that hold a hit, which may be fed a line in several parts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LineTally {
    pub terminator: u8,
    /// Lines with a hit whose terminator has been passed.
    pub closed: u64,
    /// Whether the line after those has a hit so far.
    pub open: bool,
}

impl LineTally {
    pub fn new(terminator: u8) -> Self {
        Self { terminator, closed: 0, open: false }
    }

    pub fn total(self) -> u64 {
        self.closed + u64::from(self.open)
    }

    /// Goes over text that has no hit.
    pub fn pass(&mut self, text: &[u8], range: Range<usize>) {
        if self.open {
            self.mark(text, range);
        }
    }

    /// Notes a hit at the start of `rest`, and says where the next line begins.
    pub fn mark(&mut self, text: &[u8], rest: Range<usize>) -> Option<usize> {
        let next = memchr::memchr(self.terminator, &text[rest.clone()]).map(|at| rest.start + at + 1);
        self.open = next.is_none();
        self.closed += u64::from(next.is_some());
        next
    }
}
