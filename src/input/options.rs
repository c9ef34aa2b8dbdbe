//! How inputs are to be read, and what that makes of a file's first bytes.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};

use super::archive::{is_tar, is_zip};
use super::decode::may_become_bom;
use super::decompress::Compression;
use super::document::{is_compound_file, is_pdf};
use super::head::SIGNATURE_BYTES;
use crate::framing::sequences::Hold;

/// A file is binary if this many of its first bytes hold a NUL.
pub(crate) const HEAD_BYTES: usize = 32 << 10;
/// Below this, one read is quicker than a mapping.
pub(crate) const MAP_FROM: u64 = 256 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WhenToMap {
    Never,
    WhenLarge,
    Always,
}

/// A file whose text is not its bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Container {
    Archive,
    Document,
}

/// What becomes of an input that starts as an archive or a document does, unless all of its kind are asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Containers {
    AsBytes,
    /// The input is not searched, and is counted for a hint.
    Shut,
    Opened,
}

/// How inputs are to be read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ReadOptions {
    pub mapping: WhenToMap,
    pub chunk_size: Option<usize>,
    pub decompress: bool,
    /// Whether every archive is opened, a zip behind a prefix too.
    pub archives: bool,
    /// Whether every document is opened.
    pub documents: bool,
    pub containers: Containers,
    /// How many threads were asked for, which may then also decompress.
    pub threads: Option<usize>,
    /// The encoding of a text that has no byte-order mark.
    pub encoding: Option<&'static Encoding>,
    /// Whether a byte-order mark names the encoding, or is just bytes.
    pub honours_bom: bool,
    /// Whether a mark is believed even if the text has a U+0000.
    pub trusts_bom: bool,
    /// Whether a NUL ends a line, and so is no sign of a binary file.
    pub has_nul_lines: bool,
    /// Whether it matters that the head has a NUL.
    pub detects_binary: bool,
    /// How many bytes the head has.
    pub head_bytes: usize,
    /// Whether each NUL is read as a newline, if the head has one.
    pub splits_binary_at_nul: bool,
    /// Whether offsets count the decoded text, with no byte-order mark, rather than the file's bytes.
    pub has_text_offsets: bool,
    /// How much of a record a chunk must hold, if the text is FASTA or FASTQ.
    pub sequences: Option<Hold>,
    /// Nothing before this offset is needed, so a file that can seek may skip it.
    pub start: u64,
    /// An input ends after so many bytes, which are counted before they are decoded.
    pub max_bytes: Option<u64>,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            mapping: WhenToMap::WhenLarge,
            chunk_size: None,
            decompress: false,
            archives: false,
            documents: false,
            containers: Containers::AsBytes,
            threads: Some(1),
            encoding: None,
            honours_bom: true,
            trusts_bom: false,
            has_nul_lines: false,
            detects_binary: true,
            head_bytes: HEAD_BYTES,
            splits_binary_at_nul: false,
            has_text_offsets: false,
            sequences: None,
            start: 0,
            max_bytes: None,
        }
    }
}

/// What a file's first bytes say of its text.
#[derive(Clone, Copy)]
pub(crate) struct TextForm {
    pub encoding: &'static Encoding,
    pub bom_len: usize,
    /// UTF-8 is decoded only for the sake of replacing its invalid bytes.
    pub is_decoded: bool,
}

impl ReadOptions {
    /// A copy with mmap disabled, so that chunks end where their margins say.
    pub fn streamed(self) -> Self {
        Self { mapping: WhenToMap::Never, ..self }
    }

    pub(super) fn compression(&self, head: &[u8]) -> Option<Compression> {
        self.decompress.then(|| Compression::of(head)).flatten().filter(|_| !is_tar(head))
    }

    /// Whether a text that starts so is taken for an archive, open or shut.
    #[inline]
    pub(super) fn sees_archive(&self, head: &[u8]) -> bool {
        let head = &head[..head.len().min(HEAD_BYTES)];
        (self.archives || self.containers != Containers::AsBytes) && (is_tar(head) || is_zip(head))
    }

