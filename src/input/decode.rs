//! Text in other encodings, read as UTF-8.

use std::io::{self, BufRead, BufReader, Read};

use encoding_rs::{CoderResult, Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};

pub(crate) const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";

/// How many bytes of the file a piece of its decoded text stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    /// The text is the file.
    Bytes,
    /// One byte for each character.
    Characters,
    /// Two bytes for each UTF-16 code unit.
    Utf16,
}

impl Measure {
    /// `None` for an encoding such as Shift_JIS, where the text does not tell how long its bytes were.
    pub fn of(encoding: &'static Encoding) -> Option<Self> {
        if encoding == UTF_8 {
            Some(Self::Bytes)
        } else if encoding == UTF_16LE || encoding == UTF_16BE {
            Some(Self::Utf16)
        } else {
            encoding.is_single_byte().then_some(Self::Characters)
        }
    }

    /// A character's whole weight is on its first byte.
    #[inline]
    fn weight(self, byte: u8) -> u8 {
        let starts_character = u8::from(byte & 0xc0 != 0x80);
        match self {
            Self::Bytes => 1,
            Self::Characters => starts_character,
            Self::Utf16 => 2 * (starts_character + u8::from(byte >= 0xf0)),
        }
    }

    #[inline]
    pub fn stored_len(self, text: &[u8]) -> u64 {
        if self == Self::Bytes {
            return text.len() as u64;
        }
        // Sums that fit in a byte are vectorised best.
        text.chunks(32).map(|bytes| u64::from(bytes.iter().map(|&byte| self.weight(byte)).sum::<u8>())).sum()
    }

    /// How much of `text` starts within its first `stored` bytes of file. More than all, if the file goes on.
    pub fn text_len(self, text: &[u8], stored: u64) -> usize {
        if self == Self::Bytes {
            return usize::try_from(stored).unwrap_or(usize::MAX);
        }
        let mut sum = 0;
        let beyond = text.iter().position(|&byte| {
            let is_beyond = sum >= stored && self.weight(byte) > 0;
            sum += u64::from(self.weight(byte));
            is_beyond
        });
        beyond.unwrap_or(if sum >= stored { text.len() } else { usize::MAX })
    }
}

/// Whether more bytes could make `head` a byte-order mark.
pub(super) fn may_become_bom(head: &[u8]) -> bool {
    [UTF8_BOM, b"\xff\xfe", b"\xfe\xff"].iter().any(|mark| mark.len() > head.len() && mark.starts_with(head))
}

/// Reads text in some encoding as UTF-8. Bytes that are not valid become U+FFFD.
///
/// `encoding_rs_io` gives only three bytes at first, which on a live pipe would be all that the test for a binary file sees.
pub(super) struct Decode<R> {
    source: BufReader<R>,
    decoder: Decoder,
    decoded: Box<[u8]>,
    unread: std::ops::Range<usize>,
    finished: bool,
}

impl<R: Read> Decode<R> {
    pub fn new(source: R, encoding: &'static Encoding) -> Self {
        Self {
            source: BufReader::with_capacity(64 << 10, source),
            decoder: encoding.new_decoder_without_bom_handling(),
            decoded: vec![0; 64 << 10].into(),
            unread: 0..0,
            finished: false,
        }
    }
}

impl<R: Read> Read for Decode<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.unread.is_empty() && !self.finished {
            let input = self.source.fill_buf()?;
            let is_end = input.is_empty();
            let (result, read, written, _) = self.decoder.decode_to_utf8(input, &mut self.decoded, is_end);
            self.source.consume(read);
            self.unread = 0..written;
            self.finished = is_end && result == CoderResult::InputEmpty;
        }
        let count = (&self.decoded[self.unread.clone()]).read(out)?;
        self.unread.start += count;
        Ok(count)
    }
}
