//! Paths to bytes: mapping, streaming, decompressing and decoding.

mod archive;
mod buffer;
mod chunk;
pub(crate) mod decode;
mod decompress;
pub(crate) mod encoding_labels;
mod file;
mod head;
pub(crate) mod misread;
mod pace;
mod regions;
pub(crate) mod signs;
mod source;
mod stream;

pub(crate) use crate::sys::{FileId, FileKind, FileVersion, Metadata};
pub(crate) use archive::{Choice, Member, Members, Next, is_tar, is_zip};
pub(crate) use chunk::{Chunk, Offsets};
#[cfg(any(test, fuzzing))]
pub(crate) use decompress::resume;
pub(crate) use decompress::{Checkpoint, Compression, Decompressor, Start, xz_checkpoints};
pub(crate) use file::{FileReader, Input};
pub(crate) use head::{Head, HeadGatherer};
pub(crate) use regions::{DecompressionPlan, Region, Regions, Section};
pub(crate) use source::{Body, Containers, HEAD_BYTES, Mapping, Opened, ReadOptions, Source, TextForm, shrunk};
pub(crate) use stream::{AnyReader, Margins, Stream, Wait};
