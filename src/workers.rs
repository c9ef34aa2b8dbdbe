//! Thread pools.

use std::io;
use std::sync::OnceLock;

use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

use crate::sys::start_elsewhere;

/// More threads than this only add to the cost of starting them.
const MAX_THREADS: usize = 512;

/// The number of threads that was asked for, or else one for each core.
pub(crate) fn count(asked: Option<usize>) -> usize {
    asked.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)).min(MAX_THREADS)
}

pub(crate) fn pool(threads: usize) -> io::Result<ThreadPool> {
    let spawn = |worker: ThreadBuilder| {
        std::thread::Builder::new().spawn(|| worker.run()).map(|thread| start_elsewhere(&thread))
    };
    let pool = ThreadPoolBuilder::new().num_threads(threads).spawn_handler(spawn).build();
    pool.map_err(|error| io::Error::other(format!("cannot start threads: {error}")))
}

/// A pool that starts when it is first needed.
pub(crate) struct Workers {
    pub threads: usize,
    pool: OnceLock<ThreadPool>,
}

impl Workers {
    pub fn new(threads: usize) -> Self {
        Self { threads, pool: OnceLock::new() }
    }

    /// Runs `work`, and the parallel iterators in it.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> io::Result<T> {
        let pool = match self.pool.get() {
            Some(pool) => pool,
            None => pool(self.threads).map(|pool| self.pool.get_or_init(|| pool))?,
        };
        Ok(pool.install(work))
    }
}
