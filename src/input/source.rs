//! Decides how an open file is read: mapped or streamed, unpacked, decoded.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8};

use super::chunk::{Chunk, Storage, View};
use super::decode::{Decode, Measure, may_become_mark};
use super::head::Head;
use super::pace::Pace;
use super::sequences::{Hold, SequenceFormat};
use super::stream::{AnyReader, Margins, Stream};
use super::unpack::{Packing, Unpack};
use crate::sys::{self, Direction, FileKind, Permit, PipeWidener, Status};

/// A file is binary if this many of its first bytes hold a NUL.
pub(crate) const HEAD_BYTES: usize = 32 << 10;
/// Below this, one read is quicker than a mapping.
const MAP_FROM: u64 = 256 << 10;
/// How much of a mapped file [`Source::for_each_chunk`] keeps in memory.
const SERIAL_CHUNK: usize = 4 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mapping {
    Never,
    WhenLarge,
    Always,
}

/// How inputs are to be read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading {
    pub mapping: Mapping,
    pub chunk_size: Option<usize>,
    pub decompress: bool,
    /// How many threads were asked for, which may then also unpack.
    pub threads: Option<usize>,
    /// The encoding of a text that has no byte-order mark.
    pub encoding: Option<&'static Encoding>,
    /// Whether a byte-order mark names the encoding, or is just bytes.
    pub honour_marks: bool,
    /// Whether a NUL ends a line, and so is no sign of a binary file.
    pub has_nul_lines: bool,
    /// Whether it matters that the head has a NUL.
    pub detects_binary: bool,
    /// Set if the text is FASTA or FASTQ.
    pub sequences: Option<Hold>,
    /// Nothing before this offset is needed, so a file that can seek may skip it.
    pub start: u64,
}

impl Default for Reading {
    fn default() -> Self {
        Self {
            mapping: Mapping::WhenLarge,
            chunk_size: None,
            decompress: false,
            threads: Some(1),
            encoding: None,
            honour_marks: true,
            has_nul_lines: false,
            detects_binary: true,
            sequences: None,
            start: 0,
        }
    }
}

/// What a file's first bytes say of its text.
#[derive(Clone, Copy)]
struct Form {
    encoding: &'static Encoding,
    mark_len: usize,
}

impl Reading {
    /// The same with no mapping, so that chunks end where their margins say.
    pub fn streamed(self) -> Self {
        Self { mapping: Mapping::Never, ..self }
    }

    fn packing(&self, head: &[u8]) -> Option<Packing> {
        self.decompress.then(|| Packing::of(head)).flatten()
    }

    fn form(&self, head: &[u8]) -> Form {
        // A program may start with the two bytes of UTF-16's mark by chance.
        let is_text = || self.has_nul_lines || !head[..head.len().min(HEAD_BYTES)].as_chunks().0.contains(&[0, 0]);
        let marked =
            Encoding::for_bom(head).filter(|&(encoding, _)| self.honour_marks && (encoding == UTF_8 || is_text()));
        let (encoding, mark_len) = marked.unwrap_or((self.encoding.unwrap_or(UTF_8), 0));
        Form { encoding, mark_len }
    }

    fn first_nul(&self, text: &[u8]) -> Option<u64> {
        let head = &text[..if self.detects_binary { text.len().min(HEAD_BYTES) } else { 0 }];
        memchr::memchr(0, head).map(|at| at as u64)
    }

    fn can_tell(&self, head: &[u8]) -> bool {
        !(self.honour_marks && may_become_mark(head) || self.decompress && Packing::is_undecided(head))
    }
}

/// An open file.
#[derive(Clone)]
pub(crate) struct Input {
    pub file: Arc<File>,
    pub status: Status,
    /// Where a shared file stood, if it can seek. It is then read without being moved.
    pub origin: Option<u64>,
    /// Held by a file that is opened before its turn.
    pub permit: Option<Arc<Permit>>,
}

impl Input {
    pub fn new(file: File) -> io::Result<Self> {
        Ok(Self { status: Status::of(&file)?, file: Arc::new(file), origin: None, permit: None })
    }

    pub fn stdin() -> io::Result<Self> {
        Self::new(rustix::stdio::stdin().try_clone_to_owned()?.into()).map(Self::pinned)
    }

    fn pinned(self) -> Self {
        let can_seek = matches!(self.status.kind, FileKind::Regular | FileKind::BlockDevice);
        Self { origin: can_seek.then(|| (&*self.file).stream_position().ok()).flatten(), ..self }
    }

