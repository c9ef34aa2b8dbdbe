//! Reads some ranges of a compressed file, each from the checkpoint before it.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::decompress::{Checkpoint, resume};
use super::file::Input;
use super::stream::{AnyReader, Margins, Stream};

/// Decompressed bytes that can be searched as if they were all the text.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    pub offsets: Range<u64>,
    pub lines_before: u64,
}

/// All that is worth decompressing of a file.
#[derive(Clone, Debug)]
pub(crate) struct DecompressionPlan {
    pub regions: VecDeque<Region>,
    /// Every point from the last at or before each region to its end.
    pub checkpoints: VecDeque<Checkpoint>,
    pub skipped: u64,
}

/// Moves forwards through the decompressed bytes.
struct CheckpointReader {
    input: Input,
    checkpoints: VecDeque<Checkpoint>,
    reader: AnyReader,
    at: u64,
}

impl CheckpointReader {
    fn read_at(&mut self, offset: u64, out: &mut [u8]) -> io::Result<usize> {
        if let Some(checkpoint) =
            std::iter::from_fn(|| self.checkpoints.pop_front_if(|checkpoint| checkpoint.decompressed <= offset)).last()
        {
            self.reader = resume(&checkpoint, self.input.reader(checkpoint.compressed))?;
            self.at = checkpoint.decompressed;
        }
        self.at += io::copy(&mut self.reader.by_ref().take(offset - self.at), &mut io::sink())?;
        let served = self.checkpoints.front().map_or(u64::MAX, |next| next.decompressed - offset);
        match self.reader.by_ref().take(served).read(out)? {
            0 if !out.is_empty() => Err(io::Error::other("it is not as it was indexed; build its index again")),
            count => {
                self.at += count as u64;
                Ok(count)
            }
        }
    }
}

struct RegionReader(Arc<Mutex<CheckpointReader>>, Range<u64>);

impl Read for RegionReader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let Self(decompressor, rest) = self;
        let wanted = (rest.end - rest.start).min(out.len() as u64) as usize;
        let count = if wanted == 0 {
            0
        } else {
            decompressor.lock().expect("no worker panics").read_at(rest.start, &mut out[..wanted])?
        };
        rest.start += count as u64;
        Ok(count)
    }
}

/// A stream for each region, which must be read in turn.
pub(crate) struct Regions {
    decompressor: Arc<Mutex<CheckpointReader>>,
    regions: VecDeque<Region>,
    margins: Margins,
    chunk_size: Option<usize>,
}

impl Regions {
    pub fn new(
        input: &Input,
        DecompressionPlan { regions, checkpoints, .. }: DecompressionPlan,
        margins: Margins,
        chunk_size: Option<usize>,
    ) -> Self {
        let decompressor = CheckpointReader {
            input: Input { origin: Some(0), ..input.clone() },
            checkpoints,
            reader: Box::new(io::empty()),
            at: 0,
        };
        Self { decompressor: Arc::new(decompressor.into()), regions, margins, chunk_size }
    }

    pub fn next(&mut self) -> io::Result<Option<Box<Stream<AnyReader>>>> {
        let Some(Region { offsets, lines_before }) = self.regions.pop_front() else { return Ok(None) };
        let reader = RegionReader(Arc::clone(&self.decompressor), offsets.clone());
        let mut stream = Stream::<AnyReader>::new(Box::new(reader), self.margins, self.chunk_size)?;
        stream.position = offsets.start;
        stream.offset = offsets.start;
        stream.lines_before = Some(lines_before);
        Ok(Some(stream.into()))
    }
}
