//! Compressed inputs, read as their content.

mod ahead;
pub(super) mod background;
mod bzip2;
mod checkpoint;
mod codec;
mod compression;
mod gzip;
mod huffman;
mod inflate;
mod lz4;
mod peek_reader;
#[cfg(test)]
mod tests;

use std::io::{self, Read};

use self::ahead::Ahead;
use self::checkpoint::Checkpoints;
pub(crate) use self::checkpoint::{Checkpoint, Start, xz_checkpoints};
use self::codec::{Codec, CodecOutcome, damaged};
pub(crate) use self::compression::Compression;
use self::compression::SIGNATURE_BYTES;
use self::gzip::Gzip;
use self::inflate::Inflater;
use self::peek_reader::PeekReader;
use super::stream::AnyReader;

enum OpenMember {
    Bzip2(bzip2::Bzip2Stream),
    Gzip(Gzip),
    Stepped(Box<dyn Codec>),
    Lz4(Box<lz4::Frame>),
    /// The bytes before the damage have been handed over.
    Damaged(String),
}

/// Reads the members of a compressed stream, one after another.
pub(crate) struct Decompressor<R> {
    input: PeekReader<R>,
    /// The format of the latest member.
    compression: Compression,
    /// `None` between members.
    member: Option<OpenMember>,
    /// Kept from one gzip member for the next.
    spare: Option<Box<Inflater>>,
    threads: usize,
    ahead: Option<Ahead>,
    bzip2_ahead: bzip2::Speculation,
    written: u64,
    checkpoints: Option<Checkpoints>,
}

impl<R: Read> Decompressor<R> {
    pub fn new(source: R, compression: Compression) -> Self {
        Self {
            input: PeekReader::new(source),
            compression,
            member: None,
            spare: None,
            threads: 1,
            ahead: None,
            bzip2_ahead: bzip2::Speculation::default(),
            written: 0,
            checkpoints: None,
        }
    }

    /// Lets it read ahead, and decompress blocks and frames side by side.
    pub fn on_threads(self, threads: usize) -> Self {
        let decompressor: ahead::MakeReader =
            |compressed| Box::new(Decompressor::new(io::Cursor::new(compressed), Compression::Gzip));
        let ahead = (threads > 1).then(|| Ahead::new(threads, decompressor));
        Self { threads, ahead, bzip2_ahead: bzip2::Speculation::new(threads), ..self }
    }

    /// Makes it note checkpoints, about `spacing` decompressed bytes apart.
    pub fn noting_checkpoints(self, spacing: u64) -> Self {
        Self { checkpoints: Some(Checkpoints::new(spacing)), ..self }
    }

    /// The checkpoints noted since the last call.
    pub fn take_checkpoints(&mut self) -> Vec<Checkpoint> {
        self.checkpoints.as_mut().map(|checkpoints| std::mem::take(&mut checkpoints.noted)).unwrap_or_default()
    }

    fn offer_checkpoint(&mut self) {
        let Some(checkpoints) = &mut self.checkpoints else { return };
        match &self.member {
            None => checkpoints.offer(self.written, self.input.taken, Start::Member, &[]),
            Some(OpenMember::Gzip(gzip)) if let Some((bit, history)) = gzip.boundary() => {
                checkpoints.offer(self.written, self.input.taken, Start::DeflateBlock(bit), history);
            }
            Some(_) => {}
        }
    }

    /// The format of what follows. `None` at the end of the data.
    fn next_compression(&mut self) -> io::Result<Option<Compression>> {
        // Tapes and archivers pad with zeros.
        while self.input.peek(1)?.first() == Some(&0) && Compression::of(self.input.at_hand()).is_none() {
            self.input.consume(self.input.at_hand().iter().take_while(|&&byte| byte == 0).count());
        }
        let head = self.input.peek(SIGNATURE_BYTES)?;
        match Compression::of(head) {
            None if head.is_empty() => Ok(None),
            None if head.len() > 1 && Compression::is_undecided(head) => Err(io::ErrorKind::UnexpectedEof.into()),
            // The format's own tool passes over whatever follows the last member.
            None if self.compression == Compression::Bzip2 && !head.starts_with(b"BZh") => Ok(None),
            None => Err(damaged("other bytes follow it")),
            compression => Ok(compression),
        }
    }

