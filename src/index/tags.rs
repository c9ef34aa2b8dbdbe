//! Tells apart the files that share a block, so that a match in one does not make a search open the others.
//!
//! A file's tag is the low bits of its first address, and files that follow one another get different ones. A gram's
//! row depends on the tag of its file, so a block answers for each tag separately at no cost in space.

use std::ops::Range;

/// With more, a query would read more pages for each gram.
pub(super) const TAG_COUNT: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Tag(usize);

impl Tag {
    #[inline]
    pub fn of_file_at(address: u64) -> Self {
        Self(address as usize % TAG_COUNT)
    }

    /// The first address from `free` on for the file that is so many in a layout.
    pub fn address_for(file: usize, free: u64) -> u64 {
        free + (file as u64).wrapping_sub(free) % TAG_COUNT as u64
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0
    }
}

/// Whether a segment's rows depend on tags. They do not in earlier formats, nor where there is only one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tagging {
    Off,
    On,
}

impl Tagging {
    /// How many answers a block has.
    #[inline]
    pub fn count(self) -> usize {
        match self {
            Self::Off => 1,
            Self::On => TAG_COUNT,
        }
    }
}

/// The tags of a segment's bytes. The default is for a segment that has none.
#[derive(Default)]
pub(super) struct TagMap {
    /// For each file, in order, its first offset in the segment.
    starts: Vec<(usize, Tag)>,
}

impl TagMap {
    /// `files` are the addresses, in order, of at least all the files that reach into the segment or its tail.
    pub fn new(segment: Range<u64>, files: impl Iterator<Item = Range<u64>>) -> Self {
        let inside = files.filter(|file| file.end > segment.start && file.start < segment.end);
        let start = |file: Range<u64>| (file.start.saturating_sub(segment.start) as usize, Tag::of_file_at(file.start));
        Self { starts: Some(Vec::from_iter(inside.map(start))).filter(|starts| starts.len() > 1).unwrap_or_default() }
    }

    pub fn tagging(&self) -> Tagging {
        if self.starts.is_empty() { Tagging::Off } else { Tagging::On }
    }

    /// Cuts a range of offsets where files start.
    pub fn pieces(&self, mut offsets: Range<usize>) -> impl Iterator<Item = (Range<usize>, Tag)> {
        let mut next = self.starts.partition_point(|&(start, _)| start <= offsets.start);
        std::iter::from_fn(move || {
            let tag =
                next.checked_sub(1).and_then(|file| self.starts.get(file)).map_or(Tag::default(), |&(_, tag)| tag);
            let end = self.starts.get(next).map_or(offsets.end, |&(start, _)| start.min(offsets.end));
            let piece = std::mem::replace(&mut offsets.start, end)..end;
            next += 1;
            (piece.start < offsets.end).then_some((piece, tag))
        })
    }
}

#[test]
fn a_range_is_cut_where_files_start() {
    let map = TagMap::new(100..200, [0..90, 97..130, 130..150, 159..300, 300..400].into_iter());
    assert_eq!(Vec::from_iter(map.pieces(10..120)), [(10..30, Tag(1)), (30..59, Tag(2)), (59..120, Tag(3))]);
    assert_eq!(Vec::from_iter(TagMap::default().pieces(10..120)), [(10..120, Tag(0))]);
    assert_eq!([0, 1, 2, 7].map(|file| Tag::address_for(file, 10)), [12, 13, 10, 11]);
}
