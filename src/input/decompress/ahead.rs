//! Decompresses on other threads the members whose ends can be told without decompressing: BGZF's, and zstd's frames.

use std::collections::VecDeque;
use std::io::{self, Cursor, Read};
use std::sync::Arc;

use super::background::{BackgroundTask, MAX_INPUT_BYTES, MAX_OUTPUT_BYTES, ReadAhead, TaskPermit};
use super::compression::Compression;
use super::gzip;
use super::peek_reader::PeekReader;
use crate::input::stream::AnyReader;

/// Small members go to a thread this many compressed bytes at a time.
const BATCH_BYTES: usize = 256 << 10;

/// Makes the reader of some whole members.
pub(super) type MakeReader = fn(Arc<[u8]>) -> AnyReader;

/// A batch that a thread is working on, with its input in case it has to be read again.
struct Pending {
    compressed: Arc<[u8]>,
    task: BackgroundTask<ReadAhead>,
}

pub(super) struct Ahead {
    threads: usize,
    decompressor: MakeReader,
    current: Option<(ReadAhead, TaskPermit)>,
    later: VecDeque<Pending>,
    /// Input before this offset has failed as a batch, and is left to the caller.
    serial_until: u64,
    spares: Vec<Vec<u8>>,
}

/// The size of the member that starts `skip` bytes on, if it can be told and all of it is at hand.
fn member_size(input: &mut PeekReader<impl Read>, skip: usize) -> io::Result<Option<usize>> {
    let head = &input.peek(skip + gzip::BGZF_HEADER)?[skip..];
    if let Some(size) = gzip::bgzf_size(head) {
        return Ok((input.peek(skip + size)?.len() >= skip + size).then_some(size));
    }
    let is_frame = matches!(Compression::of(head), Some(Compression::Zstd | Compression::Skippable));
    for wanted in [0, MAX_INPUT_BYTES / 8, MAX_INPUT_BYTES / 3, MAX_INPUT_BYTES].into_iter().filter(|_| is_frame) {
        if let Ok(size) = zstd::zstd_safe::find_frame_compressed_size(&input.peek(skip + wanted)?[skip..]) {
            return Ok(Some(size));
        }
    }
    Ok(None)
}

fn decompress(compressed: Arc<[u8]>, mut buffer: Vec<u8>, decompressor: MakeReader) -> ReadAhead {
    buffer.clear();
    // In one call, zstd writes straight to the buffer. If that fails, the reader keeps what comes before the fault.
    if gzip::bgzf_size(&compressed).is_none() {
        buffer.reserve(MAX_OUTPUT_BYTES);
        if zstd::zstd_safe::decompress(&mut buffer, &compressed).is_ok() {
            return ReadAhead { buffer: Cursor::new(buffer), rest: Ok(None) };
        }
    }
    ReadAhead::new(decompressor(compressed), buffer)
}

impl Ahead {
    pub fn new(threads: usize, decompressor: MakeReader) -> Self {
        Self { threads, decompressor, current: None, later: VecDeque::new(), serial_until: 0, spares: Vec::new() }
    }

    /// Starts on the next members, for as long as there are slots.
    fn launch(&mut self, input: &mut PeekReader<impl Read>) -> io::Result<()> {
        while input.taken >= self.serial_until
            && let Some(slot) = TaskPermit::take(self.threads)
        {
            let mut size = 0;
            // A batch holds one format, so that its first member says whether its sizes can be trusted.
            while size < BATCH_BYTES
                && input.peek(size + 1)?.get(size).copied() == input.at_hand().first().copied()
                && let Some(member) = member_size(input, size)?
            {
                size += member;
            }
            // A small file is not worth starting threads for.
            if size == 0 || size < BATCH_BYTES && self.later.is_empty() {
                break;
            }
            let compressed = Arc::<[u8]>::from(&input.at_hand()[..size]);
            let (batch, buffer) = (Arc::clone(&compressed), self.spares.pop().unwrap_or_default());
            let decompressor = self.decompressor;
            let Some(task) = slot.spawn(move || decompress(batch, buffer, decompressor)) else { break };
            input.consume(size);
            self.later.push_back(Pending { compressed, task });
        }
        Ok(())
    }

    /// Reads between two members. Gives 0 if the next one must be decompressed by the caller.
    pub fn read(&mut self, input: &mut PeekReader<impl Read>, out: &mut [u8]) -> io::Result<usize> {
        loop {
            if let Some((batch, _)) = &mut self.current {
                if let count @ 1.. = batch.read(out)? {
                    return Ok(count);
                }
                self.spares.extend(self.current.take().map(|(batch, _)| batch.buffer.into_inner()));
            }
            input.speculating(|input| self.launch(input));
            let Some(next) = self.later.pop_front() else { return Ok(0) };
            let (batch, slot) = next.task.wait()?;
            // Gzip itself ignores BGZF's size field, so a wrong one may have cut a sound member in two. Only a batch
            // that was read to its end proves its sizes; any other is read again in order.
            if gzip::bgzf_size(&next.compressed).is_some() && !matches!(batch.rest, Ok(None)) {
                let mut compressed = next.compressed.to_vec();
                self.later.drain(..).for_each(|pending| compressed.extend(&*pending.compressed));
                self.serial_until = input.taken;
                input.unread(compressed);
                return Ok(0);
            }
            self.current = Some((batch, slot));
        }
    }
}
