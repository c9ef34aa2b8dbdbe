//! What has changed since the index was built, and when to build it again.

use std::time::{Duration, Instant};

use crate::index::changes::{Changes, Doubt, Suspect};
use crate::index::store::Generation;

/// A path is indexed once it has been left alone this long.
const QUIET: Duration = Duration::from_secs(1);
/// The whole tree is checked this often, for the changes that raise no event. With the check's own time, that is
/// within ten minutes.
const CHECK_PERIOD: Duration = Duration::from_secs(8 * 60);
/// With more changed paths than this, a search is as quick to check them all.
const MAX_CHANGED: usize = 100_000;
/// After an update, the next waits this many times as long as it took, up to `MAX_PAUSE`.
const PAUSE_FACTOR: u32 = 2;
const MAX_PAUSE: Duration = Duration::from_secs(5);

/// Numbers the events, so that an update knows which came before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Sequence(u64);

struct Changed {
    last_event: Sequence,
    /// When it will have been left alone for long enough.
    quiet_at: Instant,
    /// How long that is. It doubles for a path that changes again soon after each update, such as a log.
    wait: Duration,
}

/// An update that has begun.
pub(super) struct Started {
    after: Sequence,
    at: Instant,
    /// The paths that are still being written, which it does not read.
    pub postponed: foldhash::HashSet<Vec<u8>>,
}

/// An index, and what the walk that built it could not vouch for.
pub(super) struct Baseline {
    pub generation: Generation,
    pub unindexed: Changes,
}

pub(super) struct Journal {
    baseline: Option<Baseline>,
    changed: foldhash::HashMap<Vec<u8>, Changed>,
    /// The paths that recent updates have indexed. Here `quiet_at` is when their wait is forgotten.
    indexed: foldhash::HashMap<Vec<u8>, Changed>,
    last_event: Sequence,
    lost_at: Option<Sequence>,
    /// The next update starts between these two moments: at the first once some path is quiet.
    not_before: Instant,
    not_after: Instant,
    /// No later than the first moment at which some path is quiet.
    first_quiet: Option<Instant>,
}

impl Journal {
    pub fn new(now: Instant) -> Self {
        Self {
            baseline: None,
            changed: Default::default(),
            indexed: Default::default(),
            last_event: Sequence::default(),
            lost_at: None,
            not_before: now,
            not_after: now,
            first_quiet: None,
        }
    }

    fn next_event(&mut self) -> Sequence {
        self.last_event.0 += 1;
        self.last_event
    }

    /// Notes that a path, or anything under it, may have changed.
    pub fn record(&mut self, path: Vec<u8>, now: Instant) {
        if self.changed.len() >= MAX_CHANGED {
            self.changed = Default::default();
            self.lose_events(now);
        }
        let indexed = self.indexed.get(&path).filter(|indexed| now < indexed.quiet_at);
        let wait = self
            .changed
            .get(&path)
            .map(|changed| changed.wait)
            .or(indexed.map(|indexed| CHECK_PERIOD.min(2 * indexed.wait)))
            .unwrap_or(QUIET);
        let changed = Changed { last_event: self.next_event(), quiet_at: now + wait, wait };
        self.first_quiet = Some(self.first_quiet.unwrap_or(changed.quiet_at).min(changed.quiet_at));
        self.changed.insert(path, changed);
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
        self.not_after = self.not_after.min(now + QUIET);
    }

    pub fn changed_count(&self) -> usize {
        self.changed.len()
    }

    pub fn changes_since(&self, generation: Generation) -> Result<Changes, Doubt> {
        let baseline = self
            .baseline
            .as_ref()
            .filter(|baseline| baseline.generation == generation)
            .ok_or(Doubt::OtherGeneration)?;
        if self.lost_at.is_some() {
            return Err(Doubt::LostEvents);
        }
        Ok(baseline.unindexed.clone().with(self.changed.keys().map(|path| Suspect { path: path.clone(), kind: None })))
    }

    pub fn next_update(&mut self, now: Instant) -> Instant {
        if self.first_quiet.is_some_and(|first| first.max(self.not_before) <= now) {
            self.first_quiet = self.changed.values().map(|changed| changed.quiet_at).min();
        }
        self.first_quiet.unwrap_or(self.not_after).min(self.not_after).max(self.not_before)
    }

    pub fn start_update(&mut self, now: Instant) -> Started {
        self.not_after = now + CHECK_PERIOD;
        let busy = self.changed.iter().filter(|(_, changed)| changed.quiet_at > now);
        Started { after: self.last_event, at: now, postponed: busy.map(|(path, _)| path.clone()).collect() }
    }

    /// The update has examined every path, so the events that came before it no longer count.
    pub fn finish_update(&mut self, started: &Started, baseline: Baseline, now: Instant) {
        self.baseline = Some(baseline);
        self.lost_at.take_if(|lost_at| *lost_at <= started.after);
        self.indexed.retain(|_, indexed| now < indexed.quiet_at);
        self.not_before = now + MAX_PAUSE.min(PAUSE_FACTOR * (now - started.at));
        let done =
            self.changed.extract_if(|_, changed| changed.last_event <= started.after && changed.quiet_at <= started.at);
        self.indexed.extend(
            done.map(|(path, changed)| (path, Changed { quiet_at: self.not_before + 4 * changed.wait, ..changed })),
        );
        self.first_quiet = self.changed.values().map(|changed| changed.quiet_at).min();
        self.changed.shrink_to_fit();
        self.indexed.shrink_to_fit();
    }

    /// The earlier index, and the changes since, still hold.
    pub fn fail_update(&mut self, now: Instant) {
        self.not_before = now + Duration::from_secs(30);
        self.not_after = self.not_before;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn update(journal: &mut Journal, now: Instant, meanwhile: impl FnOnce(&mut Journal)) {
        let started = journal.start_update(now);
        meanwhile(journal);
        journal.finish_update(&started, Baseline { generation: Generation(1), unindexed: Changes::default() }, now);
    }

    #[test]
    fn what_happens_during_an_update_outlives_it() {
        let now = Instant::now();
        let mut journal = Journal::new(now);
        journal.record(b"before".into(), now);
        update(&mut journal, now + QUIET, |journal| journal.record(b"during".into(), now));
        assert_eq!(
            journal.changes_since(Generation(1)).unwrap().suspects(),
            [Suspect { path: b"during".into(), kind: None }]
        );
        assert_eq!(journal.changes_since(Generation(2)), Err(Doubt::OtherGeneration));
        update(&mut journal, now + QUIET, |journal| journal.lose_events(now));
        assert_eq!(journal.changes_since(Generation(1)), Err(Doubt::LostEvents));
        update(&mut journal, now + QUIET, |_| {});
        assert_eq!(journal.changes_since(Generation(1)), Ok(Changes::default()));
    }

    #[test]
    fn a_log_causes_few_updates() {
        let start = Instant::now();
        let mut journal = Journal::new(start);
        let mut updates = 0;
        for second in 0..3600 {
            let now = start + Duration::from_secs(second);
            if second % 3 == 0 {
                journal.record(b"log".into(), now);
            }
            if journal.next_update(now) <= now {
                update(&mut journal, now, |_| {});
                updates += 1;
            }
        }
        assert!((8..16).contains(&updates), "{updates} updates in an hour");
    }
}
