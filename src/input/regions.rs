//! Reads some ranges of a compressed file, each from the checkpoint before it.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::decompress::background::{BackgroundTask, ReadAhead, TaskPermit};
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
    /// The parts of the file that hold the regions, in order.
    pub sections: VecDeque<CheckpointSpan>,
    pub skipped: u64,
    /// How many threads may decompress.
    pub threads: usize,
}

/// Decompressed bytes that start at a checkpoint, and end no later than it serves.
#[derive(Clone, Debug)]
pub(crate) struct CheckpointSpan {
    pub checkpoint: Checkpoint,
    pub end: u64,
}

impl CheckpointSpan {
    fn open(&self, input: &Input) -> io::Result<AnyReader> {
        let reader = resume(&self.checkpoint, input.reader(self.checkpoint.compressed))?;
        Ok(Box::new(reader.take(self.end - self.checkpoint.decompressed)))
    }
}

/// Moves forwards through the decompressed bytes.
struct CheckpointReader {
    input: Input,
    threads: usize,
    /// The sections after the current one, and a task for each of the first few.
    sections: VecDeque<CheckpointSpan>,
    tasks: VecDeque<BackgroundTask<io::Result<ReadAhead>>>,
    reader: ReadAhead,
    spares: Vec<Vec<u8>>,
    at: u64,
}

impl CheckpointReader {
    /// Has other threads decompress the next sections, for as long as there are slots.
    fn launch(&mut self) {
        while self.threads > 1
            && let Some(section) = self.sections.get(self.tasks.len())
            && let Some(slot) = TaskPermit::take(self.threads)
        {
            let (section, input, buffer) = (section.clone(), self.input.clone(), self.spares.pop().unwrap_or_default());
            let Some(task) = slot.spawn(move || Ok(ReadAhead::new(section.open(&input)?, buffer))) else { return };
            self.tasks.push_back(task);
        }
    }

    fn read_at(&mut self, offset: u64, out: &mut [u8]) -> io::Result<usize> {
        while let Some(section) = self.sections.pop_front_if(|section| section.checkpoint.decompressed <= offset) {
            let next = match self.tasks.pop_front() {
                Some(task) => task.wait()?.0?,
                None => ReadAhead::deferred(section.open(&self.input)?),
            };
            let spare = std::mem::replace(&mut self.reader, next).buffer.into_inner();
            self.spares.extend((spare.capacity() > 0).then_some(spare));
            self.at = section.checkpoint.decompressed;
            self.launch();
        }
        self.at += io::copy(&mut self.reader.by_ref().take(offset - self.at), &mut io::sink())?;
        match self.reader.read(out)? {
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
        DecompressionPlan { regions, sections, threads, .. }: DecompressionPlan,
        margins: Margins,
        chunk_size: Option<usize>,
    ) -> Self {
        let decompressor = CheckpointReader {
            input: Input { origin: Some(0), ..input.clone() },
            threads,
            sections,
            tasks: VecDeque::new(),
            reader: ReadAhead::deferred(Box::new(io::empty())),
            spares: Vec::new(),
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
