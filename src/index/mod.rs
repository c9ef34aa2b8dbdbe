//! Indexes: one store, and a folder for each kind. `docs/index-format.md` describes the files.
//!
//! An index lays its files end to end in one space of addresses, and cuts that space into segments.
//! A segment never changes. A file that does is given new addresses, in a new segment.

mod blocks;
mod build;
pub(crate) mod changes;
#[cfg(any(test, fuzzing))]
pub(crate) mod fixture;
mod freshness;
mod info;
mod ngram;
mod plan;
mod segment_reader;
mod spec;
mod steps;
mod store;
mod suffix;
mod summary;
mod tags;
#[cfg(test)]
mod tests;
mod watch;
mod words;

pub(crate) use build::{BuildJob, BuildSummary, build};
pub(crate) use changes::{Doubt, stop_watcher};
pub(crate) use freshness::{Consulted, Freshness};
pub(crate) use info::IndexInfo;
pub(crate) use plan::{
    Content, FilePlan, IndexChoice, IndexOptions, IndexQuery, IndexUse, IndexedRange, Locator, NoIndex, Obstacle,
    OperandIndex, Padding, Planner, ReadPlan, Wanted,
};
pub(crate) use spec::{IndexKind, IndexSpec};
pub(crate) use store::{IndexDirectory, IndexError, UpdatePolicy};
#[cfg(target_os = "linux")]
pub(crate) use watch::{WatchOptions, Watcher};
pub(crate) use words::Collector;

/// A search skips, or reads, this many addresses at a time.
const BLOCK: usize = 16 << 10;
/// A segment also holds this many bytes of the next, so that it knows the matches that start near its end.
const TAIL: usize = 256;
