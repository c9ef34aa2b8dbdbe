//! The table of edit distances in bit vectors, after Myers (1999).

use super::words::Word;

/// Differences between 64 neighbouring cells of the table, each +1, 0 or −1.
#[derive(Clone, Copy, Default)]
pub(crate) struct Deltas<W = u64> {
    pub up: W,
    pub down: W,
}

impl<W: Word> Deltas<W> {
    /// Moves the cells on by one row or column, in which they match where `equal` says. `edge` is how the cell before
    /// the first changes, in its lowest bit. Gives how each of the 64 changes.
    #[inline(always)]
    pub fn advance(&mut self, equal: W, edge: Self) -> Self {
        let along = equal | self.down;
        let equal = equal | edge.down;
        let across = (equal & self.up).plus(self.up) ^ self.up | equal;
        let change = Self { up: self.down | !(across | self.up), down: self.up & across };
        let up = change.up << 1 | edge.up;
        let down = change.down << 1 | edge.down;
        *self = Self { up: down | !(along | up), down: up & along };
        change
    }

    /// The last of the 64, in the lowest bit.
    #[inline(always)]
    pub fn last(self) -> Self {
        Self { up: self.up >> 63, down: self.down >> 63 }
    }
}

impl Deltas {
    /// The sum of those that `mask` picks.
    #[inline(always)]
    pub fn sum(self, mask: u64) -> isize {
        (self.up & mask).count_ones() as isize - (self.down & mask).count_ones() as isize
    }
}
