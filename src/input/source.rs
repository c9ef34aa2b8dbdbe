//! Decides how an open file is read: mapped or streamed, decompressed, decoded.

use std::io::{self, Read};
use std::sync::Arc;

use super::archive::{self, Archive, Probed, Seekable, Spooled, is_tar, is_zip};
use super::chunk::{Chunk, Storage, View};
use super::decode::{Decode, Measure};
use super::decompress::{Compression, Decompressor};
use super::document::{self, Examined, StoredDocument, is_pdf};
use super::file::Input;
use super::head::{Head, SIGNATURE_BYTES, read_signature};
use super::options::{Container, Containers, HEAD_BYTES, MAP_FROM, ReadOptions, TextForm, WhenToMap};
use super::pace::ReadPace;
use super::stream::{AnyReader, Ended, Margins, Stream};
use crate::framing::sequences::SequenceFormat;
use crate::sys::{self, FileKind, Reservation};

/// How much of a mapped file [`Source::for_each_chunk`] keeps in memory.
const SERIAL_CHUNK: usize = 4 << 20;

pub(crate) enum Body {
    /// One chunk that is the whole text.
    Mapped(Chunk),
    Streamed(Box<Stream<AnyReader>>),
}

impl Body {
    /// The text's first `size` bytes or more. Of a live stream, what has arrived of them once that `suffices`.
    pub fn sample(&mut self, size: usize, suffices: impl Fn(&[u8]) -> bool) -> &[u8] {
        match self {
            Self::Mapped(chunk) => chunk.text(),
            Self::Streamed(stream) => stream.sample(size, suffices),
        }
    }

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
    /// Whether offsets are the file's own, rather than those of decompressed or inexactly decoded text.
    pub offsets_are_stored: bool,
    pub sequences: Option<SequenceFormat>,
    margins: Margins,
}

/// What a stream's bytes are.
#[derive(Clone, Copy)]
enum Origin<'a> {
    Stored(&'a Input),
    /// The bytes were decompressed, cut short or read from no file.
    Derived,
}

pub(crate) enum Opened {
    Text(Source),
    Archive(Archive),
    Document(StoredDocument),
    Shut(Container),
}

/// What a stream that may be a document has proved to be.
enum Identified {
    Container(Opened),
    Other(Stream<AnyReader>),
}

/// `file` has the stream's bytes, if they are stored as they are.
fn identify(
    stream: Stream<AnyReader>,
    file: Option<&Input>,
    reading: &ReadOptions,
    margins: Margins,
) -> io::Result<Identified> {
    let head = stream.peeked();
    if !reading.opens_document(head) {
        let is_shut = reading.containers == Containers::Shut
            && (is_pdf(head) || !reading.archives && document::starts_like_package(head));
        return Ok(if is_shut {
            Identified::Container(Opened::Shut(Container::Document))
        } else {
            Identified::Other(stream)
        });
    } else if is_pdf(head) {
        return document::read_pdf(stream.into_reader(0)).map(Opened::Document).map(Identified::Container);
    }
    let head = head[..head.len().min(SIGNATURE_BYTES)].to_vec();
    let (bytes, outcome, unread): (Box<dyn Seekable>, _, _) = match file {
        Some(file) => (Box::new(Input { origin: Some(0), ..file.clone() }.reader(0)), Ok(()), Some(stream)),
        None => {
            let Spooled { bytes, outcome } = archive::spool(stream.into_reader(0));
            (bytes, outcome, None)
        }
    };
    match (document::examine(bytes, &head)?, unread) {
        (Examined::Document(stored), _) => outcome.map(|()| Identified::Container(Opened::Document(stored))),
        (Examined::Other(_), Some(stream)) => Ok(Identified::Other(stream)),
        (Examined::Other(bytes), None) => {
            let reader: AnyReader = Box::new(bytes.chain(Ended(Some(outcome))));
            let mut stream = Stream::new(reader, margins, reading.chunk_size)?;
            stream.peek(HEAD_BYTES, |_| false);
            Ok(Identified::Other(stream))
        }
    }
}

impl Source {
    /// The input as text, whatever it is.
    pub fn open(input: &Input, reading: &ReadOptions, margins: Margins) -> io::Result<Self> {
        match Self::open_any(
            input,
            &ReadOptions { archives: false, documents: false, containers: Containers::AsBytes, ..*reading },
            margins,
        )? {
            Opened::Text(source) => Ok(source),
            _ => unreachable!("archives are not opened"),
        }
    }

    pub fn open_any(input: &Input, reading: &ReadOptions, margins: Margins) -> io::Result<Opened> {
        match Self::mapped(input, reading, margins) {
            Some(source) => source.with_sequences(reading).map(Opened::Text),
            None => Self::streamed(input, reading, margins),
        }
    }

    /// A file that has been read to its end, and that [`ReadOptions::takes_as_stored`].
    pub fn of_whole_file(input: &Input, text: &[u8], reading: &ReadOptions, margins: Margins) -> io::Result<Self> {
        Self::decoded(Stream::of_whole(text, margins)?, reading, margins, Origin::Stored(input))
    }

