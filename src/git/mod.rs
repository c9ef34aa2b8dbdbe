//! Reads git repositories. Nothing in one is written, and none of its programs is run.

mod commit;
mod delta;
mod delta_order;
mod directories;
mod errors;
mod graph;
mod objects;
mod references;
mod reftable;
mod repository;
mod revisions;
mod settings;
mod trees;

pub(crate) use gix_hash::ObjectId;

pub use self::commit::Commit;
pub(crate) use self::delta::Copied;
pub(crate) use self::delta_order::OrderedBlob;
pub(crate) use self::directories::{common_directory, git_directory, pointer};
pub(crate) use self::errors::unreadable;
pub(crate) use self::graph::{DateOrder, WalkedCommit};
pub(crate) use self::objects::Objects;
pub(crate) use self::repository::Repository;
pub(crate) use self::settings::GitConfig;
pub(crate) use self::trees::{ChangedFile, EntryKind, PathEntry};