    /// The same bytes in a form that can be read more than once: a pipe is copied to a temporary file.
    pub fn rereadable(self) -> io::Result<Self> {
        let pinned = self.pinned();
        if pinned.origin.is_some() {
            return Ok(pinned);
        }
        let mut copy = tempfile::tempfile()?;
        io::copy(&mut pinned.reader(0), &mut copy)?;
        Ok(Self { origin: Some(0), ..Self::new(copy)? })
    }

    /// How many bytes a regular file has left.
    pub fn size(&self) -> Option<u64> {
        let size = self.status.stamp.size;
        (self.status.kind == FileKind::Regular).then(|| size.saturating_sub(self.origin.unwrap_or(0)))
    }

    /// Moves a shared file to `offset`, or to its end, for whoever reads it next.
    pub fn leave_at(&self, offset: Option<u64>) {
        if let Some(origin) = self.origin {
            // The search's own answer is the same whether or not this works.
            let _ = (&*self.file).seek(offset.map_or(SeekFrom::End(0), |offset| SeekFrom::Start(origin + offset)));
        }
    }

    /// Whether the file is now shorter than when it was opened.
    pub fn has_shrunk(&self) -> bool {
        Status::of(&self.file).is_ok_and(|now| now.stamp.size < self.status.stamp.size)
    }

    fn reader(&self, skip: u64) -> FileReader {
        let at = self.origin.or((skip > 0).then_some(0)).map(|origin| origin.saturating_add(skip));
        FileReader {
            file: Arc::clone(&self.file),
            _permit: self.permit.clone(),
            at,
            widener: (self.status.kind == FileKind::Live).then(PipeWidener::default),
        }
    }
}

struct FileReader {
    file: Arc<File>,
    _permit: Option<Arc<Permit>>,
    /// Where to read next; `None` for where the file stands.
    at: Option<u64>,
    widener: Option<PipeWidener>,
}

impl Read for FileReader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = sys::patiently(&self.file, Direction::Read, || match self.at {
            Some(at) => self.file.read_at(out, at),
            None => Ok(rustix::io::read(&self.file, &mut *out)?),
        })?;
        self.widener.iter_mut().for_each(|widener| widener.note(&self.file, count));
        self.at = self.at.map(|at| at + count as u64);
        Ok(count)
    }
}

pub(crate) enum Body {
    /// One chunk that is the whole text.
    Mapped(Chunk),
    Streamed(Box<Stream<AnyReader>>),
}

impl Body {
    /// The start of the text, if it is at hand.
    pub fn head(&self) -> Option<Head<'_>> {
        match self {
            Self::Mapped(chunk) => Some(Head::of(chunk.text())),
            Self::Streamed(stream) => stream.head(),
        }
    }
}

/// An input's text, ready to be cut into chunks.
pub(crate) struct Source {
    pub body: Body,
    /// Where the first NUL is, if the text's head has one.
    pub first_nul: Option<u64>,
    /// Whether offsets are the file's own, rather than those of unpacked or inexactly decoded text.
    pub offsets_are_stored: bool,
    pub sequences: Option<SequenceFormat>,
    margins: Margins,
}

impl Source {
    pub fn open(input: &Input, reading: &Reading, margins: Margins) -> io::Result<Self> {
        let mut source =
            Self::mapped(input, reading, margins).map_or_else(|| Self::streamed(input, reading, margins), Ok)?;
        if let Some(hold) = reading.sequences {
            source.sequences = Some(match &mut source.body {
                Body::Mapped(chunk) => SequenceFormat::of(Head::of(chunk.text()).text)?,
                Body::Streamed(stream) => {
                    let format = SequenceFormat::of(stream.peek(HEAD_BYTES, |head| !head.trim_ascii().is_empty()))?;
                    stream.sequences.insert((format, hold)).0
                }
            });
        }
        Ok(source)
    }

