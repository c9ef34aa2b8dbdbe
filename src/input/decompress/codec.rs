//! One trait for the streaming decompressors.

use std::io;

use zstd::stream::raw::{DParameter, InBuffer, Operation, OutBuffer};

use crate::sys::Reservation;

/// What one call of a decompressor did. The libraries' own readers drop the output of a call that
/// fails; this keeps it, so that no hit before the damage is lost.
pub(super) struct CodecOutcome {
    pub read: usize,
    pub written: usize,
    /// Whether the member has ended, or what is wrong with it.
    pub ended: Result<bool, String>,
}

pub(super) trait Codec: Send {
    fn step(&mut self, input: &[u8], output: &mut [u8]) -> CodecOutcome;
}

pub(super) fn damaged(cause: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.to_string())
}

impl Codec for liblzma::stream::Stream {
    fn step(&mut self, input: &[u8], output: &mut [u8]) -> CodecOutcome {
        let (read, written) = (self.total_in(), self.total_out());
        let status = self.process(input, output, liblzma::stream::Action::Run);
        CodecOutcome {
            read: (self.total_in() - read) as usize,
            written: (self.total_out() - written) as usize,
            ended: status.map(|status| status == liblzma::stream::Status::StreamEnd).map_err(|error| error.to_string()),
        }
    }
}

impl Codec for zstd::stream::raw::Decoder<'static> {
    fn step(&mut self, input: &[u8], output: &mut [u8]) -> CodecOutcome {
        // zstd counts no output for a call that fails. A call with no input only hands over what is
        // decoded, and one with no room only decodes, so neither can lose any.
        let mut output = OutBuffer::around(output);
        let mut input = InBuffer::around(input);
        let mut hint = self.run(&mut InBuffer::around(&[]), &mut output);
        if output.pos() == 0 && hint.as_ref().is_ok_and(|&wanted| wanted != 0) && !input.src.is_empty() {
            hint = self.run(&mut input, &mut OutBuffer::around(&mut [][..]));
            // Until the last block has been handed over, zstd leaves the frame's last byte unread.
            if hint.as_ref().is_ok_and(|&wanted| wanted != 0) {
                hint = self.run(&mut InBuffer::around(&[]), &mut output);
            }
        }
        let ended = hint.map(|wanted| wanted == 0).map_err(|error| error.to_string());
        CodecOutcome { read: input.pos(), written: output.pos(), ended }
    }
}

/// Sorts a decompressor's message by its cause, since the libraries give no common error codes.
pub(super) fn error_from(message: &str) -> io::Error {
    let mentions = |words: &[&str]| words.iter().any(|word| message.to_ascii_lowercase().contains(word));
    let kind = if mentions(&["requires too much memory", "dictionary mismatch", "invalid options", "unsupported"]) {
        io::ErrorKind::Unsupported
    } else if mentions(&["memory"]) {
        io::ErrorKind::OutOfMemory
    } else {
        io::ErrorKind::InvalidData
    };
    io::Error::new(kind, message)
}

/// A decoder that takes every window that `zstd --long` can write.
pub(super) fn zstd() -> io::Result<zstd::stream::raw::Decoder<'static>> {
    let mut decoder = zstd::stream::raw::Decoder::new()?;
    decoder.set_parameter(DParameter::WindowLogMax(if usize::BITS == 32 { 30 } else { 31 }))?;
    Ok(decoder)
}

/// An xz decoder. Blocks that say how large they are go to several threads.
pub(super) fn xz(threads: usize) -> io::Result<Box<dyn Codec>> {
    /// Past this much for the blocks under way, it uses fewer.
    const MEMORY_BYTES: u64 = 256 << 20;
    match Reservation::for_mapping(MEMORY_BYTES).filter(|_| threads > 1) {
        Some(_memory) => {
            let mut builder = liblzma::stream::MtStreamBuilder::new();
            let stream =
                builder.threads(threads as u32).memlimit_threading(MEMORY_BYTES).memlimit_stop(u64::MAX).decoder()?;
            Ok(Box::new(ThreadedXz { stream, _memory }))
        }
        None => Ok(Box::new(liblzma::stream::Stream::new_stream_decoder(u64::MAX, 0)?)),
    }
}

struct ThreadedXz {
    stream: liblzma::stream::Stream,
    _memory: Reservation,
}

impl Codec for ThreadedXz {
    /// Just after it has filled the output, it does not wait for its threads, so one idle call proves nothing.
    fn step(&mut self, input: &[u8], output: &mut [u8]) -> CodecOutcome {
        match self.stream.step(input, output) {
            CodecOutcome { read: 0, written: 0, ended: Ok(false) } => self.stream.step(input, output),
            progress => progress,
        }
    }
}
