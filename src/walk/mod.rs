//! Which files a search takes. Directories are listed one at a time, so that a caller can walk a tree in parallel
//! and in a fixed order.

mod entry;
mod filter;
mod git;
mod globs;
mod listing;
mod order;
mod paths;
mod ripgrep;
mod rule_set;
mod rules;
mod shortlist;
mod tree;
mod types;

pub(crate) use self::entry::Entry;
pub(crate) use self::filter::{Observer, Skip};
#[cfg(all(feature = "cli", target_os = "linux"))]
pub(crate) use self::git::git_directory;
pub(crate) use self::globs::Verdict;
pub(crate) use self::listing::Unlisted;
pub(crate) use self::order::{PathSpan, order};
pub(crate) use self::paths::{Paths, join};
pub(crate) use self::ripgrep::{IgnoreOptions, Overrides};
pub(crate) use self::rules::{Acceptance, Ignore, Rules};
pub(crate) use self::shortlist::{Shortlist, affects_rules};
pub(crate) use self::tree::{FoundFile, Unreadable, all_files, loop_error, map_files, walk_files};
pub(crate) use self::types::{FileTypes, TypeChange};
pub(crate) use crate::input::Choice;
