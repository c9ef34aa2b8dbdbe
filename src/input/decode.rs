//! Text in other encodings, read as UTF-8.

use std::io::{BufReader, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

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

/// Reads text in some encoding as UTF-8, without that encoding's byte-order mark. Bytes that are not valid become U+FFFD.
pub(super) fn as_utf8(encoded: impl Read, encoding: &'static Encoding) -> impl Read {
    let decoder =
        DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(BufReader::with_capacity(64 << 10, encoded));
    // The crate cuts the last character short if it is asked for fewer than four bytes.
    BufReader::with_capacity(64 << 10, decoder)
}
