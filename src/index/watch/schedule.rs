//! When the index is built again. Searches read a changed file themselves, which costs almost nothing, while an update
//! rewrites the whole catalogue. So changes wait until they add up.

use std::time::{Duration, Instant};

/// The whole tree is checked this often, for the changes that raise no event. With the check's own time, that is
/// within ten minutes.
pub(super) const CHECK_PERIOD: Duration = Duration::from_secs(8 * 60);
/// A path is indexed once it has been left alone this long.
pub(super) const QUIET: Duration = Duration::from_secs(1);

/// Changes are weighed in what it costs a search to open one small file. This much makes an update worth its cost,
pub(super) const WORTHWHILE: u64 = 64;
/// and this much makes it urgent.
const URGENT: u64 = 1024;
/// An update of a tree with fewer files is so cheap that any change is worth it.
const SMALL_TREE_FILES: usize = 1000;

/// Updates take no more than one part in this many of the time.
const PAUSE_FACTOR: u32 = 60;
/// Each file of the catalogue also earns this much pause, which keeps writes under 10 MB a minute.
const PAUSE_FOR_FILE: Duration = Duration::from_micros(750);
/// Urgent updates may run ahead of those rates by this much.
const CREDIT: Duration = Duration::from_secs(180);

pub(super) struct Schedule {
    files: usize,
    /// When the pauses for all updates so far will have passed.
    rested_at: Instant,
    /// Even an urgent update does not start before this.
    not_before: Instant,
    /// When the next one is due even if nothing is known to have changed.
    check_at: Instant,
    has_built: bool,
}

impl Schedule {
    pub fn new(now: Instant) -> Self {
        Self { files: 0, rested_at: now, not_before: now, check_at: now, has_built: false }
    }

    /// Asks for an update soon, whatever the known changes weigh.
    pub fn request(&mut self, now: Instant) {
        self.check_at = self.check_at.min(now + QUIET);
    }

    /// When the next update starts, if the paths that are quiet at `now` weigh this much.
    pub fn next_update(&self, weight: u64, now: Instant) -> Instant {
        let worthwhile = if self.files < SMALL_TREE_FILES { 1 } else { WORTHWHILE };
        let due = match weight {
            URGENT.. => now,
            _ if weight >= worthwhile => self.rested_at.max(now),
            _ => self.check_at,
        };
        due.min(self.check_at).max(self.not_before)
    }

    pub fn start(&mut self, now: Instant) {
        self.check_at = now + CHECK_PERIOD;
    }

    pub fn finish(&mut self, took: Duration, files: usize, now: Instant) {
        self.files = files;
        // The first update is the build that the user asked for, and one that read much has saved searches as much.
        if std::mem::replace(&mut self.has_built, true) {
            let pause =
                (PAUSE_FACTOR * took.min(Duration::from_secs(1))).max(PAUSE_FOR_FILE * files.min(1 << 19) as u32);
            self.rested_at = self.rested_at.max(now) + pause;
        }
        self.not_before =
            self.rested_at.checked_sub(CREDIT).unwrap_or(now).max(now + (2 * took).min(Duration::from_secs(5)));
    }

    pub fn fail(&mut self, now: Instant) {
        self.not_before = now + Duration::from_secs(30);
        self.check_at = self.not_before;
    }
}

#[test]
fn steady_saves_in_a_large_tree_cause_an_update_every_few_minutes() {
    let start = Instant::now();
    let mut schedule = Schedule::new(start);
    let (mut weight, mut updates) = (0, 0);
    for now in (0..1800).map(|save| start + Duration::from_secs(2 * save)) {
        weight += 1;
        if schedule.next_update(weight, now) <= now {
            schedule.start(now);
            schedule.finish(Duration::from_millis(500), 80_000, now);
            (weight, updates) = (0, updates + 1);
        }
    }
    assert!((25..=30).contains(&updates), "{updates} in an hour");
    let later = start + Duration::from_secs(3605);
    assert_eq!(schedule.next_update(URGENT, later), later);
}
