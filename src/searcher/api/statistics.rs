//! The counts, times and hint of a search that is over.

use std::collections::BTreeSet;
use std::time::Duration;

use crate::Setting;
use crate::index::{FinishedWalk, IndexChoice, Obstacle, WalkReason};
use crate::searcher::hints::Hint;
use crate::searcher::merge::total::LeftOut;
use crate::searcher::render::values::ValueCounts;

/// Which part of the data a shard saw.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ShardListing {
    /// A hash of every input's name and size, which is equal in shards that saw the same files.
    pub hash: u64,
    /// Whether the shard's first file starts in an earlier one.
    pub continues_file: bool,
}

/// How a search went.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// How many inputs were read.
    pub inputs: u64,
    /// How many bytes were read.
    pub bytes_read: u64,
    /// How many bytes an index ruled out.
    pub bytes_skipped: u64,
    /// The time spent putting chunks in order, which one thread does at a time.
    pub merge_time: Duration,
    /// The time spent in [`ChunkSink::commit`](crate::searcher::ChunkSink::commit).
    pub write_time: Duration,
    /// The likeliest cause of missed matches, if the request asked for hints and there is one.
    pub hint: Option<Hint>,
    /// The listing that the shard was cut from, if the request was for a shard.
    pub shard: Option<ShardListing>,
    /// The counts, if the request had a key to count by.
    pub values: ValueCounts,
    /// What the limit for the whole search kept from being reported.
    pub left_out: LeftOut,
    #[doc(hidden)]
    pub walks: Vec<FinishedWalk>,
    pub(crate) time_layouts: Option<BTreeSet<String>>,
    pub(crate) index_choices: BTreeSet<IndexChoice>,
    /// For the directories that were named, why no watcher was used, or `None` if one was.
    pub(crate) walk_reasons: BTreeSet<Option<WalkReason>>,
}

fn joined(parts: impl Iterator<Item = String>, otherwise: &str) -> String {
    parts.reduce(|all, part| format!("{all}; {part}")).unwrap_or_else(|| otherwise.into())
}

impl Statistics {
    /// Which indexes were used, or why none was, in words.
    pub fn index_use(&self) -> String {
        let describe = |choice: &IndexChoice| match choice {
            Ok(index) => format!("{index}, which can rule out blocks"),
            Err(Obstacle::Disabled) => format!("none ({} was given)", Setting::NoIndex),
            Err(obstacle) => format!("none ({obstacle})"),
        };
        joined(self.index_choices.iter().map(describe), "none")
    }

    /// How the inputs spell their timestamps, and where, in words. `None` unless the search was one of logs.
    pub fn timestamps(&self) -> Option<String> {
        Some(joined(self.time_layouts.as_ref()?.iter().cloned(), "none were read"))
    }

    /// Whether a watcher was used, or why not, in words.
    pub fn watcher_use(&self) -> String {
        let describe =
            |reason: &Option<WalkReason>| reason.map_or("used".into(), |reason| format!("not used ({reason})"));
        // A directory with no watcher of its own may have had those below it.
        let is_told = |reason: &&Option<WalkReason>| {
            **reason != Some(WalkReason::NoWatcher) || !self.walk_reasons.contains(&None)
        };
        joined(self.walk_reasons.iter().filter(is_told).map(describe), "not used (no directory was walked)")
    }
}