    /// Whether a text that starts so is opened as a document if it proves to be one.
    #[inline]
    pub(super) fn opens_document(&self, head: &[u8]) -> bool {
        // To a search of archives, an Office file is a zip.
        (self.documents || self.containers == Containers::Opened)
            && (is_pdf(head) || is_compound_file(head) || is_zip(head) && (self.documents || !self.archives))
    }

    /// Whether a text that starts so may be searched otherwise than as its bytes, or not at all.
    #[inline]
    pub fn sees_container(&self, head: &[u8]) -> bool {
        self.sees_archive(head) || self.opens_document(head) || self.containers == Containers::Shut && is_pdf(head)
    }

    /// Whether a small file is read from its start to its end in one piece, as lines.
    pub fn reads_whole_files(&self) -> bool {
        self.mapping != WhenToMap::Always
            && self.chunk_size.is_none()
            && self.start == 0
            && self.max_bytes.is_none()
            && self.sequences.is_none()
            && !self.archives
            && !self.documents
    }

    /// Whether the text of a file is its bytes, with nothing to open, decompress or decode.
    #[inline]
    pub fn takes_as_stored(&self, head: &[u8]) -> bool {
        matches!(self.form(head), TextForm { bom_len: 0, is_decoded: false, .. })
            && self.compression(head).is_none()
            && !self.sees_container(head)
    }

    pub(super) fn shuts_archives(&self) -> bool {
        !self.archives && self.containers == Containers::Shut
    }

    pub fn form(&self, head: &[u8]) -> TextForm {
        // A program may start with the two bytes of UTF-16's mark by chance.
        let is_text = || {
            self.trusts_bom || self.has_nul_lines || !head[..head.len().min(HEAD_BYTES)].as_chunks().0.contains(&[0, 0])
        };
        let marked =
            Encoding::for_bom(head).filter(|&(encoding, _)| self.honours_bom && (encoding == UTF_8 || is_text()));
        let (encoding, bom_len) = marked.unwrap_or((self.encoding.unwrap_or(UTF_8), 0));
        let replaces_invalid = self.has_text_offsets && self.encoding == Some(UTF_8);
        TextForm { encoding, bom_len, is_decoded: encoding != UTF_8 || replaces_invalid }
    }

    /// The text of a whole file that is at hand, in UTF-8 and with no byte-order mark.
    pub fn decode<'a>(&self, bytes: &'a [u8]) -> Cow<'a, [u8]> {
        let TextForm { encoding, bom_len, is_decoded } = self.form(bytes);
        match is_decoded {
            true => encoding.decode_without_bom_handling(&bytes[bom_len..]).0.into_owned().into_bytes().into(),
            false => bytes[bom_len..].into(),
        }
    }

    pub fn first_nul(&self, text: &[u8]) -> Option<u64> {
        let head = &text[..if self.detects_binary { text.len().min(self.head_bytes) } else { 0 }];
        memchr::memchr(0, head).map(|at| at as u64)
    }

    pub(super) fn can_tell(&self, head: &[u8]) -> bool {
        // A tar's first line end, if it has one, comes after the NUL that ends a name.
        let may_be_archive = head.len() < SIGNATURE_BYTES && (head.contains(&0) || !head.contains(&b'\n'));
        // Unasked, a live stream waits only if it looks like the start of a zip, or of a tar with its padded name.
        let starts_like_archive = || b"PK\x03\x04".starts_with(head) || memchr::memmem::find(head, b"\0\0").is_some();
        let may_become_document = || {
            let starts = [&b"%PDF-1.7"[..], b"%PDF-2.0", b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"];
            starts.iter().any(|start| head.len() < start.len() && start.starts_with(head))
        };
        !(may_be_archive && (self.archives || self.containers != Containers::AsBytes && starts_like_archive())
            || self.honours_bom && may_become_bom(head)
            || (self.documents || self.containers != Containers::AsBytes) && may_become_document()
            || self.decompress && Compression::is_undecided(head))
    }
}
