//! Hits, and how a search hands them over.

use std::ops::Range;

/// A needle's place in its list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NeedleId(pub u32);

impl NeedleId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One occurrence of a needle. The order is by start, then shorter first, then nearer first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Hit {
    pub start: usize,
    pub end: usize,
    /// How many errors it has.
    pub distance: u8,
    pub needle: NeedleId,
}

impl Hit {
    #[inline]
    pub fn exact(Range { start, end }: Range<usize>, needle: NeedleId) -> Self {
        Self { start, end, distance: 0, needle }
    }
}

/// What the receiver of a hit wants next.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Flow {
    Continue,
    /// Only hits that start here or later.
    SkipTo(usize),
    Stop,
}

/// Passes hits to a callback, and remembers how far the callback asked to skip.
pub(crate) struct HitSink<'a> {
    wanted: usize,
    receive: &'a mut dyn FnMut(Hit) -> Flow,
}

impl<'a> HitSink<'a> {
    pub fn new(receive: &'a mut dyn FnMut(Hit) -> Flow) -> Self {
        Self { wanted: 0, receive }
    }

    /// The least start that is still of interest: `usize::MAX` once the callback has stopped.
    #[inline]
    pub fn wanted(&self) -> usize {
        self.wanted
    }

    #[inline]
    pub fn report(&mut self, hit: Hit) {
        if hit.start >= self.wanted {
            match (self.receive)(hit) {
                Flow::Continue => {}
                Flow::SkipTo(start) => self.wanted = start,
                Flow::Stop => self.wanted = usize::MAX,
            }
        }
    }
}
