//! Tells whether one thread keeps up with a stream. If it does, another would only miss the cache for
//! each chunk, and take a core from a pipe's writer.

use std::time::{Duration, Instant};

/// A pipe delivers no more than about this many bytes a nanosecond.
const PIPE_SPEED: u64 = 4;
/// A thread that is this far behind has not merely been interrupted.
const TOLERATED_LAG: Duration = Duration::from_millis(10);

#[derive(Default)]
pub(super) struct ReadPace {
    /// How much longer the work between reads has lately taken than a pipe needs for the same bytes.
    lag: Duration,
    /// When a pipe could have delivered as much again as the last chunk.
    due: Option<Instant>,
}

impl ReadPace {
    pub fn chunk_given(&mut self, bytes: usize) {
        self.due = Some(Instant::now() + Duration::from_nanos(bytes as u64 / PIPE_SPEED));
    }

    /// Notes that the last chunk is dealt with. Says whether the thread still keeps up.
    pub fn keeps_up(&mut self) -> bool {
        if let Some(due) = self.due.take() {
            let now = Instant::now();
            self.lag =
                (self.lag + now.saturating_duration_since(due)).saturating_sub(due.saturating_duration_since(now));
        }
        self.lag < TOLERATED_LAG
    }
}
