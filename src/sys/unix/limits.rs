//! Shares out open files and address space, so that a search that works on one thread works on many.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

/// A thread holds this many descriptors for a moment, such as a directory, its ignore file and an index.
const THREAD_DESCRIPTORS: u64 = 4;
/// A thread's stack, its buffers and the results that it keeps waiting.
const THREAD_BYTES: u64 = 24 << 20;
/// Under a higher limit, the descriptors that were inherited are not worth counting.
const ROOMY_DESCRIPTORS: u64 = 4096;

/// Half of the free descriptors can be held. The threads have the rest.
static DESCRIPTORS: LazyLock<AtomicU64> = LazyLock::new(|| (FREE_DESCRIPTORS.saturating_sub(8) / 2).into());
/// A quarter of the free address space can be mapped. The threads have half.
static ADDRESSES: LazyLock<AtomicU64> = LazyLock::new(|| (free_bytes(Memory::Addresses) / 4).into());

static FREE_DESCRIPTORS: LazyLock<u64> = LazyLock::new(|| {
    let limit = getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX);
    // SAFETY: the call only asks, and takes any number.
    let is_free = |&descriptor: &u64| unsafe { libc::fcntl(descriptor as i32, libc::F_GETFD) == -1 };
    if limit < ROOMY_DESCRIPTORS { (0..limit).filter(is_free).count() as u64 } else { limit / 2 }
});

/// The right to hold something that is scarce. Dropping it gives that back.
#[derive(Debug)]
pub(crate) struct Permit {
    pool: &'static AtomicU64,
    amount: u64,
}

impl Permit {
    fn take(pool: &'static AtomicU64, amount: u64) -> Option<Self> {
        pool.try_update(Relaxed, Relaxed, |left| left.checked_sub(amount)).ok().map(|_| Self { pool, amount })
    }

    /// To keep a file open while other work goes on.
    pub fn for_descriptor() -> Option<Self> {
        Self::take(&DESCRIPTORS, 1)
    }

    pub fn for_mapping(bytes: u64) -> Option<Self> {
        Self::take(&ADDRESSES, bytes)
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        self.pool.fetch_add(self.amount, Relaxed);
    }
}

#[derive(Clone, Copy)]
enum Memory {
    Addresses,
    Data,
}

fn free_bytes(memory: Memory) -> u64 {
    let (resource, field) = match memory {
        Memory::Addresses => (Resource::As, 0),
        Memory::Data => (Resource::Data, 5),
    };
    let Some(limit) = getrlimit(resource).current else { return u64::MAX };
    let usage = std::fs::read_to_string("/proc/self/statm").unwrap_or_default();
    let pages: u64 = usage.split(' ').nth(field).and_then(|pages| pages.parse().ok()).unwrap_or(0);
    limit.saturating_sub(pages * rustix::param::page_size() as u64)
}

/// How many threads the limits leave room for. Call it before any is started.
pub(crate) fn affordable_threads() -> usize {
    let addresses = free_bytes(Memory::Addresses);
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if addresses != u64::MAX {
        // SAFETY: `mallopt` only sets a tuning parameter. Each further arena would reserve 64 MiB.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
    let by_memory = (addresses / 2).min(free_bytes(Memory::Data)) / THREAD_BYTES;
    by_memory.min(*FREE_DESCRIPTORS / 2 / THREAD_DESCRIPTORS).clamp(1, u32::MAX.into()) as usize
}

/// Allows as many open files as the system will, so that a walk can hold one for each level of a tree.
pub(crate) fn raise_open_file_limit() {
    let maximum = getrlimit(Resource::Nofile).maximum;
    // If it is refused, fewer are held.
    let _ = setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum });
}
