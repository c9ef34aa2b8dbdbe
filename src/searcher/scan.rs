//! What the workers of one scan share.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::api::cancel::CancelToken;
use super::api::statistics::{ShardListing, Statistics};
use super::hints::{Hint, HintFinder, InputHead, InputHint, Urgency};
use super::job::Job;
use super::merge::total::TotalLimit;
use super::open::git::BaseCommit;
use super::plan::compiled::Compiled;
use super::plan::config::Config;
use super::plan::log_plan::LogPlan;
use super::render::values::Tally;
use super::search::logs::LogNotes;
use super::tasks::Piece;
use crate::index::{IndexChoice, Planner, WalkReason, Walks};
use crate::input::Head;
use crate::walk::PathSpan;

/// The time spent in a stage that only one thread can be in.
#[derive(Debug, Default)]
pub(super) struct Stopwatch(AtomicU64);

impl Stopwatch {
    pub fn time<T>(&self, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = work();
        self.0.fetch_add(started.elapsed().as_nanos() as u64, Ordering::Relaxed);
        result
    }

    fn total(self) -> Duration {
        Duration::from_nanos(self.0.into_inner())
    }
}

/// What is noted in the course of a search, which for a shard is several scans.
#[derive(Default)]
pub(super) struct Observers<'a> {
    pub hints: Option<&'a HintFinder>,
    /// The first of the most urgent hints so far.
    pub hint: Mutex<Option<InputHint>>,
    pub cancel: CancelToken,
    pub logs: Option<(&'a Arc<LogPlan>, Arc<LogNotes>)>,
    pub tally: Option<Tally>,
    pub total: Option<Mutex<TotalLimit>>,
    pub has_selected: AtomicBool,
    pub has_failed: AtomicBool,
    /// Whether the sink wants no more.
    pub has_stopped: AtomicBool,
    /// The commit that files are compared with, if only changed lines are selected.
    pub base: Option<Arc<BaseCommit>>,
    pub inputs: AtomicU64,
    /// How many inputs came out of archives.
    pub members: AtomicU64,
    pub shut_archives: AtomicU64,
    pub shut_documents: AtomicU64,
    /// How many inputs have matches that were left out, because they are in no known language.
    pub other_languages: AtomicU64,
    pub read: AtomicU64,
    pub skipped: AtomicU64,
    pub merging: Stopwatch,
    pub writing: Stopwatch,
    pub index_choices: Mutex<BTreeSet<IndexChoice>>,
    pub walks: Walks,
    pub walk_reasons: Mutex<BTreeSet<Option<WalkReason>>>,
}

impl<'a> Observers<'a> {
    pub fn new(config: &'a Config, hints: Option<&'a HintFinder>, cancel: Option<CancelToken>) -> Self {
        Self {
            hints,
            cancel: cancel.unwrap_or_default(),
            logs: config.logs.as_ref().map(|plan| (plan, LogNotes::new(plan).into())),
            total: config.request.max_total.map(TotalLimit::new).map(Mutex::new),
            tally: config.values.clone().map(Tally::new),
            ..Self::default()
        }
    }

    pub fn is_over(&self) -> bool {
        self.has_stopped.load(Ordering::Relaxed) || self.cancel.is_cancelled()
    }

    pub fn offer_hint(&self, hint: InputHint) {
        let mut first = self.hint.lock().expect("no worker panics");
        if first.as_ref().is_none_or(|first| first.urgency < hint.urgency) {
            *first = Some(hint);
        }
    }

    pub fn into_statistics(self, shard: Option<ShardListing>) -> Statistics {
        // A shard with no match has missed nothing.
        let left_out = self.total.and_then(|total| total.into_inner().ok()).unwrap_or_default().left_out;
        let has_missed = !self.has_selected.into_inner() && left_out.count == 0 && shard.is_none();
        let about_input = self.hint.into_inner().unwrap_or_default();
        // If an input was misread, that is why it seemed to have no such times or fields.
        let is_misread = about_input.as_ref().is_some_and(|hint| hint.urgency == Urgency::Always);
        let about_input = about_input.filter(|hint| has_missed || hint.urgency == Urgency::Always).map(|due| due.hint);
        let about_needles = || self.hints.filter(|_| has_missed && !self.has_failed.into_inner())?.about_needles();
        let (archives, documents) = (self.shut_archives.into_inner(), self.shut_documents.into_inner());
        let about_shut = self.hints.and_then(|hints| hints.about_shut(archives, documents, has_missed));
        let about_languages = self.hints.and_then(|_| Hint::about_languages(self.other_languages.into_inner()));
        let about_shut = about_languages.map(|hint| hint.and(about_shut.clone())).or(about_shut);
        let logs = self.logs.as_ref();
        let about_logs = logs
            .filter(|_| has_missed && !is_misread && self.hints.is_some())
            .and_then(|(plan, notes)| notes.explain_miss(plan));
        Statistics {
            left_out,
            walks: self.walks.finish(),
            values: self.tally.map(Tally::finish).unwrap_or_default(),
            time_layouts: logs.map(|(_, notes)| notes.layouts.lock().expect("no worker is left").clone()),
            inputs: self.inputs.into_inner(),
            bytes_read: self.read.into_inner(),
            bytes_skipped: self.skipped.into_inner(),
            merge_time: self.merging.total(),
            write_time: self.writing.total(),
            hint: about_logs
                .map(Hint::about_search)
                .or(about_input)
                .or_else(about_needles)
                .map(|hint| hint.and(about_shut.clone()))
                .or(about_shut),
            shard,
            index_choices: self.index_choices.into_inner().unwrap_or_default(),
            walk_reasons: self.walk_reasons.into_inner().unwrap_or_default(),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Scan<'a> {
    pub compiled: &'a Compiled,
    pub planner: &'a Planner,
    pub paths: &'a PathSpan,
    pub observers: &'a Observers<'a>,
}

impl Scan<'_> {
    pub fn for_documents(self) -> Self {
        Self { compiled: self.compiled.for_documents.as_deref().unwrap_or(self.compiled), ..self }
    }

    /// The scan that a job was started by.
    pub fn of(self, job: &Job) -> Self {
        if job.info.sheets.is_some() { self.for_documents() } else { self }
    }

    pub fn inspect(&self, path: &[u8], is_inside: bool, head: Head) -> Option<Piece> {
        let has_selected = self.observers.has_selected.load(Ordering::Relaxed);
        let input = InputHead { path, head, selection: &self.compiled.selection, is_inside, has_selected };
        self.observers.hints?.inspect(input).map(Piece::Hint)
    }
}
