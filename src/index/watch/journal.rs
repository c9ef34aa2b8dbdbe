//! What has changed since the index was built.

use std::time::{Duration, Instant};

use super::schedule::{CHECK_PERIOD, QUIET, Schedule};
use crate::index::changes::{Changes, Suspect, WalkReason};
use crate::index::store::Generation;

/// With more changed paths than this, a search is as quick to check them all.
const MAX_CHANGED: usize = 100_000;
/// A search that opened the catalogue before an update replaced it asks within this time.
const GRACE: Duration = Duration::from_secs(2);

/// Numbers the events, so that an update knows which came before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Sequence(u64);

/// What an event says of whether a file is being written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum WriteState {
    Unknown,
    /// The file has got this name, and whoever has it open may be writing under another.
    MayBeOpen,
    Gone,
}

struct Changed {
    last_event: Sequence,
    /// When it will have been left alone for long enough.
    quiet_at: Instant,
    /// How long that is. It doubles for a path that changes again soon after each update, such as a log.
    wait: Duration,
    /// If so, it stays in the journal until the next check of the whole tree.
    may_be_open: bool,
    /// What it costs a search, in small files.
    weight: u64,
}

/// An update that has begun.
pub(super) struct Started {
    after: Sequence,
    at: Instant,
    /// The paths that are still being written, which it does not read.
    pub postponed: foldhash::HashSet<Vec<u8>>,
    /// The other paths that have changed, which it reads even if their versions have not.
    pub rewritten: foldhash::HashSet<Vec<u8>>,
}

/// An index, and what the walk that built it could not vouch for.
#[derive(Clone)]
pub(super) struct Baseline {
    pub generation: Generation,
    pub unindexed: Changes,
}

pub(super) struct Journal {
    baseline: Option<Baseline>,
    /// The one before it, with all that was cleared since, and until when it is kept.
    previous: Option<(Baseline, Instant)>,
    changed: foldhash::HashMap<Vec<u8>, Changed>,
    /// The paths that recent updates have indexed. Here `quiet_at` is when their wait is forgotten.
    indexed: foldhash::HashMap<Vec<u8>, Changed>,
    last_event: Sequence,
    lost_at: Option<Sequence>,
    schedule: Schedule,
    /// What the quiet paths weighed when they were last weighed, and when that is next worth doing.
    weight: u64,
    weigh_at: Option<Instant>,
}

fn may_have_changed(path: &[u8]) -> Suspect {
    Suspect { path: path.into(), kind: None }
}

impl Journal {
    pub fn new(now: Instant) -> Self {
        Self {
            baseline: None,
            previous: None,
            changed: Default::default(),
            indexed: Default::default(),
            last_event: Sequence::default(),
            lost_at: None,
            schedule: Schedule::new(now),
            weight: 0,
            weigh_at: None,
        }
    }

    fn next_event(&mut self) -> Sequence {
        self.last_event.0 += 1;
        self.last_event
    }

    /// Notes that a path, or anything under it, may have changed.
    pub fn record(&mut self, path: Vec<u8>, writer: WriteState, now: Instant) {
        if self.changed.len() >= MAX_CHANGED {
            self.changed = Default::default();
            self.lose_events(now);
        }
        let last_event = self.next_event();
        let known = self.changed.get(&path);
        let indexed = self.indexed.get(&path).filter(|indexed| now < indexed.quiet_at);
        let wait = known
            .map(|changed| changed.wait)
            .or(indexed.map(|indexed| CHECK_PERIOD.min(2 * indexed.wait)))
            .unwrap_or(QUIET);
        let may_be_open = writer == WriteState::MayBeOpen
            || writer == WriteState::Unknown && known.is_some_and(|known| known.may_be_open);
        let quiet_at = now + if may_be_open { CHECK_PERIOD } else { wait };
        let weight = known.map_or(1, |known| known.weight);
        self.weigh_at = Some(self.weigh_at.unwrap_or(quiet_at).min(quiet_at));
        self.changed.insert(path, Changed { last_event, quiet_at, wait, may_be_open, weight });
    }

    pub fn set_weight(&mut self, path: &[u8], weight: u64) {
        self.changed.get_mut(path).into_iter().for_each(|changed| changed.weight = weight);
    }

    /// Whether a directory above a path has itself been moved, removed or replaced.
    pub fn has_changed_above(&self, path: &[u8]) -> bool {
        memchr::memchr_iter(b'/', path).chain([0]).any(|end| self.changed.contains_key(&path[..end]))
    }

    /// Whether a path is one that every search examines anyway, and that no update would index.
    pub fn is_unindexed(&self, path: &[u8]) -> bool {
        self.baseline
            .as_ref()
            .is_some_and(|baseline| baseline.unindexed.suspect_of(path).is_some_and(|suspect| suspect.kind.is_some()))
    }

