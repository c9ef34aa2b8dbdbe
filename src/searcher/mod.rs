//! Searches files, trees and streams. Every input becomes chunks, which are searched in parallel and merged in order.

mod api;
pub(crate) mod engines;
mod hints;
mod job;
mod merge;
mod open;
mod plan;
mod render;
mod scan;
mod search;
mod stages;
mod tasks;

pub use self::api::builder::SearcherBuilder;
pub use self::api::cancel::CancelToken;
pub use self::api::delivery::{Sink, Summary};
pub use self::api::events::{Counts, Event, InputEnd, InputInfo, SkipReason};
pub use self::api::files::{FileBatch, FilePath, list_files};
pub use self::api::item::{Function, Item, Line, LinePart, Occurrence, Place, Role, SequenceSite, ValueRow};
pub use self::api::iter::Lines;
pub use self::api::matches::{EnclosingFunction, LineMatch, OwnedMatch, Site};
pub use self::api::operand::Operand;
pub(crate) use self::api::operand::Target;
pub use self::api::searcher::Searcher;
pub use self::api::sink::ChunkSink;
pub use self::api::spans::MatchSpans;
pub use self::api::statistics::{ShardListing, Statistics};
pub use self::hints::Hint;
pub use self::merge::total::LeftOut;
pub use self::plan::resolve::BadPattern;
pub(crate) use self::render::replacing::Replacement;
pub use self::render::results::ChunkResults;
pub use self::render::values::{CountRow, ValueCounts};
