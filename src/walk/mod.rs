//! Which files a search takes. Directories are listed one at a time, so that a caller can walk a tree in parallel
//! and in a fixed order.

mod entry;
mod filter;
mod git;
mod globs;
mod listing;
mod options;
mod order;
mod paths;
mod protection;
mod ripgrep;
mod rule_set;
mod rules;
mod shortlist;
mod tree;
mod types;

pub(crate) use self::entry::Entry;
pub(crate) use self::filter::{Observer, Skip};
pub(crate) use self::protection::{Protection, TEMPORARY_PREFIX};
#[cfg(target_os = "linux")]
pub(crate) use self::shortlist::affects_rules;

pub(crate) use self::listing::Unlisted;
pub use self::options::{FileFilter, NameGlob};
pub(crate) use self::order::{PathSpan, order};
pub(crate) use self::paths::{Paths, join};
pub use self::ripgrep::IgnoreOptions;
pub(crate) use self::ripgrep::Overrides;
pub(crate) use self::rules::Rules;
pub use self::rules::{AppliesTo, Ignore};
pub(crate) use self::shortlist::Shortlist;
pub(crate) use self::tree::{FoundFile, Unreadable, all_files, loop_error, map_files, walk_files};
pub use self::types::TypeChange;
pub(crate) use crate::input::Choice;