    fn start_member(&mut self) -> io::Result<Option<OpenMember>> {
        let codec: Box<dyn Codec> = match self.compression {
            Compression::Gzip => {
                return Ok(Some(OpenMember::Gzip(Gzip::new(self.spare.take().unwrap_or_else(Inflater::new)))));
            }
            Compression::Zstd => Box::new(codec::zstd()?),
            Compression::Xz => codec::xz(self.threads)?,
            Compression::Lzma => Box::new(liblzma::stream::Stream::new_lzma_decoder(u64::MAX)?),
            Compression::Bzip2 => return Ok(Some(OpenMember::Bzip2(bzip2::Bzip2Stream::start(&mut self.input)?))),
            Compression::Lz4 => return Ok(Some(OpenMember::Lz4(lz4::Frame::start(&mut self.input)?.into()))),
            Compression::Skippable => {
                let size = self.input.number().and_then(|_signature| self.input.number())?;
                return self.input.take(size as usize, |_| {}).map(|()| None);
            }
        };
        Ok(Some(OpenMember::Stepped(codec)))
    }

    /// Gets on with the data. Gives how much it wrote, or `None` at the end.
    fn step(&mut self, out: &mut [u8]) -> io::Result<Option<usize>> {
        self.offer_checkpoint();
        let (written, has_ended) = match &mut self.member {
            None => {
                if let Some(ahead) = &mut self.ahead
                    && let written @ 1.. = ahead.read(&mut self.input, out)?
                {
                    return Ok(Some(written));
                }
                let Some(compression) = self.next_compression()? else { return Ok(None) };
                self.compression = compression;
                self.member = self.start_member()?;
                (0, false)
            }
            Some(OpenMember::Damaged(cause)) => return Err(codec::error_from(cause)),
            Some(OpenMember::Bzip2(stream)) => {
                stream.read(&mut self.input, &mut self.bzip2_ahead, out).map(|written| (written, written == 0))?
            }
            Some(OpenMember::Lz4(frame)) => frame.read(&mut self.input, out).map(|written| (written, written == 0))?,
            Some(OpenMember::Gzip(gzip)) => {
                let progress = gzip.step(self.input.at_hand(), out);
                self.account(progress)?
            }
            Some(OpenMember::Stepped(codec)) => {
                let progress = codec.step(self.input.at_hand(), out);
                self.account(progress)?
            }
        };
        if let Some(OpenMember::Gzip(gzip)) = self.member.take_if(|_| has_ended) {
            self.spare = Some(gzip.inflater);
        }
        self.written += written as u64;
        Ok(Some(written))
    }

    /// Takes note of a codec's step. Gives how much it wrote, and whether its member has ended.
    fn account(&mut self, CodecOutcome { read, written, ended }: CodecOutcome) -> io::Result<(usize, bool)> {
        self.input.consume(read);
        if ended == Ok(false) && read + written == 0 && !self.input.read_more()? {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        Ok((written, ended.map_err(|cause| self.member = Some(OpenMember::Damaged(cause))) == Ok(true)))
    }

    fn explain(&self, error: io::Error) -> io::Error {
        let name = self.compression.name();
        match error.kind() {
            io::ErrorKind::UnexpectedEof => io::Error::other(format!("the {name} data is cut short")),
            io::ErrorKind::InvalidData => io::Error::other(format!("the {name} data is damaged ({error})")),
            io::ErrorKind::OutOfMemory => io::Error::other(format!("out of memory for the window of the {name} data")),
            io::ErrorKind::Unsupported => io::Error::other(format!(
                "the {name} data needs a dictionary, window or filter that is not supported ({error})"
            )),
            _ => error,
        }
    }
}

/// The decompressed bytes from a checkpoint on, given the compressed ones.
pub(crate) fn resume(checkpoint: &Checkpoint, compressed: impl Read + Send + 'static) -> io::Result<AnyReader> {
    Ok(match checkpoint.start {
        Start::Member => Box::new(Decompressor::new(compressed, Compression::Gzip)),
        Start::XzBlock => {
            Box::new(Decompressor::new(io::Cursor::new(checkpoint.state.clone()).chain(compressed), Compression::Xz))
        }
        Start::DeflateBlock(_) if checkpoint.state.len() > inflate::HISTORY => {
            return Err(damaged("its index is damaged"));
        }
        Start::DeflateBlock(bit) => {
            let member = Some(OpenMember::Gzip(Gzip::bare(bit, &checkpoint.state)));
            Box::new(Decompressor { member, ..Decompressor::new(compressed, Compression::Gzip) })
        }
    })
}

impl<R: Read> Read for Decompressor<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while !out.is_empty() {
            match self.step(out).map_err(|error| self.explain(error))? {
                Some(0) => {}
                written => return Ok(written.unwrap_or(0)),
            }
        }
        Ok(0)
    }
}
