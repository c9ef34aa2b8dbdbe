//! The start of an input, from which its format is told and hints are drawn.

use std::io::{self, Read};

use super::chunk::Chunk;

const SAMPLE_BYTES: usize = 64 << 10;
/// This many of a file's first bytes tell its format. A tar's header is the longest signature.
pub(crate) const SIGNATURE_BYTES: usize = 512;

/// A reader's first [`SIGNATURE_BYTES`], or all that it has.
pub(crate) fn read_signature(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut signature = Vec::with_capacity(SIGNATURE_BYTES);
    reader.take(SIGNATURE_BYTES as u64).read_to_end(&mut signature).map(|_| signature)
}

#[derive(Clone, Copy)]
pub(crate) struct Head<'a> {
    pub text: &'a [u8],
    /// Whether the input has no more.
    pub is_whole: bool,
}

impl<'a> Head<'a> {
    pub fn of(whole: &'a [u8]) -> Self {
        Self { text: &whole[..whole.len().min(SAMPLE_BYTES)], is_whole: whole.len() <= SAMPLE_BYTES }
    }
}

/// Puts a head together from chunks, which a slow pipe makes small.
pub(crate) struct HeadGatherer(Option<Vec<u8>>);

impl HeadGatherer {
    pub fn new(is_wanted: bool) -> Self {
        Self(is_wanted.then(Vec::new))
    }

    /// Takes the next chunk, and calls `inspect` if the head is then complete.
    pub fn add<T>(&mut self, chunk: &Chunk, inspect: impl FnOnce(Head) -> Option<T>) -> Option<T> {
        let mut gathered = self.0.take()?;
        let mut text = &chunk.text()[chunk.own.clone()];
        let is_complete = chunk.is_last || gathered.len() + text.len() > SAMPLE_BYTES;
        if !is_complete || !gathered.is_empty() {
            gathered.extend(&text[..text.len().min(SAMPLE_BYTES + 1)]);
            text = &gathered;
        }
        if is_complete {
            return inspect(Head::of(text));
        }
        self.0 = Some(gathered);
        None
    }
}
