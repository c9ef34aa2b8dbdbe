//! Cuts what a reader gives into chunks, each with the margins that the search needs.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::sync::Arc;
use std::time::Duration;

use super::buffer::Buffer;
use super::chunk::{Chunk, Storage, View};
use super::decode::Measure;
use super::head::Head;
use super::pace::ReadPace;
use crate::framing::{Framing, TooLong};
use crate::sys::{self, Direction};

const MAX_LINE_BYTES: usize = 1 << 30;
/// Small enough to be in the L2 cache still when it is searched.
const READ_BYTES: usize = 256 << 10;

/// What a chunk must see besides its own bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Margins {
    pub before: usize,
    pub after: usize,
    /// A byte that nothing reaches across, so that a chunk that ends with it needs no margin after.
    pub barrier: Option<u8>,
    /// If set, chunks end only at a barrier, and see this many whole lines before their own.
    pub whole_lines: Option<u64>,
}

impl Margins {
    pub const WHOLE_LINES: Self = Self { before: 0, after: 0, barrier: Some(b'\n'), whole_lines: Some(0) };

    /// Enough to finish a match of `reach` bytes.
    pub fn for_reach(reach: usize) -> Self {
        Self { before: 0, after: reach.saturating_sub(1), barrier: None, whole_lines: None }
    }
}

/// Whether a read may wait for a slow writer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wait {
    Allowed,
    Forbidden,
}

pub(crate) struct Stream<R> {
    reader: R,
    /// The pipe or terminal underneath, if that is what feeds the reader.
    pub(super) live: Option<Arc<File>>,
    /// Whether any read may block, with no way to ask first.
    pub(super) may_block: bool,
    /// Kept while the thread that reads has time for the rest of the work too.
    pub(super) pace: Option<ReadPace>,
    /// The size of a regular file, which spares the read that would only find its end.
    pub(super) expected: Option<u64>,
    /// If set, chunks end where this allows, and not by the margins.
    framing: Option<Arc<dyn Framing>>,
    margins: Margins,
    read_size: usize,
    buffer: Buffer,
    /// Where the next chunk starts in the buffer.
    pub(super) start: usize,
    /// No barrier lies between `start` and here.
    searched: usize,
    /// For the first chunk, if the text before it is passed over.
    pub(super) lines_before: Option<u64>,
    pub(super) position: u64,
    pub(super) offset: u64,
    pub(super) measure: Measure,
    /// Set once the reader has ended, well or badly.
    ended: Option<io::Result<()>>,
}

impl<R: Read> Stream<R> {
    pub(super) fn new(reader: R, margins: Margins, chunk_size: Option<usize>) -> io::Result<Self> {
        Ok(Self {
            reader,
            live: None,
            may_block: false,
            pace: None,
            expected: None,
            framing: None,
            margins,
            read_size: chunk_size.map_or(READ_BYTES, |size| size.min(READ_BYTES)),
            buffer: Buffer::holding(&[])?,
            start: 0,
            searched: 0,
            lines_before: None,
            position: 0,
            offset: 0,
            measure: Measure::Bytes,
            ended: None,
        })
    }

    fn is_ready(&self, patience: Duration) -> bool {
        !self.may_block && self.live.as_ref().is_none_or(|file| sys::is_ready(file, Direction::Read, Some(patience)))
    }

    /// Reads once, and then on up to `goal` bytes for as long as they come within `patience`.
    fn fill(&mut self, goal: usize, patience: Duration) {
        while self.ended.is_none() {
            let had = self.position + self.buffer.len() as u64;
            let wanted = goal - self.buffer.len();
            // Asking for one byte more than the file has shows whether it has grown.
            let left = self.expected.and_then(|size| size.checked_sub(had));
            let size = left.map_or(wanted, |left| left.saturating_add(1).min(wanted as u64) as usize);
            match self.buffer.read_from(&mut self.reader, size) {
                Ok(count) if count == 0 || (left == Some(count as u64) && count < size) => self.ended = Some(Ok(())),
                Ok(_) if self.buffer.len() < goal && self.is_ready(patience) => {}
                Ok(_) => break,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => self.ended = Some(Err(error)),
            }
        }
    }

