//! Thread pools for work that does not go through the scan's pipeline.

use std::io;

/// More threads than this only add to the cost of starting them.
const MAX_THREADS: usize = 512;

/// The number of threads that was asked for, or else one for each core.
pub(crate) fn count(asked: Option<usize>) -> usize {
    asked.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)).min(MAX_THREADS)
}

/// Runs `work`, and the parallel iterators in it, on this many threads.
pub(crate) fn run<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> io::Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    Ok(pool.map_err(|error| io::Error::other(format!("cannot start threads: {error}")))?.install(work))
}
