//! Compressed inputs, read as their content.

mod codec;
mod intake;
mod lz4;
mod packing;

use std::io::{self, Read};

use self::codec::{Codec, Progress};
use self::intake::Intake;
pub(crate) use self::packing::Packing;
use self::packing::SIGNATURE_BYTES;

fn damaged(cause: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.to_string())
}

enum Member {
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
}

impl<R: Read> Unpack<R> {
    pub fn new(source: R, packing: Packing) -> Self {
        Self { intake: Intake::new(source), packing, member: None }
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
            Packing::Gzip => Box::new(flate2::Decompress::new_gzip(15)),
            Packing::Zstd => Box::new(codec::zstd()?),
            Packing::Xz => Box::new(liblzma::stream::Stream::new_stream_decoder(u64::MAX, 0)?),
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
        let (written, has_ended) = match &mut self.member {
            None => {
                let Some(packing) = self.next_packing()? else { return Ok(None) };
                self.packing = packing;
                self.member = self.start_member()?;
                (0, false)
            }
            Some(Member::Damaged(cause)) => return Err(damaged(cause)),
            Some(Member::Lz4(frame)) => frame.read(&mut self.intake, out).map(|written| (written, written == 0))?,
            Some(Member::Stepped(codec)) => {
                let Progress { read, written, ended } = codec.step(self.intake.at_hand(), out);
                self.intake.consume(read);
                if ended == Ok(false) && read + written == 0 && !self.intake.read_more()? {
                    return Err(io::ErrorKind::UnexpectedEof.into());
                }
                (written, ended.map_err(|cause| self.member = Some(Member::Damaged(cause))) == Ok(true))
            }
        };
        self.member.take_if(|_| has_ended);
        Ok(Some(written))
    }

    fn explain(&self, error: io::Error) -> io::Error {
        let name = self.packing.name();
        match error.kind() {
            io::ErrorKind::UnexpectedEof => io::Error::other(format!("the {name} data is cut short")),
            io::ErrorKind::InvalidData => io::Error::other(format!("the {name} data is damaged ({error})")),
            _ => error,
        }
    }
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