    /// `None` if the file is better streamed, or has to be.
    fn mapped(input: &Input, reading: &Reading, margins: Margins) -> Option<Self> {
        let least = match reading.mapping {
            Mapping::Never => return None,
            Mapping::WhenLarge => MAP_FROM,
            Mapping::Always => 1,
        };
        input.size().filter(|&size| size >= least)?;
        let _permit = Permit::for_mapping(input.status.stamp.size)?;
        let mapping = sys::Mapping::new(&input.file, input.status.stamp.size).ok()?;
        let origin = input.origin.unwrap_or(0) as usize;
        let form = reading.form(&mapping[origin..]);
        if reading.packing(&mapping[origin..]).is_some() || form.encoding != UTF_8 {
            return None;
        }
        let (first_nul, skip) = (reading.first_nul(&mapping[origin..]), origin + form.mark_len);
        let (len, offset) = (mapping.len() - skip, form.mark_len as u64);
        let view =
            View { storage: Storage::Mapped { mapping, skip, _permit }, position: 0, offset, measure: Measure::Bytes };
        let mut chunk = Chunk::new(view, 0..len, true);
        chunk.own.start = chunk.index_at_offset(reading.start).min(len);
        Some(Self { body: Body::Mapped(chunk), first_nul, offsets_are_stored: true, sequences: None, margins })
    }

    fn streamed(input: &Input, reading: &Reading, margins: Margins) -> io::Result<Self> {
        let open = |skip: u64| Stream::<AnyReader>::new(Box::new(input.reader(skip)), margins, reading.chunk_size);
        let mut stream = open(0)?;
        stream.expected = input.size().filter(|&size| size > 0);
        if input.status.kind == FileKind::Live {
            stream.live = Some(Arc::clone(&input.file));
        }

        let can_tell = |head: &[u8]| reading.can_tell(head);
        let packing = reading.packing(stream.peek(HEAD_BYTES, can_tell));
        if let Some(packing) = packing {
            // Reading ahead in a pipe would hold back the hits that have arrived.
            let threads = if stream.live.is_some() { 1 } else { crate::workers::count(reading.threads) };
            stream = stream.layer(0, |packed| Box::new(Unpack::new(packed, packing).on_threads(threads)))?;
            stream.peek(HEAD_BYTES, can_tell);
        }
        let Form { encoding, mark_len } = reading.form(stream.peeked());
        let mut first_nul = reading.first_nul(stream.peeked());
        if encoding != UTF_8 {
            stream = stream.layer(mark_len, |encoded| Box::new(Decode::new(encoded, encoding)))?;
            stream.measure = Measure::of(encoding).unwrap_or(Measure::Bytes);
            first_nul = reading.first_nul(stream.peek(HEAD_BYTES, |_| true));
        } else if mark_len > 0 || reading.chunk_size.is_some() {
            // Reading the head again drops the mark, and cuts the head to the chunk size too.
            stream = stream.layer(mark_len, |plain| plain)?;
        }

        let skip = reading.start.saturating_sub(margins.before as u64);
        let can_seek = input.status.kind == FileKind::BlockDevice || input.size().is_some_and(|size| size > skip);
        if skip > HEAD_BYTES as u64 && can_seek && packing.is_none() && encoding == UTF_8 {
            stream = open(skip)?;
            (stream.offset, stream.start) = (skip, margins.before);
        }
        // Unpacking and decoding are slow enough to be worth a thread of their own.
        let is_plain = packing.is_none() && encoding == UTF_8;
        stream.pace = (is_plain && reading.chunk_size.is_none()).then(Pace::default);
        let offsets_are_stored = packing.is_none() && Measure::of(encoding).is_some();
        Ok(Self { body: Body::Streamed(Box::new(stream)), first_nul, offsets_are_stored, sequences: None, margins })
    }

    /// Whether the text is the file's own bytes.
    pub fn is_stored_text(&self) -> bool {
        self.offsets_are_stored && !matches!(&self.body, Body::Streamed(stream) if stream.measure != Measure::Bytes)
    }

    /// Calls `visit` with each chunk in turn, until it returns false.
    pub fn for_each_chunk(self, mut visit: impl FnMut(&Chunk) -> bool) -> io::Result<()> {
        match self.body {
            Body::Streamed(stream) => stream.for_each_chunk(visit),
            Body::Mapped(mut rest) => loop {
                let mut end = rest.own.end.min(rest.own.start + SERIAL_CHUNK);
                if let (Some(barrier), Some(_)) = (self.margins.barrier, self.margins.whole_lines) {
                    end = memchr::memchr(barrier, &rest.text()[end..]).map_or(rest.own.end, |length| end + length + 1);
                }
                let chunk = rest.split_front(end);
                let _lease = chunk.lease(chunk.own.clone());
                let goes_on = visit(&chunk);
                if chunk.is_broken() {
                    return Err(shrunk());
                }
                if !goes_on || chunk.is_last {
                    return Ok(());
                }
            },
        }
    }
}

/// The error for a mapped file that lost bytes.
pub(crate) fn shrunk() -> io::Error {
    io::Error::other("the file shrank, or could not be read, during the search")
}
