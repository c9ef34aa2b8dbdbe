//! Paths to bytes: walking, mapping, streaming, unpacking and decoding.

mod archive;
mod buffer;
mod chunk;
pub(crate) mod decode;
pub(crate) mod encoding_labels;
mod file;
mod git;
mod globs;
mod head;
mod pace;
mod regions;
pub(crate) mod sequences;
mod source;
mod stream;
mod types;
mod unpack;
pub(crate) mod walk;

pub(crate) use crate::sys::{FileId, FileKind, Stamp, Status};
pub(crate) use archive::{Member, Members, Next, is_tar, is_zip};
pub(crate) use chunk::{Chunk, Offsets};
pub(crate) use file::{FileReader, Input};
pub(crate) use globs::{Choice, Verdict};
pub(crate) use head::{Head, HeadGatherer};
pub(crate) use regions::{Region, Regions, Unpacking};
pub(crate) use source::{Body, HEAD_BYTES, Mapping, Opened, Reading, Source, shrunk};
pub(crate) use stream::{AnyReader, Margins, Stream, Wait};
pub(crate) use types::FileTypes;
#[cfg(any(test, fuzzing))]
pub(crate) use unpack::resume;
pub(crate) use unpack::{Packing, Restart, Start, Unpack, xz_restarts};
