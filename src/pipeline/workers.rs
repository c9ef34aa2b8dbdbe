//! Threads that are started when they are first needed, and kept for the next time.

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};

use rayon_core::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

use crate::sys::{affordable_threads, start_elsewhere};

/// More threads than this only add to the cost of starting them.
const MAX_THREADS: usize = 512;

/// The number of threads that was asked for, or else one for each core, as far as the process's limits allow.
pub(crate) fn count(asked: Option<usize>) -> usize {
    let wanted = asked.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    wanted.clamp(1, MAX_THREADS).min(affordable_threads())
}

pub(crate) fn pool(threads: usize) -> io::Result<ThreadPool> {
    let spawn = |worker: ThreadBuilder| {
        std::thread::Builder::new().spawn(|| worker.run()).map(|thread| start_elsewhere(&thread))
    };
    let pool = ThreadPoolBuilder::new().num_threads(threads).spawn_handler(spawn).build();
    pool.map_err(|error| io::Error::other(format!("cannot start threads: {error}")))
}

/// The calling thread and its helpers. Rayon's global pool belongs to the host program, and is never used.
pub(crate) struct Workers {
    pub asked: Option<usize>,
    count: OnceLock<usize>,
    /// A pool leaves this list while it works, so that two searches at once never wait for each other.
    idle: Mutex<Vec<ThreadPool>>,
}

impl Workers {
    pub fn new(asked: Option<usize>) -> Self {
        Self { asked, count: OnceLock::new(), idle: Mutex::default() }
    }

    /// Asking the system takes time, which a search that stays on one thread saves.
    pub fn count(&self) -> usize {
        *self.count.get_or_init(|| count(self.asked))
    }

    /// Runs `help` on each helper while `lead`, which is told how many there are, runs on this thread. There are none
    /// if the system will not start threads.
    pub fn run_with_helpers(&self, help: impl Fn() + Sync, lead: impl FnOnce(usize)) {
        let helpers = self.count() - 1;
        let kept = self.idle.lock().expect("nothing panics under the lock").pop();
        let Some(pool) = kept.or_else(|| (helpers > 0).then(|| pool(helpers).ok())?) else { return lead(0) };
        pool.in_place_scope(|scope| {
            scope.spawn_broadcast(|_, _| help());
            lead(helpers);
        });
        self.idle.lock().expect("nothing panics under the lock").push(pool);
    }

    /// Maps the items on all the threads, and keeps their order.
    pub fn map<T: Sync, U: Send + Sync>(&self, items: &[T], map: impl Fn(&T) -> U + Sync) -> Vec<U> {
        if items.len() < 2 {
            return items.iter().map(map).collect();
        }
        let results = Vec::from_iter(items.iter().map(|_| OnceLock::new()));
        let next = AtomicUsize::new(0);
        let work = || {
            while let number = next.fetch_add(1, Ordering::Relaxed)
                && let Some(item) = items.get(number)
            {
                results[number].get_or_init(|| map(item));
            }
        };
        self.run_with_helpers(work, |_| work());
        results.into_iter().filter_map(OnceLock::into_inner).collect()
    }
}
