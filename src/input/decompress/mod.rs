//! Compressed inputs, read as their content.

mod ahead;
mod codec;
mod gzip;
mod huffman;
mod inflate;
mod intake;
mod lz4;
mod packing;
mod restart;
#[cfg(test)]
mod tests;

use std::io::{self, Read};

use self::ahead::Ahead;
use self::codec::{Codec, Progress};
use self::gzip::Gzip;
use self::inflate::Inflater;
use self::intake::Intake;
pub(crate) use self::packing::Packing;
use self::packing::SIGNATURE_BYTES;
use self::restart::Restarts;
pub(crate) use self::restart::{Restart, Start, xz_restarts};
use super::stream::AnyReader;

fn damaged(cause: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.to_string())
}

enum Member {
    Gzip(Gzip),
    Stepped(Box<dyn Codec>),
    Lz4(Box<lz4::Frame>),
    /// The bytes before the damage have been handed over.
    Damaged(String),
}

/// Reads the members of a compressed stream, one after another.
pub(crate) struct Unpack<R> {
    intake: Intake<R>,
    /// The format of the latest member.
    packing: Packing,
    /// `None` between members.
    member: Option<Member>,
    /// Kept from one gzip member for the next.
    spare: Option<Box<Inflater>>,
    threads: usize,
    ahead: Option<Ahead>,
    written: u64,
    restarts: Option<Restarts>,
}

impl<R: Read> Unpack<R> {
    pub fn new(source: R, packing: Packing) -> Self {
        Self {
            intake: Intake::new(source),
            packing,
            member: None,
            spare: None,
            threads: 1,
            ahead: None,
            written: 0,
            restarts: None,
        }
    }

    /// Lets it read ahead, and unpack blocks and frames side by side.
    pub fn on_threads(self, threads: usize) -> Self {
        let unpacker: ahead::Unpacker = |packed| Box::new(Unpack::new(io::Cursor::new(packed), Packing::Gzip));
        Self { threads, ahead: (threads > 1).then(|| Ahead::new(threads, unpacker)), ..self }
    }

    /// Makes it note restart points, about `spacing` unpacked bytes apart.
    pub fn noting_restarts(self, spacing: u64) -> Self {
        Self { restarts: Some(Restarts::new(spacing)), ..self }
    }

    /// Those noted since the last call.
    pub fn take_restarts(&mut self) -> Vec<Restart> {
        self.restarts.as_mut().map(|restarts| std::mem::take(&mut restarts.noted)).unwrap_or_default()
    }

    fn offer_restart(&mut self) {
        let Some(restarts) = &mut self.restarts else { return };
        match &self.member {
            None => restarts.offer(self.written, self.intake.taken, Start::Member, &[]),
            Some(Member::Gzip(gzip)) if let Some((bit, history)) = gzip.boundary() => {
                restarts.offer(self.written, self.intake.taken, Start::DeflateBlock(bit), history);
            }
            Some(_) => {}
        }
    }

    /// The format of what follows. `None` at the end of the data.
    fn next_packing(&mut self) -> io::Result<Option<Packing>> {
        // Tapes and archivers pad with zeros.
        while self.intake.peek(1)?.first() == Some(&0) && Packing::of(self.intake.at_hand()).is_none() {
            self.intake.consume(self.intake.at_hand().iter().take_while(|&&byte| byte == 0).count());
        }
        let head = self.intake.peek(SIGNATURE_BYTES)?;
        match Packing::of(head) {
            None if head.is_empty() => Ok(None),
            None if head.len() > 1 && Packing::is_undecided(head) => Err(io::ErrorKind::UnexpectedEof.into()),
            // Its own tool passes over whatever follows the last member.
            None if self.packing == Packing::Bzip2 && !head.starts_with(b"BZh") => Ok(None),
            None => Err(damaged("other bytes follow it")),
            packing => Ok(packing),
        }
    }

    fn start_member(&mut self) -> io::Result<Option<Member>> {
        let codec: Box<dyn Codec> = match self.packing {
            Packing::Gzip => return Ok(Some(Member::Gzip(Gzip::new(self.spare.take().unwrap_or_else(Inflater::new))))),
            Packing::Zstd => Box::new(codec::zstd()?),
            Packing::Xz => codec::xz(self.threads)?,
            Packing::Lzma => Box::new(liblzma::stream::Stream::new_lzma_decoder(u64::MAX)?),
            Packing::Bzip2 => Box::new(bzip2::Decompress::new(false)),
            Packing::Lz4 => return Ok(Some(Member::Lz4(lz4::Frame::start(&mut self.intake)?.into()))),
            Packing::Skippable => {
                let size = self.intake.number().and_then(|_signature| self.intake.number())?;
                return self.intake.take(size as usize, |_| {}).map(|()| None);
            }
        };
        Ok(Some(Member::Stepped(codec)))
    }

    /// Gets on with the data. Gives how much it wrote, or `None` at the end.
    fn step(&mut self, out: &mut [u8]) -> io::Result<Option<usize>> {
        self.offer_restart();
        let (written, has_ended) = match &mut self.member {
            None => {
                if let Some(ahead) = &mut self.ahead
                    && let written @ 1.. = ahead.read(&mut self.intake, out)?
                {
                    return Ok(Some(written));
                }
                let Some(packing) = self.next_packing()? else { return Ok(None) };
                self.packing = packing;
                self.member = self.start_member()?;
                (0, false)
            }
            Some(Member::Damaged(cause)) => return Err(codec::error_from(cause)),
            Some(Member::Lz4(frame)) => frame.read(&mut self.intake, out).map(|written| (written, written == 0))?,
            Some(Member::Gzip(gzip)) => {
                let progress = gzip.step(self.intake.at_hand(), out);
                self.account(progress)?
            }
            Some(Member::Stepped(codec)) => {
                let progress = codec.step(self.intake.at_hand(), out);
                self.account(progress)?
            }
        };
        if let Some(Member::Gzip(gzip)) = self.member.take_if(|_| has_ended) {
            self.spare = Some(gzip.inflater);
        }
        self.written += written as u64;
        Ok(Some(written))
    }

    /// Takes note of a codec's step. Gives how much it wrote, and whether its member has ended.
    fn account(&mut self, Progress { read, written, ended }: Progress) -> io::Result<(usize, bool)> {
        self.intake.consume(read);
        if ended == Ok(false) && read + written == 0 && !self.intake.read_more()? {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        Ok((written, ended.map_err(|cause| self.member = Some(Member::Damaged(cause))) == Ok(true)))
    }

    fn explain(&self, error: io::Error) -> io::Error {
        let name = self.packing.name();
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

/// The unpacked bytes from a restart point on, given the packed ones.
pub(crate) fn resume(restart: &Restart, packed: impl Read + Send + 'static) -> io::Result<AnyReader> {
    Ok(match restart.start {
        Start::Member => Box::new(Unpack::new(packed, Packing::Gzip)),
        Start::XzBlock => Box::new(Unpack::new(io::Cursor::new(restart.state.clone()).chain(packed), Packing::Xz)),
        Start::DeflateBlock(_) if restart.state.len() > inflate::HISTORY => {
            return Err(damaged("its index is damaged"));
        }
        Start::DeflateBlock(bit) => {
            let member = Some(Member::Gzip(Gzip::bare(bit, &restart.state)));
            Box::new(Unpack { member, ..Unpack::new(packed, Packing::Gzip) })
        }
    })
}

impl<R: Read> Read for Unpack<R> {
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