    /// The text of an archive's member, which is decompressed already.
    pub fn of_member(content: impl Read + Send + 'static, reading: &ReadOptions, margins: Margins) -> io::Result<Self> {
        let mut stream = Stream::<AnyReader>::new(Box::new(content), margins, reading.chunk_size)?;
        stream.peek(HEAD_BYTES, |_| false);
        Self::decoded(stream, reading, margins, Origin::Derived)?.with_sequences(reading)
    }

    /// Opens an archive's member, which may be a document.
    pub fn open_member(
        content: impl Read + Send + 'static,
        reading: &ReadOptions,
        margins: Margins,
    ) -> io::Result<Opened> {
        let mut stream = Stream::<AnyReader>::new(Box::new(content), margins, reading.chunk_size)?;
        // The only zips that an archive hands over whole are documents.
        if is_zip(stream.peek(HEAD_BYTES, |_| false)) && !reading.documents {
            return Ok(Opened::Shut(Container::Document));
        }
        Self::text_or_document(stream, reading, margins)
    }

    fn text_or_document(stream: Stream<AnyReader>, reading: &ReadOptions, margins: Margins) -> io::Result<Opened> {
        match identify(stream, None, reading, margins)? {
            Identified::Container(opened) => Ok(opened),
            Identified::Other(stream) => {
                Self::decoded(stream, reading, margins, Origin::Derived)?.with_sequences(reading).map(Opened::Text)
            }
        }
    }

    /// Opens a caller's reader, whose matches must not wait for more than one read.
    pub fn open_reader(reader: AnyReader, reading: &ReadOptions, margins: Margins) -> io::Result<Opened> {
        let mut stream = Stream::new(reader, margins, reading.chunk_size)?;
        stream.may_block = true;
        stream.peek(HEAD_BYTES, |head| reading.can_tell(head));
        if let Some(compression) = reading.compression(stream.peeked()) {
            stream = stream.layer(0, |compressed| Box::new(Decompressor::new(compressed, compression)))?;
            stream.peek(HEAD_BYTES, |head| reading.can_tell(head));
        }
        Self::text_or_document(stream, reading, margins)
    }

    fn with_sequences(mut self, reading: &ReadOptions) -> io::Result<Self> {
        if reading.sequences.is_some() {
            self.sequences = Some(match &mut self.body {
                Body::Mapped(chunk) => SequenceFormat::of(Head::of(chunk.text()).text)?,
                Body::Streamed(stream) => {
                    SequenceFormat::of(stream.peek(HEAD_BYTES, |head| !head.trim_ascii().is_empty()))?
                }
            });
        }
        Ok(self)
    }

    /// `None` if the file is better streamed, or has to be.
    fn mapped(input: &Input, reading: &ReadOptions, margins: Margins) -> Option<Self> {
        let least = match reading.mapping {
            WhenToMap::Never => return None,
            WhenToMap::WhenLarge => MAP_FROM,
            WhenToMap::Always => 1,
        };
        input.size().filter(|&size| size >= least && reading.max_bytes.is_none_or(|most| size <= most))?;
        let _permit = Reservation::for_mapping(input.metadata.version.size)?;
        let mapping = sys::Mapping::new(&input.file, input.metadata.version.size).ok()?;
        let origin = input.origin.unwrap_or(0) as usize;
        let form = reading.form(&mapping[origin..]);
        let may_be_zip =
            reading.archives && archive::has_end_record(&mapping[mapping.len().saturating_sub(archive::TAIL_BYTES)..]);
        if reading.compression(&mapping[origin..]).is_some()
            || reading.sees_container(&mapping[origin..])
            || form.is_decoded
            || may_be_zip
        {
            return None;
        }
        let first_nul = reading.first_nul(&mapping[origin..]);
        if first_nul.is_some() && reading.splits_binary_at_nul || reading.has_text_offsets && form.bom_len > 0 {
            return None;
        }
        let skip = origin + form.bom_len;
        let len = mapping.len() - skip;
        let offset = form.bom_len as u64;
        let view =
            View { storage: Storage::Mapped { mapping, skip, _permit }, position: 0, offset, measure: Measure::Bytes };
        let mut chunk = Chunk::new(view, 0..len, true);
        chunk.own.start = chunk.index_at_offset(reading.start).min(len);
        Some(Self { body: Body::Mapped(chunk), first_nul, offsets_are_stored: true, sequences: None, margins })
    }

