//! The compressed formats, and how each is known by its first bytes.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compression {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
    Lz4,
    Lzma,
    /// A frame that holds no data. Zstd and lz4 share them.
    Skippable,
}

/// The most bytes that it takes to tell a format.
pub(crate) const SIGNATURE_BYTES: usize = 14;

/// How each format begins. A `?` is a byte that [`Compression::has_sound_header`] looks at.
const SIGNATURES: [(Compression, &[u8]); 9] = [
    (Compression::Gzip, b"\x1f\x8b\x08"),
    (Compression::Zstd, b"\x28\xb5\x2f\xfd"),
    (Compression::Skippable, b"?\x2a\x4d\x18"),
    (Compression::Xz, b"\xfd7zXZ\0"),
    // "BZh" alone could be text, so the start of a first block, or of the end, is required too.
    (Compression::Bzip2, b"BZh?1AY&"),
    (Compression::Bzip2, b"BZh?\x17\x72\x45\x38"),
    (Compression::Lz4, b"\x04\x22\x4d\x18"),
    (Compression::Lz4, super::lz4::LEGACY_SIGNATURE),
    (Compression::Lzma, b"?\0???????????\0"),
];

fn agrees(signature: &[u8], head: &[u8]) -> bool {
    signature.iter().zip(head).all(|(&expected, &byte)| expected == b'?' || expected == byte)
}

/// Whether one half of bzip2's signature is there, and what follows is no text. Such a file must be an error.
fn is_damaged_bzip2(head: &[u8]) -> bool {
    let is_binary = |byte: &u8| *byte < b'\t';
    (matches!(head, [b'B', b'Z', b'h', b'1'..=b'9', ..]) || head.get(4..10) == Some(b"1AY&SY"))
        && head.iter().take(32).any(is_binary)
}

impl Compression {
    pub fn of(head: &[u8]) -> Option<Self> {
        let fits = |&(compression, signature): &(Self, &[u8])| {
            head.len() >= signature.len() && agrees(signature, head) && compression.has_sound_header(head)
        };
        let found = SIGNATURES.into_iter().find(fits).map(|(compression, _)| compression);
        found.or_else(|| is_damaged_bzip2(head).then_some(Self::Bzip2))
    }

    fn has_sound_header(self, head: &[u8]) -> bool {
        match self {
            Self::Skippable => head[0] >> 4 == 5,
            // LZMA has no signature, so its settings must be ones that the tools write.
            Self::Lzma => {
                let number = |bytes: &[u8]| bytes.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte));
                let settings = head[0];
                let window = number(&head[1..5]);
                let size = number(&head[5..13]);
                let is_round = window >= 4096 && (matches!(window >> window.trailing_zeros(), 1 | 3));
                let is_usual = settings == 0x5d && size < 1 << 38;
                settings < 225 && settings % 9 + settings / 9 % 5 <= 4 && is_round && (size == u64::MAX || is_usual)
            }
            _ => true,
        }
    }

    /// Whether more bytes could make `head` a signature. A line of text is never kept waiting.
    pub fn is_undecided(head: &[u8]) -> bool {
        head != b"\n" && SIGNATURES.iter().any(|(_, signature)| head.len() < signature.len() && agrees(signature, head))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd | Self::Skippable => "zstd",
            Self::Xz => "xz",
            Self::Bzip2 => "bzip2",
            Self::Lz4 => "lz4",
            Self::Lzma => "lzma",
        }
    }
}
