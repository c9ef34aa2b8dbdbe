//! From operands to named streams of text: files, commands, archives, documents and git's blobs.

pub(crate) mod candidate_ranges;
mod containers;
mod directories;
pub(crate) mod documents;
pub(crate) mod file_order;
pub(crate) mod git;
pub(crate) mod holes;
pub(crate) mod opener;
pub(crate) mod preprocess;
pub(crate) mod shards;
mod small_files;
pub(crate) mod start;
pub(crate) mod text;
