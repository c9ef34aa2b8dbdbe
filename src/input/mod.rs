//! Paths to bytes: mapping, streaming, decompressing and decoding.

mod archive;
mod buffer;
mod chunk;
pub(crate) mod decode;
mod decompress;
mod document;
pub(crate) mod encoding_labels;
mod file;
mod head;
pub(crate) mod misread;
mod options;
mod pace;
mod places;
mod regions;
pub(crate) mod signs;
mod source;
mod stream;

pub(crate) use crate::sys::{FileId, FileKind, FileVersion, Metadata};
#[cfg(feature = "documents")]
pub(crate) use archive::Zip;
pub(crate) use archive::{Choice, Member, Members, Next, is_tar, is_zip};
pub(crate) use chunk::{Chunk, Offsets};
#[cfg(any(test, fuzzing))]
pub(crate) use decompress::resume;
pub(crate) use decompress::{Checkpoint, Compression, Decompressor, Start, xz_checkpoints};
#[cfg(feature = "documents")]
pub(crate) use document::MAX_DOCUMENT_BYTES;
pub(crate) use document::{StoredDocument, is_compound_file, is_pdf};
pub(crate) use file::{FileReader, Input};
pub(crate) use head::{Head, HeadGatherer, SIGNATURE_BYTES, read_signature};
pub(crate) use options::{Container, Containers, HEAD_BYTES, MAP_FROM, ReadOptions, TextForm, WhenToMap};
pub(crate) use places::{Mark, Places};
pub use places::{Part, Place};
pub(crate) use regions::{CheckpointSpan, DecompressionPlan, Region, Regions};
pub(crate) use source::{Body, Opened, Source, shrunk};
pub(crate) use stream::{AnyReader, Margins, Stream, Wait};
