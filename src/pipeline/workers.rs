//! Thread pools.

use std::io;
use std::sync::OnceLock;

use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

use crate::sys::{affordable_threads, start_elsewhere};

/// More threads than this only add to the cost of starting them.
const MAX_THREADS: usize = 512;

/// The number of threads that was asked for, or else one for each core, as far as the process's limits allow.
pub(crate) fn count(asked: Option<usize>) -> usize {
    let wanted = asked.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    wanted.min(MAX_THREADS).min(affordable_threads())
}

pub(crate) fn pool(threads: usize) -> io::Result<ThreadPool> {
    let spawn = |worker: ThreadBuilder| {
        std::thread::Builder::new().spawn(|| worker.run()).map(|thread| start_elsewhere(&thread))
    };
    let pool = ThreadPoolBuilder::new().num_threads(threads).spawn_handler(spawn).build();
    pool.map_err(|error| io::Error::other(format!("cannot start threads: {error}")))
}

/// Runs `work` on this thread, and at the same time on others up to that number, as far as they can be started.
pub(crate) fn run_on_each(threads: usize, work: impl Fn() + Sync) {
    let Some(Ok(helpers)) = (threads > 1).then(|| pool(threads - 1)) else { return work() };
    helpers.in_place_scope(|scope| {
        scope.spawn_broadcast(|_, _| work());
        work();
    });
}

/// A pool that starts when it is first needed.
pub(crate) struct Workers {
    pub threads: usize,
    pool: OnceLock<Option<ThreadPool>>,
}

impl Workers {
    pub fn new(threads: usize) -> Self {
        Self { threads, pool: OnceLock::new() }
    }

    /// Runs `work`, and the parallel iterators in it. If no thread can be started, this one does it all.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        let start = || {
            let pool = (self.threads > 1).then(|| pool(self.threads).ok()).flatten();
            // This fails only if the thread has joined a pool already, which then serves.
            pool.or_else(|| ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().ok().and(None))
        };
        match self.pool.get_or_init(start) {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }
}
