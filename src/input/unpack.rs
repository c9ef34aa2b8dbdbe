//! Compressed inputs, known by their first bytes and read as their content.

use std::io::{self, BufRead, BufReader, Read};

use zstd::stream::raw::{InBuffer, Operation, OutBuffer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Packing {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
}

/// How each format begins. `None` is any byte.
const SIGNATURES: [(Packing, &[Option<u8>]); 6] = {
    const fn is(byte: u8) -> Option<u8> {
        Some(byte)
    }
    [
        (Packing::Gzip, &[is(0x1f), is(0x8b), is(8)]),
        (Packing::Zstd, &[is(0x28), is(0xb5), is(0x2f), is(0xfd)]),
        // The skippable frame that pzstd writes first.
        (Packing::Zstd, &[is(0x50), is(0x2a), is(0x4d), is(0x18)]),
        (Packing::Xz, &[is(0xfd), is(b'7'), is(b'z'), is(b'X'), is(b'Z'), is(0)]),
        // "BZh" alone could be text, so the start of a first block, or of the end, is required too.
        (Packing::Bzip2, &[is(b'B'), is(b'Z'), is(b'h'), None, is(b'1'), is(b'A'), is(b'Y'), is(b'&')]),
        (Packing::Bzip2, &[is(b'B'), is(b'Z'), is(b'h'), None, is(0x17), is(0x72), is(0x45), is(0x38)]),
    ]
};

fn agrees(signature: &[Option<u8>], head: &[u8]) -> bool {
    signature.iter().zip(head).all(|(expected, byte)| expected.is_none_or(|expected| expected == *byte))
}

impl Packing {
    pub fn of(head: &[u8]) -> Option<Self> {
        let fits = |signature: &[Option<u8>]| head.len() >= signature.len() && agrees(signature, head);
        SIGNATURES.iter().find(|(_, signature)| fits(signature)).map(|&(packing, _)| packing)
    }

    /// Whether more bytes could make `head` a signature.
    pub(super) fn is_undecided(head: &[u8]) -> bool {
        SIGNATURES.iter().any(|(_, signature)| head.len() < signature.len() && agrees(signature, head))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Xz => "xz",
            Self::Bzip2 => "bzip2",
        }
    }

    fn codec(self) -> io::Result<Box<dyn Codec>> {
        Ok(match self {
            Self::Gzip => Box::new(flate2::Decompress::new_gzip(15)),
            Self::Zstd => Box::new(zstd::stream::raw::Decoder::new()?),
            Self::Xz => Box::new(liblzma::stream::Stream::new_stream_decoder(u64::MAX, 0)?),
            Self::Bzip2 => Box::new(bzip2::Decompress::new(false)),
        })
    }
}

/// What one call of a decompressor did. The libraries' own readers drop the output of a call that
/// fails; this keeps it, so that no hit before the damage is lost.
struct Progress {
    read: usize,
    written: usize,
    /// Whether the member has ended, or what is wrong with it.
    ended: Result<bool, String>,
}

trait Codec: Send {
    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Progress;
}

/// Implements [`Codec`] for a decompressor that keeps totals, in the manner of zlib.
macro_rules! zlib_like {
    ($type:ty, $method:ident($($flag:expr)?), $end:pat) => {
        impl Codec for $type {
            fn step(&mut self, input: &[u8], output: &mut [u8]) -> Progress {
                let (read, written) = (self.total_in(), self.total_out());
                let status = self.$method(input, output, $($flag)?);
                Progress {
                    read: (self.total_in() - read) as usize,
                    written: (self.total_out() - written) as usize,
                    ended: status.map(|status| matches!(status, $end)).map_err(|error| error.to_string()),
                }
            }
        }
    };
}

zlib_like!(flate2::Decompress, decompress(flate2::FlushDecompress::None), flate2::Status::StreamEnd);
zlib_like!(liblzma::stream::Stream, process(liblzma::stream::Action::Run), liblzma::stream::Status::StreamEnd);
zlib_like!(bzip2::Decompress, decompress(), bzip2::Status::StreamEnd);

impl Codec for zstd::stream::raw::Decoder<'static> {
    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Progress {
        // zstd counts no output for a call that fails. A call with no input only hands over what is
        // decoded, and one with no room only decodes, so neither can lose any.
        let mut output = OutBuffer::around(output);
        let mut input = InBuffer::around(input);
        let mut hint = self.run(&mut InBuffer::around(&[]), &mut output);
        if output.pos() == 0 && hint.as_ref().is_ok_and(|&wanted| wanted != 0) && !input.src.is_empty() {
            hint = self.run(&mut input, &mut OutBuffer::around(&mut [][..]));
        }
        let ended = hint.map(|wanted| wanted == 0).map_err(|error| error.to_string());
        Progress { read: input.pos(), written: output.pos(), ended }
    }
}

/// Reads the members of a compressed stream, one after another.
pub(super) struct Unpack<R> {
    source: BufReader<R>,
    packing: Packing,
    /// `None` between members.
    codec: Option<Box<dyn Codec>>,
    fault: Option<String>,
}

impl<R: Read> Unpack<R> {
    pub fn new(source: R, packing: Packing) -> Self {
        Self { source: BufReader::with_capacity(128 << 10, source), packing, codec: None, fault: None }
    }

    /// Decompresses from the input at hand. `None` if it takes more input to get anywhere.
    fn step(&mut self, out: &mut [u8]) -> io::Result<Option<usize>> {
        let input = self.source.buffer();
        let Some(codec) = &mut self.codec else {
            // Tapes and archivers pad with zeros.
            let padding = input.iter().take_while(|&&byte| byte == 0).count();
            let has_member = padding < input.len();
            self.source.consume(padding);
            self.codec = has_member.then(|| self.packing.codec()).transpose()?;
            return Ok(has_member.then_some(0));
        };
        let Progress { read, written, ended } = codec.step(input, out);
        self.source.consume(read);
        match ended {
            Ok(true) => self.codec = None,
            Ok(false) if read + written == 0 => return Ok(None),
            Ok(false) => {}
            Err(cause) => self.fault = Some(format!("is damaged ({cause})")),
        }
        Ok(Some(written))
    }
}

impl<R: Read> Read for Unpack<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            if let Some(fault) = &self.fault {
                return Err(io::Error::other(format!("the {} data {fault}", self.packing.name())));
            }
            match self.step(out)? {
                Some(0) => {}
                Some(written) => return Ok(written),
                None if !self.source.buffer().is_empty() => self.fault = Some("is damaged".into()),
                None if !self.source.fill_buf()?.is_empty() => {}
                None if self.codec.is_none() => return Ok(0),
                None => self.fault = Some("is cut short".into()),
            }
        }
    }
}
