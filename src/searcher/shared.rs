//! What all the stages of one scan share.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use super::inspector::{InputHead, Inspector};
use super::settings::Settings;
use super::tasks::Piece;
use crate::index::Planner;
use crate::input::{FileId, Head, Margins};
use crate::printer::Event;

/// How much input a search went through, and how long its serial stages took.
#[derive(Debug, Default)]
pub(crate) struct Stats {
    pub inputs: AtomicU64,
    pub read: AtomicU64,
    pub skipped: AtomicU64,
    pub merging: Stopwatch,
    pub writing: Stopwatch,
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

pub(super) struct Scan<'a> {
    pub settings: &'a Settings,
    pub planner: &'a Planner,
    pub inspector: Option<&'a dyn Inspector>,
    pub has_selected: AtomicBool,
    pub margins: Margins,
    /// The file that standard output goes to, if searching it could feed on its own results.
    pub output: Option<FileId>,
    pub stats: &'a Stats,
    pub progress: Option<indicatif::ProgressBar>,
}

impl Scan<'_> {
    pub fn inspect(&self, path: &[u8], is_inside: bool, head: Head) -> Option<Piece> {
        let selection = &self.settings.selection;
        let has_selected = self.has_selected.load(Ordering::Relaxed);
        let hint = self.inspector?.inspect(InputHead { head, selection, is_inside, has_selected })?;
        Some(Piece::Ready(Event::Hint(path.to_vec(), hint)))
    }
}
