//! Reads a file's own bytes in step with the text that a search decodes from them.

use std::fs::File;
use std::io::{BufRead, BufReader};

use encoding_rs::{Decoder, Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE};

use super::failure::Failure;
use crate::input::encoding_labels::Repertoire;
use crate::input::signs::container;
use crate::input::{HEAD_BYTES, ReadOptions, TextForm};

/// No byte of a file makes more bytes of UTF-8 than this, even with those that the decoder was holding back.
const MAX_GROWTH: u64 = 16;

/// Takes some bytes of the file, and the text that they stand for.
pub(super) type Visit<'a> = &'a mut dyn FnMut(&[u8], &[u8]) -> Result<(), Failure>;

pub(super) struct TextReader<'a> {
    file: BufReader<&'a File>,
    form: TextForm,
    repertoire: Repertoire,
    /// `None` if the bytes are the text.
    decoder: Option<Decoder>,
    decoded: Vec<u8>,
    /// How many bytes of text have been read.
    pub position: u64,
}

impl<'a> TextReader<'a> {
    pub fn new(file: &'a File, size: u64, reading: &ReadOptions, repertoire: Repertoire) -> Result<Self, Failure> {
        let mut file = BufReader::with_capacity(size.clamp(1, 8 * HEAD_BYTES as u64) as usize, file);
        let form = reading.form(file.fill_buf().map_err(Failure::Refused)?);
        if let Some(what) = container(file.buffer()) {
            return Err(Failure::Container(what));
        } else if form.encoding == ISO_2022_JP {
            return Err(Failure::refused(
                "ISO-2022-JP cannot be changed in place, since its bytes depend on those before them",
            ));
        }
        let decoder = form.is_decoded.then(|| form.encoding.new_decoder_without_bom_handling());
        Ok(Self { file, form, repertoire, decoder, decoded: Vec::new(), position: 0 })
    }

    /// Passes on the byte-order mark. A diff of UTF-8 must have it too, or it would not apply.
    pub fn read_mark(&mut self, visit: Visit) -> Result<(), Failure> {
        let mark = &self.file.buffer()[..self.form.bom_len];
        visit(mark, if self.form.encoding == UTF_8 { mark } else { b"" })?;
        self.file.consume(self.form.bom_len);
        Ok(())
    }

    /// Reads up to a position in the text, or with `None` to the end of the file.
    pub fn read_to(&mut self, end: Option<u64>, visit: Visit) -> Result<(), Failure> {
        while end.is_none_or(|end| self.position < end) {
            let wanted = end.map_or(u64::MAX, |end| end - self.position);
            let stored = self.file.fill_buf().map_err(Failure::Refused)?;
            let is_last = stored.is_empty();
            // Near the end, the decoder gets one byte at a time, so that it stops exactly there.
            let most = if self.decoder.is_some() { (wanted / MAX_GROWTH).max(1) } else { wanted };
            let stored = &stored[..most.min(stored.len() as u64) as usize];
            let text = match &mut self.decoder {
                None => stored,
                Some(decoder) => {
                    self.decoded
                        .resize(decoder.max_utf8_buffer_length(stored.len()).unwrap_or(0).max(self.decoded.len()), 0);
                    let (_, _, length, _) = decoder.decode_to_utf8(stored, &mut self.decoded, is_last);
                    &self.decoded[..length]
                }
            };
            visit(stored, text)?;
            self.position += text.len() as u64;
            let length = stored.len();
            self.file.consume(length);
            if is_last {
                break;
            }
        }
        match end {
            Some(end) if self.position < end => Err(Failure::changed()),
            Some(end) if self.position > end => Err(self.inexact()),
            _ => Ok(()),
        }
    }

    fn inexact(&self) -> Failure {
        Failure::refused(format!("a match does not lie between whole characters of {}", self.form.encoding.name()))
    }

    /// Checks that some bytes of the file, by themselves, are a match's text.
    pub fn check(&self, stored: &[u8], text: &[u8]) -> Result<(), Failure> {
        match self.decoder {
            None if stored != text => Err(Failure::changed()),
            Some(_) if self.form.encoding.decode_without_bom_handling(stored).0.as_bytes() != text => {
                Err(self.inexact())
            }
            _ => Ok(()),
        }
    }

    /// Sets `out` to a replacement as this file would store it.
    pub fn encode(&self, text: &[u8], out: &mut Vec<u8>) -> Result<(), Failure> {
        out.clear();
        let encoding = self.form.encoding;
        if encoding == UTF_8 {
            out.extend_from_slice(text);
            return Ok(());
        }
        let stored = str::from_utf8(text).ok().and_then(|text| encode(encoding, self.repertoire, text));
        let name = if self.repertoire == Repertoire::Whole { encoding.name() } else { "the file's encoding" };
        *out = stored.ok_or_else(|| Failure::refused(format!("the replacement cannot be written in {name}")))?;
        Ok(())
    }
}

fn encode(encoding: &'static Encoding, repertoire: Repertoire, text: &str) -> Option<Vec<u8>> {
    if encoding == UTF_16LE || encoding == UTF_16BE {
        let unit = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        return Some(text.encode_utf16().flat_map(unit).collect());
    }
    // Some encoders put a look-alike in place of a character that they lack, which reading it back shows.
    let stored = encoding.encode(text).0;
    let is_known =
        |letter: char| letter.is_ascii() || repertoire.has(&encoding.encode(letter.encode_utf8(&mut [0; 4])).0);
    (encoding.decode_without_bom_handling(&stored).0 == text && text.chars().all(is_known)).then(|| stored.into())
}
