//! Decompresses on other threads the members whose ends can be told without decompressing: BGZF's, and zstd's frames.

use std::collections::VecDeque;
use std::io::{self, Cursor, Read};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock, mpsc};

use rayon::ThreadPool;

use super::peek_reader::PeekReader;
use super::{Compression, gzip};
use crate::input::AnyReader;
use crate::sys::Reservation;

/// Small members go to a thread this many compressed bytes at a time.
const BATCH_BYTES: usize = 256 << 10;
/// A larger frame is decompressed as it is read.
const MAX_FRAME_BYTES: usize = 8 << 20;
/// What a batch has beyond this is decompressed as it is read.
const MAX_OUTPUT_BYTES: usize = 12 << 20;

/// Shared by all inputs, as is the limit of one batch for each of its threads and one to spare.
static POOL: OnceLock<Option<ThreadPool>> = OnceLock::new();
static BATCHES: AtomicUsize = AtomicUsize::new(0);

/// The right to have a batch under way.
struct Slot {
    _memory: Reservation,
}

impl Slot {
    fn take(threads: usize) -> Option<Self> {
        let _memory = Reservation::for_mapping((2 * MAX_FRAME_BYTES + MAX_OUTPUT_BYTES) as u64)?;
        BATCHES
            .try_update(Relaxed, Relaxed, |count| (count <= threads).then_some(count + 1))
            .ok()
            .map(|_| Self { _memory })
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        BATCHES.fetch_sub(1, Relaxed);
    }
}

/// Some members: what has been decompressed of them, and then the rest or the error that ended them.
struct Batch {
    decompressed: Cursor<Vec<u8>>,
    rest: io::Result<Option<AnyReader>>,
    _slot: Slot,
}

/// Makes the reader of some whole members.
pub(super) type Decompressor = fn(Arc<[u8]>) -> AnyReader;

/// A batch that a thread is working on, with its input in case it has to be read again.
struct Pending {
    compressed: Arc<[u8]>,
    result: mpsc::Receiver<Batch>,
}

pub(super) struct Ahead {
    threads: usize,
    decompressor: Decompressor,
    current: Option<Batch>,
    later: VecDeque<Pending>,
    /// Input before this offset has failed as a batch, and is left to the caller.
    serial_until: u64,
    spares: Vec<Vec<u8>>,
    /// An error in reading ahead waits until what came before it has been handed over.
    error: Option<io::Error>,
}

/// The size of the member that starts `skip` bytes on, if it can be told and all of it is at hand.
fn member_size(input: &mut PeekReader<impl Read>, skip: usize) -> io::Result<Option<usize>> {
    let head = &input.peek(skip + gzip::BGZF_HEADER)?[skip..];
    if let Some(size) = gzip::bgzf_size(head) {
        return Ok((input.peek(skip + size)?.len() >= skip + size).then_some(size));
    }
    let is_frame = matches!(Compression::of(head), Some(Compression::Zstd | Compression::Skippable));
    for wanted in [0, MAX_FRAME_BYTES / 8, MAX_FRAME_BYTES / 3, MAX_FRAME_BYTES].into_iter().filter(|_| is_frame) {
        if let Ok(size) = zstd::zstd_safe::find_frame_compressed_size(&input.peek(skip + wanted)?[skip..]) {
            return Ok(Some(size));
        }
    }
    Ok(None)
}

fn decompress(compressed: Arc<[u8]>, mut buffer: Vec<u8>, decompressor: Decompressor, _slot: Slot) -> Batch {
    buffer.clear();
    // In one call, zstd writes straight to the buffer. If that fails, the reader keeps what comes before the fault.
    if gzip::bgzf_size(&compressed).is_none() {
        buffer.reserve(MAX_OUTPUT_BYTES);
        if zstd::zstd_safe::decompress(&mut buffer, &compressed).is_ok() {
            return Batch { decompressed: Cursor::new(buffer), rest: Ok(None), _slot };
        }
    }
    let mut reader = decompressor(compressed);
    let read = reader.by_ref().take(MAX_OUTPUT_BYTES as u64).read_to_end(&mut buffer);
    Batch {
        decompressed: Cursor::new(buffer),
        rest: read.map(|count| (count == MAX_OUTPUT_BYTES).then_some(reader)),
        _slot,
    }
}

impl Ahead {
    pub fn new(threads: usize, decompressor: Decompressor) -> Self {
        Self {
            threads,
            decompressor,
            current: None,
            later: VecDeque::new(),
            serial_until: 0,
            spares: Vec::new(),
            error: None,
        }
    }

    /// Starts on the next members, for as long as there are slots.
    fn launch(&mut self, input: &mut PeekReader<impl Read>) -> io::Result<()> {
        while input.taken >= self.serial_until
            && let Some(slot) = Slot::take(self.threads)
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
            let is_worth_it = size >= BATCH_BYTES || size > 0 && !self.later.is_empty();
            let pool = is_worth_it.then(|| POOL.get_or_init(|| crate::pipeline::workers::pool(self.threads).ok()));
            let Some(Some(pool)) = pool else { break };

            let compressed = Arc::<[u8]>::from(&input.at_hand()[..size]);
            let buffer = self.spares.pop().unwrap_or_default();
            let (sender, result) = mpsc::channel();
            let decompressor = self.decompressor;
            input.consume(size);
            self.later.push_back(Pending { compressed: Arc::clone(&compressed), result });
            pool.spawn(move || drop(sender.send(decompress(compressed, buffer, decompressor, slot))));
        }
        Ok(())
    }

    /// Reads between two members. Gives 0 if the next one must be decompressed by the caller.
    pub fn read(&mut self, input: &mut PeekReader<impl Read>, out: &mut [u8]) -> io::Result<usize> {
        loop {
            if let Some(Batch { decompressed, rest, .. }) = &mut self.current {
                let count = match (decompressed.read(out)?, rest) {
                    (0, Ok(Some(rest))) => rest.read(out)?,
                    (0, rest) => std::mem::replace(rest, Ok(None)).map(|_| 0)?,
                    (count, _) => count,
                };
                if count > 0 {
                    return Ok(count);
                }
                self.spares.extend(self.current.take().map(|batch| batch.decompressed.into_inner()));
            }
            if self.error.is_none() {
                self.error = self.launch(input).err();
            }
            let Some(next) = self.later.pop_front() else { return self.error.take().map_or(Ok(0), Err) };
            let batch = next.result.recv().map_err(io::Error::other)?;
            // Gzip itself ignores BGZF's size field, so a wrong one may have cut a sound member in two. Only a batch
            // that was read to its end proves its sizes; any other is read again in order.
            if gzip::bgzf_size(&next.compressed).is_some() && !matches!(batch.rest, Ok(None)) {
                let mut compressed = next.compressed.to_vec();
                self.later.drain(..).for_each(|pending| compressed.extend(&*pending.compressed));
                self.serial_until = input.taken;
                input.unread(compressed);
                return Ok(0);
            }
            self.current = Some(batch);
        }
    }
}