    /// The first `size` bytes or more, or what has arrived of them once that `suffices`. They are not used up.
    pub(super) fn peek(&mut self, size: usize, suffices: impl Fn(&[u8]) -> bool) -> &[u8] {
        while self.ended.is_none() && self.buffer.len() < size {
            self.fill(size.max(self.read_size), Duration::ZERO);
            if suffices(&self.buffer) {
                break;
            }
        }
        &self.buffer
    }

    /// The first `size` bytes or more. Of a live stream, what has arrived of them once that `suffices`.
    pub(super) fn sample(&mut self, size: usize, suffices: impl Fn(&[u8]) -> bool) -> &[u8] {
        /// A writer that is this quick is waited for, so that it gives the same sample as a file.
        const PATIENCE: Duration = Duration::from_millis(20);
        let is_live = self.may_block || self.live.is_some();
        while self.ended.is_none() && self.buffer.len() < size {
            if is_live && !self.is_ready(PATIENCE) && suffices(&self.buffer) {
                break;
            }
            self.fill(size, Duration::ZERO);
        }
        &self.buffer
    }

    /// Lets chunks end inside a line, since no line will be printed after all.
    pub fn drop_whole_lines(&mut self) {
        self.margins.whole_lines = None;
    }

    /// Makes chunks end only between frames, unless those may be split.
    pub fn cut_by(&mut self, framing: &Arc<dyn Framing>) {
        self.framing = framing.too_long().map(|_| Arc::clone(framing));
    }

    /// Whether another thread should search a chunk while the next one is read.
    pub fn needs_help(&self) -> bool {
        self.pace.is_none()
    }

    /// The whole text, if it has all been read and none of it handed over.
    pub fn whole_text(&self) -> Option<&[u8]> {
        (matches!(self.ended, Some(Ok(()))) && self.position == 0 && self.start == 0).then_some(&self.buffer)
    }

    /// Makes the first chunk start this far into the [`Self::whole_text`].
    pub fn skip_to(&mut self, start: usize) {
        self.start = start;
    }

