//! Builds and watches indexes. A search uses them without being asked.

// There is one store, and a folder for each kind. `docs/index-format.md` describes the files.
//
// An index lays its files end to end in one space of addresses, and cuts that space into segments.
// A segment never changes. A file that does is given new addresses, in a new segment.

mod blocks;
mod build;
pub(crate) mod changes;
#[cfg(any(test, fuzzing))]
pub(crate) mod fixture;
mod freshness;
pub(crate) mod info;
mod manage;
mod ngram;
pub(crate) mod options;
pub(crate) mod plan;
mod segment_reader;
pub(crate) mod spec;
mod steps;
mod store;
mod suffix;
mod summary;
mod tags;
#[cfg(test)]
mod tests;
mod texts;
pub(crate) mod watch;
mod words;
mod zone_map;

pub use build::BuildSummary;
pub(crate) use changes::WalkReason;
pub(crate) use freshness::Consulted;
pub use options::{BuildOptions, IndexOptions};
pub(crate) use options::{Freshness, IndexUse};
pub(crate) use plan::{
    Content, FilePlan, FinishedWalk, IndexChoice, IndexQuery, IndexedRange, Locator, Obstacle, OperandIndex, Padding,
    Planner, ReadPlan, RecordQuery, Walks, Wanted,
};
pub(crate) use spec::{IndexKind, IndexSpec};
pub use store::IndexDirectory;
pub use watch::{Stopper, Watcher};
pub(crate) use words::Collector;

/// A search skips, or reads, this many addresses at a time.
const BLOCK: usize = 16 << 10;
/// A segment also holds this many bytes of the next, so that it knows the matches that start near its end.
const TAIL: usize = 256;