    fn streamed(input: &Input, reading: &ReadOptions, margins: Margins) -> io::Result<Opened> {
        let mut stream = Stream::<AnyReader>::new(Box::new(input.reader(0)), margins, reading.chunk_size)?;
        stream.expected = input.size().filter(|&size| size > 0);
        if input.metadata.kind == FileKind::Live {
            stream.live = Some(Arc::clone(&input.file));
        }

        let can_tell = |head: &[u8]| reading.can_tell(head);
        let compression = reading.compression(stream.peek(HEAD_BYTES, can_tell));
        if let Some(compression) = compression {
            // The threads below read far ahead, which would be wasted on an archive that stays shut.
            if reading.shuts_archives() && input.size() > Some(MAP_FROM) && compression != Compression::Gzip {
                // The stream goes on from where the file stands, so this reader must not move it.
                let pinned = Input { origin: input.origin.or(Some(0)), ..input.clone() };
                if read_signature(Decompressor::new(pinned.reader(0), compression)).is_ok_and(|head| is_tar(&head)) {
                    return Ok(Opened::Shut(Container::Archive));
                }
            }
            // Reading ahead in a pipe would hold back the hits that have arrived.
            let threads = if stream.live.is_some() { 1 } else { crate::pipeline::workers::count(reading.threads) };
            stream = stream
                .layer(0, |compressed| Box::new(Decompressor::new(compressed, compression).on_threads(threads)))?;
            stream.peek(HEAD_BYTES, can_tell);
        }
        let is_stored_file =
            compression.is_none() && input.size().is_some() && input.origin.is_none_or(|origin| origin == 0);
        if reading.sees_container(stream.peeked()) {
            stream = match identify(stream, is_stored_file.then_some(input), reading, margins)? {
                Identified::Container(opened) => return Ok(opened),
                Identified::Other(stream) => stream,
            };
        }
        let is_archive = reading.sees_archive(stream.peeked());
        if is_archive && reading.shuts_archives() {
            return Ok(Opened::Shut(Container::Archive));
        } else if is_archive || reading.archives {
            let head = &stream.peeked()[..stream.peeked().len().min(HEAD_BYTES)];
            if let Some(zip) = is_stored_file.then(|| archive::zip_file(input, head)).flatten() {
                return Ok(Opened::Archive(zip));
            } else if is_archive {
                return Ok(Opened::Archive(Archive::Stream(stream.into_reader(0))));
            } else if !is_stored_file && archive::needs_probe(head) {
                match archive::probe(stream.into_reader(0)) {
                    Probed::Zip(bytes, outcome) => return outcome.map(|()| Opened::Archive(Archive::ZipFile(bytes))),
                    Probed::Other(reader) => stream = Stream::new(reader, margins, reading.chunk_size)?,
                }
                stream.peek(HEAD_BYTES, |_| false);
            }
        }
        let origin = if compression.is_some() { Origin::Derived } else { Origin::Stored(input) };
        Self::decoded(stream, reading, margins, origin)?.with_sequences(reading).map(Opened::Text)
    }

    /// Goes on from a stream whose head has been read.
    fn decoded(
        mut stream: Stream<AnyReader>,
        reading: &ReadOptions,
        margins: Margins,
        mut origin: Origin,
    ) -> io::Result<Self> {
        if let Some(most) = reading.max_bytes {
            let at_hand = stream.peeked().len();
            stream = stream.layer(0, |whole| Box::new(whole.take(most)))?;
            stream.peek(at_hand.min(HEAD_BYTES), |_| false);
            origin = Origin::Derived;
        }
        let TextForm { encoding, bom_len, is_decoded } = reading.form(stream.peeked());
        let mut first_nul = reading.first_nul(stream.peeked());
        if is_decoded {
            stream = stream.layer(bom_len, |encoded| Box::new(Decode::new(encoded, encoding)))?;
            stream.measure = Measure::of(encoding).unwrap_or(Measure::Bytes);
            first_nul = reading.first_nul(stream.peek(HEAD_BYTES, |_| true));
        } else if bom_len > 0 || reading.chunk_size.is_some() {
            // Reading the head again drops the mark, and cuts the head to the chunk size too.
            stream = stream.layer(bom_len, |plain| plain)?;
        }

        if reading.has_text_offsets {
            stream.offset = 0;
            stream.measure = Measure::Bytes;
        }
        let is_split = first_nul.is_some() && reading.splits_binary_at_nul;
        if is_split {
            stream = stream.layer(0, |text| Box::new(NulsAsNewlines(text)))?;
        }
        // Decompressing and decoding are slow enough to be worth a thread of their own.
        if let Origin::Stored(input) = origin
            && !is_decoded
            && !is_split
        {
            let skip = reading.start.saturating_sub(margins.before as u64);
            let can_seek = input.metadata.kind == FileKind::BlockDevice || input.size().is_some_and(|size| size > skip);
            if skip > HEAD_BYTES as u64 && can_seek {
                stream = Stream::<AnyReader>::new(Box::new(input.reader(skip)), margins, reading.chunk_size)?;
                stream.offset = skip;
                stream.start = margins.before;
            }
            stream.pace = reading.chunk_size.is_none().then(ReadPace::default);
        }
        let offsets_are_stored = matches!(origin, Origin::Stored(_))
            && Measure::of(encoding).is_some()
            && !(reading.has_text_offsets && (bom_len > 0 || is_decoded));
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

struct NulsAsNewlines(AnyReader);

impl Read for NulsAsNewlines {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(out)?;
        out[..count].iter_mut().for_each(|byte| *byte = if *byte == 0 { b'\n' } else { *byte });
        Ok(count)
    }
}

/// The error for a mapped file that lost bytes.
pub(crate) fn shrunk() -> io::Error {
    io::Error::other("the file shrank, or could not be read, during the search")
}
