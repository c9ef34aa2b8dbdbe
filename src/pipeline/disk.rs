//! Tells when a search is waiting for a disk rather than for the processor.

use std::time::{Duration, Instant};

use crate::sys::{ResourceUsage, usage};

/// Usage is compared this often, which a search of cached files hardly notices.
const INTERVAL: Duration = Duration::from_millis(10);
/// The workers must have read from a disk, and slept, at least this many times in an interval.
const LEAST_WAITS: u64 = 10;

pub(super) struct DiskWatch {
    threads: u32,
    checked: Instant,
    usage: Option<ResourceUsage>,
}

impl DiskWatch {
    pub fn new(threads: usize) -> Self {
        Self { threads: threads as u32, checked: Instant::now(), usage: None }
    }

    pub fn is_bottleneck(&mut self) -> bool {
        let elapsed = self.checked.elapsed();
        if elapsed < INTERVAL {
            return false;
        }
        self.checked += elapsed;
        let now = usage();
        self.usage.replace(now).is_some_and(|before| {
            let waits = (now.blocks_read - before.blocks_read).min(now.sleeps - before.sleeps);
            waits >= LEAST_WAITS && now.cpu_time - before.cpu_time < elapsed * self.threads * 4 / 5
        })
    }
}
