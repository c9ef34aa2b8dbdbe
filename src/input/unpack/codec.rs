//! One face for the decompressors that take their input in any pieces.

use std::io;

use zstd::stream::raw::{DParameter, InBuffer, Operation, OutBuffer};

/// What one call of a decompressor did. The libraries' own readers drop the output of a call that
/// fails; this keeps it, so that no hit before the damage is lost.
pub(super) struct Progress {
    pub read: usize,
    pub written: usize,
    /// Whether the member has ended, or what is wrong with it.
    pub ended: Result<bool, String>,
}

pub(super) trait Codec: Send {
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

/// A decoder that takes every window that `zstd --long` can write.
pub(super) fn zstd() -> io::Result<zstd::stream::raw::Decoder<'static>> {
    let mut decoder = zstd::stream::raw::Decoder::new()?;
    decoder.set_parameter(DParameter::WindowLogMax(if usize::BITS == 32 { 30 } else { 31 }))?;
    Ok(decoder)
}
