//! What the workers of one scan share.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use super::cancel::CancelToken;
use super::compiled::Compiled;
use super::events::Notice;
use super::inspector::{InputHead, Inspector};
use super::tasks::Piece;
use crate::index::{Doubt, IndexChoice, Planner};
use crate::input::Head;
use crate::walk::PathSpan;

/// How much input a search went through, and how long its serial stages took.
#[derive(Debug, Default)]
pub(crate) struct Stats {
    pub inputs: AtomicU64,
    pub read: AtomicU64,
    pub skipped: AtomicU64,
    pub merging: Stopwatch,
    pub writing: Stopwatch,
    /// Which indexes were used for the operands, or why none was.
    pub index_choices: Mutex<BTreeSet<IndexChoice>>,
    /// For the directories that were named, why no watcher was used, or `None` if one was.
    pub watcher_doubts: Mutex<BTreeSet<Option<Doubt>>>,
}

/// The time spent in a stage that only one thread can be in.
#[derive(Debug, Default)]
pub(crate) struct Stopwatch(AtomicU64);

impl Stopwatch {
    pub(super) fn time<T>(&self, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = work();
        self.0.fetch_add(started.elapsed().as_nanos() as u64, Ordering::Relaxed);
        result
    }

    pub fn total(&self) -> Duration {
        Duration::from_nanos(self.0.load(Ordering::Relaxed))
    }
}

/// The ways in which a caller follows, or stops, a search.
#[derive(Default)]
pub(crate) struct Observers<'a> {
    pub inspector: Option<&'a dyn Inspector>,
    pub progress: Option<indicatif::ProgressBar>,
    pub cancel: CancelToken,
    pub stats: Stats,
}

pub(super) struct Scan<'a> {
    pub compiled: &'a Compiled,
    pub planner: Planner,
    pub paths: &'a PathSpan,
    pub observers: &'a Observers<'a>,
    pub has_selected: AtomicBool,
}

impl Scan<'_> {
    pub fn inspect(&self, path: &[u8], is_inside: bool, head: Head) -> Option<Piece> {
        let has_selected = self.has_selected.load(Ordering::Relaxed);
        let hint = self.observers.inspector?.inspect(InputHead {
            head,
            selection: &self.compiled.selection,
            is_inside,
            has_selected,
        })?;
        Some(Piece::Ready(Notice::Hint(path.to_vec(), hint)))
    }
}