    pub(super) fn head(&self) -> Option<Head<'_>> {
        Some(Head::of(&self.buffer)).filter(|head| !head.is_whole || self.ended.is_some())
    }

    pub(super) fn peeked(&self) -> &[u8] {
        &self.buffer
    }

    /// The next chunk, or `None` if that would mean waiting. After the last chunk, see [`Self::finish`].
    pub fn next(&mut self, wait: Wait) -> io::Result<Option<Chunk>> {
        self.pace.take_if(|pace| !pace.keeps_up());
        loop {
            if self.ended.is_some() {
                return self.take(self.buffer.len()).map(Some);
            }
            if let Some(end) = self.cut() {
                return self.take(end).map(Some);
            }
            if self.buffer.len().saturating_sub(self.start) > MAX_LINE_BYTES {
                let of_frame = self.framing.as_ref().and_then(|framing| framing.too_long());
                if let Some(error) = of_frame.or(self.margins.whole_lines.map(|_| TooLong::Line)) {
                    return Err(io::Error::other(error));
                }
            }
            if wait == Wait::Forbidden && !self.is_ready(Duration::ZERO) {
                return Ok(None);
            }
            if let Some(end) = self.cut_for_quiet() {
                return self.take(end).map(Some);
            }
            // Large margins are copied for each chunk, so they are worth a longer read and a short wait for it.
            let margins = self.start + self.margins.after;
            let patience = if margins > READ_BYTES { Duration::from_millis(20) } else { Duration::ZERO };
            let size = if margins > 16 << 10 { self.read_size.max(margins) } else { self.read_size };
            self.fill(self.buffer.len() + size, patience);
        }
    }

    /// Calls `visit` with each chunk in turn, until it returns false.
    pub fn for_each_chunk(mut self, mut visit: impl FnMut(&Chunk) -> bool) -> io::Result<()> {
        while let Some(chunk) = self.next(Wait::Allowed)? {
            if !visit(&chunk) {
                return Ok(());
            }
            if chunk.is_last {
                break;
            }
        }
        self.finish()
    }

    /// Whether the reader ended well. If not, the last chunk held what came before the error.
    pub fn finish(self) -> io::Result<()> {
        self.ended.unwrap_or(Ok(()))
    }

    /// The furthest that a chunk can end with the bytes at hand, if that leaves it any.
    fn cut(&mut self) -> Option<usize> {
        if let Some(framing) = &self.framing {
            let searched = std::mem::replace(&mut self.searched, self.buffer.len());
            return framing.last_cut(&self.buffer, self.start, searched);
        }
        let from = self.searched.max(self.start).min(self.buffer.len());
        let barrier = self.margins.barrier.and_then(|barrier| memchr::memrchr(barrier, &self.buffer[from..]));
        self.searched = self.buffer.len();
        let at_barrier = barrier.map(|at| from + at + 1);
        let at_margin =
            self.buffer.len().checked_sub(self.margins.after).filter(|_| self.margins.whole_lines.is_none());
        at_barrier.max(at_margin).filter(|&end| end > self.start)
    }

    /// The end of the last whole line, if a frame is open and its writer has gone quiet.
    fn cut_for_quiet(&self) -> Option<usize> {
        let framing = self.framing.as_ref()?;
        // A reader that cannot be asked is only cut where that changes no answer.
        let quiet = framing.quiet().filter(|quiet| self.live.is_some() || self.may_block && quiet.is_zero())?;
        // The open frame is copied after each such cut, so a long one has to be quiet for longer.
        if self.is_ready(quiet + Duration::from_millis(self.buffer.len() as u64 >> 19)) {
            return None;
        }
        Some(self.start + memchr::memrchr(framing.terminator(), self.buffer.get(self.start..)?)? + 1)
    }

    /// Hands over the buffer as a chunk that ends at `end`, and starts a new one with what must be seen again.
    fn take(&mut self, end: usize) -> io::Result<Chunk> {
        let is_last = self.ended.is_some();
        let mut kept = if is_last { end } else { end.saturating_sub(self.margins.before) };
        if let (Some(lines @ 1..), Some(barrier), false) = (self.margins.whole_lines, self.margins.barrier, is_last) {
            let mut line_ends = memchr::memrchr_iter(barrier, &self.buffer[..end]);
            kept = kept.min(line_ends.nth(lines.try_into().unwrap_or(usize::MAX)).unwrap_or(0));
        }
        if let Some(framing) = self.framing.as_ref().filter(|_| !is_last) {
            kept = kept.min(framing.looks_back_to(&self.buffer, end, self.margins.whole_lines.unwrap_or(0)));
        }
        let next = if is_last { Buffer::EMPTY } else { Buffer::holding(&self.buffer[kept..])? };
        let buffer = std::mem::replace(&mut self.buffer, next);
        let own = self.start.min(end)..end;
        let position = self.position;
        let offset = self.offset;
        self.pace.iter_mut().for_each(|pace| pace.chunk_given(own.len()));
        self.position += kept as u64;
        self.offset += self.measure.stored_len(&buffer[..kept]);
        self.start = end - kept;
        self.searched = self.buffer.len();
        let mut chunk =
            Chunk::new(View { storage: Storage::Read(buffer), position, offset, measure: self.measure }, own, is_last);
        chunk.lines_before = self.lines_before.take();
        Ok(chunk)
    }
}

/// Gives the error that ended a reader to the reader that takes its place.
pub(super) struct Ended(pub Option<io::Result<()>>);

impl Read for Ended {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().unwrap_or(Ok(())).map(|()| 0)
    }
}

pub(crate) type AnyReader = Box<dyn Read + Send>;

impl Stream<AnyReader> {
    /// A stream that has been read to its end.
    pub(super) fn of_whole(text: &[u8], margins: Margins) -> io::Result<Self> {
        let empty = Self::new(Box::new(io::empty()), margins, None)?;
        Ok(Self { buffer: Buffer::holding(text)?, ended: Some(Ok(())), ..empty })
    }

    /// Starts again with `layer` on top of all that has not been handed over, less its first `skip` bytes.
    pub(super) fn layer(self, skip: usize, layer: impl FnOnce(AnyReader) -> AnyReader) -> io::Result<Self> {
        let margins = self.margins;
        let read_size = self.read_size;
        let live = self.live.clone();
        let offset = self.offset;
        let measure = self.measure;
        let may_block = self.may_block;
        let stream = Self::new(layer(self.into_reader(skip)), margins, Some(read_size))?;
        Ok(Self { live, may_block, offset: offset + skip as u64, measure, ..stream })
    }

    /// All that has not been handed over, less its first `skip` bytes.
    pub(super) fn into_reader(self, skip: usize) -> AnyReader {
        let rest = if self.ended.is_some() { Box::new(Ended(self.ended)) } else { self.reader };
        Box::new(Cursor::new(self.buffer[skip..].to_vec()).chain(rest))
    }
}
