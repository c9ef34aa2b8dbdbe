//! The limits on open files and on memory.

use std::sync::LazyLock;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

/// A thread holds this many descriptors for a moment, such as a directory, its ignore file and an index.
const THREAD_DESCRIPTORS: u64 = 4;
/// A thread's stack, its buffers and the results that it keeps waiting.
const THREAD_BYTES: u64 = 24 << 20;
/// Under a higher limit, the descriptors that were inherited are not worth counting.
const ROOMY_DESCRIPTORS: u64 = 4096;

static FREE_DESCRIPTORS: LazyLock<u64> = LazyLock::new(|| {
    let limit = getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX);
    // SAFETY: the call only asks, and takes any number.
    let is_free = |&descriptor: &u64| unsafe { libc::fcntl(descriptor as i32, libc::F_GETFD) == -1 };
    if limit < ROOMY_DESCRIPTORS { (0..limit).filter(is_free).count() as u64 } else { limit / 2 }
});

/// How many descriptors can be held: half of those that are free. The threads have the rest.
pub(in crate::sys) fn spare_descriptors() -> u64 {
    FREE_DESCRIPTORS.saturating_sub(8) / 2
}

/// How much can be mapped: a quarter of the free address space. The threads have half.
pub(in crate::sys) fn spare_addresses() -> u64 {
    free_bytes(Memory::Addresses) / 4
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
    let by_memory = (addresses / 2).min(free_bytes(Memory::Data)) / THREAD_BYTES;
    by_memory.min(*FREE_DESCRIPTORS / 2 / THREAD_DESCRIPTORS).clamp(1, u32::MAX.into()) as usize
}

/// Under a limit on address space, keeps the allocator from reserving 64 MiB for each thread.
pub fn limit_arenas() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if getrlimit(Resource::As).current.is_some() {
        // SAFETY: `mallopt` only sets a tuning parameter.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

/// Allows as many open files as the system will, so that a walk can hold one for each level of a tree.
pub fn raise_open_file_limit() {
    let maximum = getrlimit(Resource::Nofile).maximum;
    // If it is refused, fewer are held.
    let _ = setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum });
}
