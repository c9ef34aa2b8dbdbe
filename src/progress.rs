//! Tells the caller how far some work has come.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

struct Counter {
    done: AtomicU64,
    total: AtomicU64,
    show: Box<dyn Fn(u64, u64) + Send + Sync>,
}

/// Follows a search or a build. The default does nothing.
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<Counter>>);

impl Progress {
    /// Calls `show`, on any thread, with how many bytes are done and how many are known of so far.
    pub fn new(show: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(Counter { done: 0.into(), total: 0.into(), show: Box::new(show) })))
    }

    pub(crate) fn add_total(&self, bytes: u64) {
        self.0.iter().for_each(|counter| _ = counter.total.fetch_add(bytes, Relaxed));
    }

    pub(crate) fn advance(&self, bytes: u64) {
        if let Some(counter) = &self.0 {
            (counter.show)(counter.done.fetch_add(bytes, Relaxed) + bytes, counter.total.load(Relaxed));
        }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Progress").finish_non_exhaustive()
    }
}
