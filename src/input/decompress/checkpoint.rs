//! Places in a compressed file from which decompressing can start.

use std::io;

use super::Compression;

/// An xz stream's header and its footer each have this many bytes.
const XZ_FRAME: usize = 12;
/// A larger list of blocks is not read.
const MAX_XZ_INDEX: u64 = 16 << 20;

/// What starts at a checkpoint. An index stores these numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Start {
    /// A member or frame of any format.
    Member,
    /// An xz block. The state is its stream's header.
    XzBlock,
    /// A deflate block, at this bit of the byte. The state is the output before it.
    DeflateBlock(u8),
}

impl Start {
    pub fn to_number(self) -> u64 {
        match self {
            Self::DeflateBlock(bit) => bit.into(),
            Self::Member => 8,
            Self::XzBlock => 9,
        }
    }

    pub fn from_number(number: u64) -> Option<Self> {
        (0..8).map(Self::DeflateBlock).chain([Self::Member, Self::XzBlock]).nth(number.try_into().ok()?)
    }
}

/// A place from which decompression can start. It serves the bytes up to the next checkpoint.
#[derive(Clone, Debug)]
pub(crate) struct Checkpoint {
    pub decompressed: u64,
    pub compressed: u64,
    pub start: Start,
    pub state: Vec<u8>,
}

/// Picks checkpoints as they come by.
pub(super) struct Checkpoints {
    pub noted: Vec<Checkpoint>,
    spacing: u64,
    last: Option<(u64, Start)>,
}

impl Checkpoints {
    /// A point that has a state takes room, so they are `spacing` apart. The others may be closer.
    pub fn new(spacing: u64) -> Self {
        Self { noted: Vec::new(), spacing, last: None }
    }

    pub fn offer(&mut self, decompressed: u64, compressed: u64, start: Start, state: &[u8]) {
        let is_due = self.last.is_none_or(|(last, last_start)| match start {
            // A point inside a member serves no further than that member's end.
            Start::Member => last_start != Start::Member || decompressed - last >= self.spacing / 16,
            Start::XzBlock => decompressed - last >= self.spacing / 16,
            Start::DeflateBlock(_) => decompressed - last >= self.spacing,
        });
        if is_due {
            self.last = Some((decompressed, start));
            self.noted.push(Checkpoint { decompressed, compressed, start, state: state.into() });
        }
    }
}

fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let digits = bytes.split_off(..=bytes.iter().take(9).position(|byte| byte & 0x80 == 0)?)?;
    Some(digits.iter().rfold(0, |number, &digit| number << 7 | u64::from(digit & 0x7f)))
}

/// The checkpoints of a file that is xz streams alone, from the list of blocks at the end of each.
/// `read` fills a buffer from an offset.
pub(crate) fn xz_checkpoints(
    mut end: u64,
    spacing: u64,
    read: impl Fn(u64, &mut [u8]) -> io::Result<()>,
) -> Option<Vec<Checkpoint>> {
    let before = |end: u64, size: u64| {
        let mut bytes = vec![0; size as usize];
        read(end.checked_sub(size)?, &mut bytes).ok().map(|()| bytes)
    };
    let mut streams = Vec::new();
    while end > 0 {
        let footer = before(end, XZ_FRAME as u64)?;
        if footer.ends_with(&[0; 4]) {
            end -= 4;
            continue;
        }
        let size = 4 * (u64::from(u32::from_le_bytes(*footer[4..].first_chunk()?)) + 1);
        let index =
            (footer.ends_with(b"YZ") && size <= MAX_XZ_INDEX).then(|| before(end - XZ_FRAME as u64, size))??;
        let rest = &mut index.strip_prefix(&[0])?;
        let blocks = (0..varint(rest)?).map(|_| Some([varint(rest)?.next_multiple_of(4), varint(rest)?]));
        let blocks: Vec<[u64; 2]> = blocks.collect::<Option<_>>()?;
        let first =
            blocks.iter().try_fold(end - XZ_FRAME as u64 - size, |at, [compressed, _]| at.checked_sub(*compressed))?;
        let header =
            before(first, XZ_FRAME as u64).filter(|header| Compression::of(header) == Some(Compression::Xz))?;
        end = first - XZ_FRAME as u64;
        streams.push((end, header, blocks));
    }

    let mut checkpoints = Checkpoints::new(spacing);
    let mut decompressed = 0_u64;
    for (start, header, blocks) in streams.into_iter().rev() {
        checkpoints.offer(decompressed, start, Start::Member, &[]);
        let mut compressed = start + XZ_FRAME as u64;
        for [compressed_size, size] in blocks {
            checkpoints.offer(decompressed, compressed, Start::XzBlock, &header);
            compressed += compressed_size;
            decompressed = decompressed.checked_add(size)?;
        }
    }
    Some(checkpoints.noted)
}