    /// Notes that anything may have changed.
    pub fn lose_events(&mut self, now: Instant) {
        self.lost_at = Some(self.next_event());
        self.request_update(now);
    }

    pub fn request_update(&mut self, now: Instant) {
        self.schedule.request(now);
    }

    pub fn changed_count(&self) -> usize {
        self.changed.len()
    }

    /// `next` is what a running update is about to publish, or has just published.
    pub fn changes_since(&self, generation: Generation, next: Option<&Baseline>) -> Result<Changes, WalkReason> {
        let mut known = self.baseline.iter().chain(self.previous.iter().map(|(previous, _)| previous)).chain(next);
        let baseline = known.find(|baseline| baseline.generation == generation).ok_or(WalkReason::OtherGeneration)?;
        if self.lost_at.is_some() {
            return Err(WalkReason::LostEvents);
        }
        Ok(baseline.unindexed.clone().with(self.changed.keys().map(|path| may_have_changed(path))))
    }

    /// When an update is due, or else when to ask again.
    pub fn next_update(&mut self, now: Instant) -> Instant {
        self.previous.take_if(|(_, until)| *until < now);
        if self.weigh_at.is_some_and(|at| at <= now) {
            self.weight =
                self.changed.values().filter(|changed| changed.quiet_at <= now).map(|changed| changed.weight).sum();
            let next_quiet = self.changed.values().map(|changed| changed.quiet_at).filter(|&at| at > now).min();
            self.weigh_at = next_quiet.map(|at| at.max(now + QUIET / 4));
        }
        let due = self.schedule.next_update(self.weight, now);
        self.weigh_at.map_or(due, |at| at.min(due))
    }

    pub fn start_update(&mut self, now: Instant) -> Started {
        self.schedule.start(now);
        let paths = |is_quiet: bool| {
            self.changed
                .iter()
                .filter(|(_, changed)| (changed.quiet_at <= now) == is_quiet)
                .map(|(path, _)| path.clone())
                .collect()
        };
        Started { after: self.last_event, at: now, postponed: paths(false), rewritten: paths(true) }
    }

    /// The update has examined every path, so the events that came before it no longer count.
    pub fn finish_update(&mut self, started: &Started, baseline: Baseline, files: usize, now: Instant) {
        self.schedule.finish(now - started.at, files, now);
        self.indexed.retain(|_, indexed| now < indexed.quiet_at);
        let is_done =
            |_: &Vec<u8>, changed: &mut Changed| changed.last_event <= started.after && changed.quiet_at <= started.at;
        let done = Vec::from_iter(self.changed.extract_if(is_done));

        // What the update has stopped watching may now change unseen, so for the earlier index that is a suspect too.
        let cleared =
            done.iter().map(|(path, _)| path).chain(baseline.unindexed.suspects().iter().map(|suspect| &suspect.path));
        let previous = self.baseline.take().filter(|_| self.lost_at.is_none());
        self.previous = previous.map(|Baseline { generation, unindexed }| {
            let cleared = Vec::from_iter(
                cleared.filter(|path| unindexed.suspect_of(path).is_none()).map(|path| may_have_changed(path)),
            );
            let again = done.iter().map(|(path, _)| may_have_changed(path));
            (Baseline { generation, unindexed: unindexed.with(cleared.into_iter().chain(again)) }, now + GRACE)
        });
        self.baseline = Some(baseline);
        self.lost_at.take_if(|lost_at| *lost_at <= started.after);

        let forgotten_at = |changed: &Changed| now + 4 * changed.wait + Duration::from_secs(5);
        self.indexed.extend(
            done.into_iter().map(|(path, changed)| (path, Changed { quiet_at: forgotten_at(&changed), ..changed })),
        );
        self.weigh_at = Some(now);
        self.changed.shrink_to_fit();
        self.indexed.shrink_to_fit();
    }

    /// The earlier index, and the changes since, still hold.
    pub fn fail_update(&mut self, now: Instant) {
        self.schedule.fail(now);
    }
}

#[test]
fn a_search_that_opened_the_index_before_an_update_still_gets_its_changes() {
    let baseline = |generation| Baseline { generation: Generation(generation), unindexed: Changes::default() };
    let mut now = Instant::now();
    let mut journal = Journal::new(now);
    for generation in 1..=2 {
        journal.record(format!("before {generation}").into(), WriteState::Gone, now);
        now += QUIET;
        let started = journal.start_update(now);
        assert!(journal.changes_since(Generation(generation), Some(&baseline(generation))).is_ok());
        journal.finish_update(&started, baseline(generation), 1, now);
    }
    journal.record("after".into(), WriteState::Gone, now);
    let count =
        |generation| journal.changes_since(Generation(generation), None).map(|changes| changes.suspects().len());
    assert_eq!([0, 1, 2].map(count), [Err(WalkReason::OtherGeneration), Ok(2), Ok(1)]);
}
