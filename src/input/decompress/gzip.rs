//! A gzip member (RFC 1952), or bare deflate data.

use super::codec::{Codec, Progress};
use super::inflate::{Inflated, Inflater};

const HAS_HEADER_CHECK: u8 = 2;
const HAS_EXTRA: u8 = 4;
const HAS_NAME: u8 = 8;
const HAS_COMMENT: u8 = 16;
/// The bytes of a header that BGZF's has.
pub(super) const BGZF_HEADER: usize = 18;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Header,
    Data,
    /// Data with no header or trailer.
    Bare,
    /// What was inflated before this fault is still to be handed over.
    Damaged(&'static str),
}

pub(super) struct Gzip {
    pub inflater: Box<Inflater>,
    part: Part,
    checksum: crc32fast::Hasher,
    size: u32,
}

/// The size of the member that `head` starts, if it says so as BGZF's do.
pub(super) fn bgzf_size(head: &[u8]) -> Option<usize> {
    let &[0x1f, 0x8b, 8, HAS_EXTRA, .., b'B', b'C', 2, 0, low, high] = head.first_chunk::<BGZF_HEADER>()? else {
        return None;
    };
    Some(usize::from(u16::from_le_bytes([low, high])) + 1).filter(|&size| size > BGZF_HEADER)
}

/// `None` if more of the header is to come.
fn header_size(input: &[u8]) -> Option<usize> {
    let flags = *input.get(3)?;
    let mut size = 10;
    if flags & HAS_EXTRA != 0 {
        size += 2 + usize::from(u16::from_le_bytes(*input.get(size..)?.first_chunk()?));
    }
    for _ in 0..(flags & (HAS_NAME | HAS_COMMENT)).count_ones() {
        size += memchr::memchr(0, input.get(size..)?)? + 1;
    }
    Some(size + usize::from(flags & HAS_HEADER_CHECK)).filter(|&size| size <= input.len())
}

impl Gzip {
    pub fn new(mut inflater: Box<Inflater>) -> Self {
        inflater.restart(0, &[]);
        Self { inflater, part: Part::Header, checksum: crc32fast::Hasher::new(), size: 0 }
    }

    /// Deflate data alone, from a block that starts at this bit and after this output.
    pub fn bare(bit: u8, history: &[u8]) -> Self {
        let mut gzip = Self { part: Part::Bare, ..Self::new(Inflater::new()) };
        gzip.inflater.restart(bit, history);
        gzip
    }

    /// As [`Inflater::boundary`].
    pub fn boundary(&self) -> Option<(u8, &[u8])> {
        self.inflater.boundary().filter(|_| self.part == Part::Data)
    }

    /// Takes some input, and says how much and whether the member has ended.
    fn advance(&mut self, input: &[u8]) -> Inflated<(usize, bool)> {
        match (self.part, input.first_chunk::<8>()) {
            _ if self.inflater.has_output() => Ok((0, false)),
            (Part::Damaged(cause), _) => Err(cause),
            (Part::Header, _) => Ok((header_size(input).inspect(|_| self.part = Part::Data).unwrap_or(0), false)),
            _ if !self.inflater.has_ended() => match self.inflater.inflate(input) {
                Err(cause) => {
                    self.part = Part::Damaged(cause);
                    self.advance(input)
                }
                Ok(read) => Ok((read, self.part == Part::Bare && self.inflater.has_ended())),
            },
            (Part::Bare, _) => Ok((0, true)),
            (Part::Data, None) => Ok((0, false)),
            (Part::Data, Some(trailer))
                if trailer == [self.checksum.clone().finalize(), self.size].map(u32::to_le_bytes).as_flattened() =>
            {
                Ok((8, true))
            }
            (Part::Data, Some(_)) => Err("its checksum is wrong"),
        }
    }
}

impl Codec for Gzip {
    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Progress {
        let advanced = self.advance(input);
        let written = self.inflater.give(output);
        self.checksum.update(&output[..written]);
        self.size = self.size.wrapping_add(written as u32);
        Progress {
            read: advanced.map_or(0, |(read, _)| read),
            written,
            ended: advanced.map(|(_, ended)| ended).map_err(String::from),
        }
    }
}
