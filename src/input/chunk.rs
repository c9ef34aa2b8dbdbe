//! A piece of an input, with a view of the text around it.

use std::ops::Range;
use std::sync::Arc;

use super::buffer::Buffer;
use super::decode::Measure;
use crate::sys::{Mapping, Reservation};

/// Pages of a file smaller than this are not released one chunk at a time.
const RELEASE_FROM: usize = 4 << 20;
/// Each time a scan has gone this far, it releases what it has left behind once more.
const SWEEP: usize = 32 << 20;

pub(super) enum Storage {
    /// The text is the mapping from byte `skip` on.
    Mapped {
        mapping: Mapping,
        skip: usize,
        _permit: Reservation,
    },
    Read(Buffer),
}

/// Consecutive bytes of an input's text.
pub(super) struct View {
    pub storage: Storage,
    /// How many bytes of text come before these.
    pub position: u64,
    /// Where they are in the file as stored.
    pub offset: u64,
    pub measure: Measure,
}

/// A chunk owns the matches and lines that start in `own`, and may read around it to finish them.
///
/// The view holds as much on each side as the [`Margins`](super::Margins) ask for, unless the text,
/// or a line that nothing reaches across, ends first. For a mapped file it is the whole text.
#[derive(Clone)]
pub(crate) struct Chunk {
    view: Arc<View>,
    pub own: Range<usize>,
    /// Whether the input ends with this chunk.
    pub is_last: bool,
    /// How many lines end before it, if some of the text before it is in no chunk.
    pub lines_before: Option<u64>,
    lease: Option<Arc<PageRelease>>,
}

impl Chunk {
    pub(super) fn new(view: View, own: Range<usize>, is_last: bool) -> Self {
        Self { view: Arc::new(view), own, is_last, lines_before: None, lease: None }
    }

    /// An input that is all in one chunk.
    #[cfg(any(test, fuzzing))]
    pub fn of(text: &[u8]) -> Self {
        let storage = Storage::Read(Buffer::holding(text).expect("there is memory"));
        Self::new(View { storage, position: 0, offset: 0, measure: Measure::Bytes }, 0..text.len(), true)
    }

    /// The whole view, which `own` indexes.
    #[inline]
    pub fn text(&self) -> &[u8] {
        match &self.view.storage {
            Storage::Mapped { mapping, skip, .. } => &mapping[*skip..],
            Storage::Read(buffer) => buffer,
        }
    }

    /// Cuts the chunk at `at`, keeping the part after it and returning the part before.
    pub fn split_front(&mut self, at: usize) -> Self {
        let front = Self { own: self.own.start..at, is_last: self.is_last && at == self.own.end, ..self.clone() };
        self.own.start = at;
        self.lines_before = None;
        front
    }

    /// Turns an index into the view into a position that means the same in every chunk.
    pub fn position(&self, index: usize) -> u64 {
        self.view.position + index as u64
    }

    /// The reverse of [`Self::position`]; `None` if the view starts later.
    pub fn index(&self, position: u64) -> Option<usize> {
        position.checked_sub(self.view.position).map(|index| index as usize)
    }

    pub fn offsets(&self) -> Offsets<'_> {
        Offsets { text: self.text(), measure: self.view.measure, index: 0, offset: self.view.offset }
    }

    /// The first index into the view whose file offset is at least `offset`; past the view if there is none.
    pub fn index_at_offset(&self, offset: u64) -> usize {
        self.view.measure.text_len(self.text(), offset.saturating_sub(self.view.offset))
    }

    /// Whether the file lost bytes while it was mapped, so that the view cannot be trusted.
    pub fn is_broken(&self) -> bool {
        matches!(&self.view.storage, Storage::Mapped { mapping, .. } if mapping.is_broken())
    }

    /// A lease on part of a large mapping, whose pages leave memory when it is dropped.
    pub fn lease(&self, range: Range<usize>) -> Option<Arc<PageRelease>> {
        let is_large = matches!(self.view.storage, Storage::Mapped { .. }) && self.text().len() >= RELEASE_FROM;
        is_large.then(|| Arc::new(PageRelease { view: Arc::clone(&self.view), range }))
    }

    /// Keeps a lease for as long as the chunk, or a part cut from it, lives.
    pub fn hold(&mut self, lease: Option<Arc<PageRelease>>) {
        self.lease = lease;
    }

    /// Roughly the memory that holding this chunk takes.
    pub fn footprint(&self) -> usize {
        match &self.view.storage {
            Storage::Read(buffer) => buffer.footprint(),
            Storage::Mapped { .. } if self.lease.is_none() && self.text().len() >= RELEASE_FROM => 0,
            Storage::Mapped { .. } => self.own.len(),
        }
    }
}

/// Releases mapped pages when dropped. Workers thus share the page-table work, which is half of a scan's time.
pub(crate) struct PageRelease {
    view: Arc<View>,
    range: Range<usize>,
}

impl Drop for PageRelease {
    fn drop(&mut self) {
        let Storage::Mapped { mapping, skip, .. } = &self.view.storage else { return };
        let start = skip + self.range.start;
        let end = skip + self.range.end;
        mapping.release(start..end);
        // Reading across a chunk boundary brings a released neighbour's pages back, so now and then sweep behind.
        let first = start / SWEEP;
        let last = end / SWEEP;
        if last > first && last >= 2 {
            mapping.release(first.saturating_sub(2) * SWEEP..(last - 1) * SWEEP + SWEEP / 2);
        }
    }
}

/// Turns indexes into a view into offsets in the file. It is quickest when they come close together.
pub(crate) struct Offsets<'a> {
    text: &'a [u8],
    measure: Measure,
    index: usize,
    offset: u64,
}

impl Offsets<'_> {
    #[inline]
    pub fn at(&mut self, index: usize) -> u64 {
        if index >= self.index {
            self.offset += self.measure.stored_len(&self.text[self.index..index]);
        } else {
            self.offset -= self.measure.stored_len(&self.text[index..self.index]);
        }
        self.index = index;
        self.offset
    }
}
