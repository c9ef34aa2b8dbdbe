//! A gzip member (RFC 1952), or bare deflate data.

use super::codec::{Codec, CodecOutcome};
use super::inflate::{Inflated, Inflater};

const HAS_HEADER_CHECK: u8 = 2;
const HAS_EXTRA: u8 = 4;
const HAS_NAME: u8 = 8;
const HAS_COMMENT: u8 = 16;
/// The bytes of a header that BGZF's has.
pub(super) const BGZF_HEADER: usize = 18;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Header,
    /// The header's name and comment, which may have any length, and its check. These flags are still to be read.
    HeaderEnd(u8),
    Data,
    /// Data with no header or trailer.
    Bare,
    /// What was inflated before this fault is still to be handed over.
    Damaged(&'static str),
}

pub(super) struct Gzip {
    pub inflater: Box<Inflater>,
    stage: Stage,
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

/// Reads on in a header. Gives how many bytes it took and what follows them, or `None` if it needs more.
fn read_header(stage: Stage, input: &[u8]) -> Option<(usize, Stage)> {
    match stage {
        Stage::HeaderEnd(flags) if flags & (HAS_NAME | HAS_COMMENT) != 0 => {
            let string = if flags & HAS_NAME != 0 { HAS_NAME } else { HAS_COMMENT };
            let ended = memchr::memchr(0, input).map(|length| (length + 1, Stage::HeaderEnd(flags & !string)));
            ended.or((!input.is_empty()).then_some((input.len(), stage)))
        }
        Stage::HeaderEnd(flags) => Some((usize::from(flags & HAS_HEADER_CHECK), Stage::Data)),
        _ => {
            let flags = *input.get(3)?;
            let mut size = 10;
            if flags & HAS_EXTRA != 0 {
                size += 2 + usize::from(u16::from_le_bytes(*input.get(size..)?.first_chunk()?));
            }
            Some((size, Stage::HeaderEnd(flags)))
        }
    }
    .filter(|&(size, _)| size <= input.len())
}

impl Gzip {
    pub fn new(mut inflater: Box<Inflater>) -> Self {
        inflater.restart(0, &[]);
        Self { inflater, stage: Stage::Header, checksum: crc32fast::Hasher::new(), size: 0 }
    }

    /// Deflate data alone, from a block that starts at this bit and after this output.
    pub fn bare(bit: u8, history: &[u8]) -> Self {
        let mut gzip = Self { stage: Stage::Bare, ..Self::new(Inflater::new()) };
        gzip.inflater.restart(bit, history);
        gzip
    }

    /// As [`Inflater::boundary`].
    pub fn boundary(&self) -> Option<(u8, &[u8])> {
        self.inflater.boundary().filter(|_| self.stage == Stage::Data)
    }

    /// Takes some input, and says how much and whether the member has ended.
    fn advance(&mut self, input: &[u8]) -> Inflated<(usize, bool)> {
        match (self.stage, input.first_chunk::<8>()) {
            _ if self.inflater.has_output() => Ok((0, false)),
            (Stage::Damaged(cause), _) => Err(cause),
            (Stage::Header | Stage::HeaderEnd(_), _) => {
                let mut read = 0;
                while self.stage != Stage::Data
                    && let Some((size, next)) = read_header(self.stage, &input[read..])
                {
                    read += size;
                    self.stage = next;
                }
                Ok((read, false))
            }
            _ if !self.inflater.has_ended() => match self.inflater.inflate(input) {
                Err(cause) => {
                    self.stage = Stage::Damaged(cause);
                    self.advance(input)
                }
                Ok(read) => Ok((read, self.stage == Stage::Bare && self.inflater.has_ended())),
            },
            (Stage::Bare, _) => Ok((0, true)),
            (Stage::Data, None) => Ok((0, false)),
            (Stage::Data, Some(trailer))
                if trailer == [self.checksum.clone().finalize(), self.size].map(u32::to_le_bytes).as_flattened() =>
            {
                Ok((8, true))
            }
            (Stage::Data, Some(_)) => Err("its checksum is wrong"),
        }
    }
}

impl Codec for Gzip {
    fn step(&mut self, input: &[u8], output: &mut [u8]) -> CodecOutcome {
        let advanced = self.advance(input);
        let written = self.inflater.give(output);
        self.checksum.update(&output[..written]);
        self.size = self.size.wrapping_add(written as u32);
        CodecOutcome {
            read: advanced.map_or(0, |(read, _)| read),
            written,
            ended: advanced.map(|(_, ended)| ended).map_err(String::from),
        }
    }
}
