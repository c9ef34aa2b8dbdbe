//! Linux and macOS.

#[cfg(target_os = "linux")]
pub mod daemon;
#[cfg(target_os = "linux")]
pub(crate) mod inotify;
mod limits;
mod mapping;
mod metadata;
#[cfg(target_os = "linux")]
pub(crate) mod mounts;
mod path_at;
pub(crate) mod rewriting;
#[cfg(target_os = "linux")]
pub(crate) mod socket;
mod store;
mod streams;
mod termination;
mod transfer;
mod versions;

use std::ffi::{CStr, OsString};

pub(crate) use self::limits::affordable_threads;
pub use self::limits::{limit_arenas, raise_open_file_limit};
pub(super) use self::limits::{spare_addresses, spare_descriptors};
pub(crate) use self::mapping::Mapping;
pub(crate) use self::path_at::{OpenDirectory, PathAt};
pub use self::path_at::{bytes_of, os_string};
pub(crate) use self::store::*;
pub use self::streams::block_closed_streams;
pub use self::termination::Termination;
pub use self::transfer::*;
pub(crate) use self::versions::{is_version_reliable, settle_writes};

/// Sets the process up as a filter. A closed pipe ends it at once and quietly, as it does grep, and
/// a file size limit is a write error like any other.
pub fn behave_as_filter() {
    // SAFETY: these dispositions run no handler, so no code has to be signal-safe.
    unsafe {
        libc::signal(libc::SIGPIPE, libc::SIG_DFL);
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// Makes a closed pipe end the process at once with status 0, as it does ripgrep.
pub fn succeed_on_closed_pipe() {
    extern "C" fn succeed(_: libc::c_int) {
        // SAFETY: `_exit` is signal-safe.
        unsafe { libc::_exit(0) }
    }
    // SAFETY: the handler makes only a signal-safe call.
    unsafe { libc::signal(libc::SIGPIPE, succeed as *const () as libc::sighandler_t) };
}

/// Makes a closed pipe a write error like any other, for work that must clean up after itself.
pub fn fail_on_closed_pipe() {
    // SAFETY: this disposition runs no handler.
    unsafe { libc::signal(libc::SIGPIPE, libc::SIG_IGN) };
}

/// Makes the allocator keep freed buffers of a few megabytes. By default it returns them to the
/// kernel, and each chunk's output then pays for fresh page faults. It also grows its heaps in large steps, since each step is a system call.
pub fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `mallopt` only sets tuning parameters.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 8 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 16 << 20);
        libc::mallopt(libc::M_TOP_PAD, 2 << 20);
    }
}

/// Asks for large pages under a big buffer that is about to be filled, which spares page faults and TLB misses.
pub(crate) fn prefer_huge_pages<T>(_buffer: &[T]) {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = (_buffer.as_ptr() as usize).next_multiple_of(HUGE_PAGE);
        let len = (_buffer.as_ptr_range().end as usize).saturating_sub(start) / HUGE_PAGE * HUGE_PAGE;
        if len == 0 {
            return;
        }
        // SAFETY: the range lies in the buffer, and this advice changes no byte of it.
        unsafe { libc::madvise(start as _, len, libc::MADV_HUGEPAGE) };
    }
}

/// Starts writing a file's pages to the disk, and does not wait. A later `fsync` reports any failure.
pub(crate) fn start_writeback(_file: &std::fs::File) {
    #[cfg(target_os = "linux")]
    // SAFETY: the call takes an open descriptor and no memory.
    unsafe {
        libc::sync_file_range(std::os::fd::AsRawFd::as_raw_fd(_file), 0, 0, libc::SYNC_FILE_RANGE_WRITE);
    }
}

/// Moves a new thread off this thread's core. The kernel may have queued it there, where it would wait
/// out a time slice, which is most of a short search. It is free to go anywhere afterwards.
pub(crate) fn start_elsewhere<T>(_thread: &std::thread::JoinHandle<T>) {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: a zeroed set is valid, each call gets its true size, and the handle keeps the thread's id valid.
    unsafe {
        let thread = std::os::unix::thread::JoinHandleExt::as_pthread_t(_thread);
        let size = size_of::<libc::cpu_set_t>();
        let mut allowed = std::mem::zeroed();
        let here = libc::sched_getcpu() as usize;
        if libc::sched_getaffinity(0, size, &mut allowed) == 0 && here < 8 * size {
            let mut others = allowed;
            libc::CPU_CLR(here, &mut others);
            libc::pthread_setaffinity_np(thread, size, &others);
            libc::pthread_setaffinity_np(thread, size, &allowed);
        }
    }
}

/// Does `work` with this thread's character classes set to those of a locale. `None` if there is no such locale.
/// Unlike `setlocale`, this is safe beside other threads, and leaves the host program's locale alone.
fn in_locale<T>(name: &CStr, work: impl FnOnce() -> T) -> Option<T> {
    // SAFETY: the name is a C string, and the locale is freed only after the thread has gone back to its own.
    unsafe {
        let locale = libc::newlocale(libc::LC_CTYPE_MASK, name.as_ptr(), std::ptr::null_mut());
        (!locale.is_null()).then(|| {
            let own = libc::uselocale(locale);
            let result = work();
            libc::uselocale(own);
            libc::freelocale(locale);
            result
        })
    }
}

/// Whether the user's locale has UTF-8 for its encoding.
pub fn is_utf8_locale() -> bool {
    // SAFETY: the result is a C string, which is read before the locale changes.
    in_locale(c"", || unsafe { CStr::from_ptr(libc::nl_langinfo(libc::CODESET)) == c"UTF-8" }) == Some(true)
}

/// Whether `name` matches a shell glob, by the function that grep uses. `?` and `[…]` match a character of UTF-8.
pub(crate) fn glob_matches(glob: &CStr, name: &CStr) -> bool {
    // SAFETY: both are valid C strings.
    let matches = || unsafe { libc::fnmatch(glob.as_ptr(), name.as_ptr(), 0) == 0 };
    let counts_characters = !name.to_bytes().is_ascii() && memchr::memchr2(b'?', b'[', glob.to_bytes()).is_some();
    counts_characters.then(|| in_locale(c"C.UTF-8", matches)).flatten().unwrap_or_else(matches)
}

/// The paths that an operand stands for. The shell has seen to that.
pub fn expand_wildcards(operand: OsString) -> Vec<OsString> {
    vec![operand]
}

/// Whether the terminal on standard output takes colour codes.
pub fn enable_color() -> bool {
    true
}

/// Writes a message and ends the process with status 2, without allocating.
pub(super) fn exit_at_once(message: &[u8]) -> ! {
    let _ = rustix::io::write(rustix::stdio::stderr(), message);
    // SAFETY: `_exit` runs no code of the process, so nothing allocates again.
    unsafe { libc::_exit(2) }
}

/// Whether standard input is a pipe, a file or a socket, rather than a terminal or `/dev/null`.
pub fn is_stdin_readable() -> bool {
    use rustix::fs::FileType;
    rustix::fs::fstat(rustix::stdio::stdin()).is_ok_and(|stat| {
        matches!(FileType::from_raw_mode(stat.st_mode), FileType::Fifo | FileType::RegularFile | FileType::Socket)
    })
}

/// Whether this user may read a directory and reach its entries.
#[cfg(target_os = "linux")]
pub(crate) fn can_list(directory: &std::path::Path) -> bool {
    use rustix::fs::Access;
    rustix::fs::access(directory, Access::READ_OK | Access::EXEC_OK).is_ok()
}

/// The machine's name.
pub fn hostname() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}

pub(crate) fn usage() -> super::ResourceUsage {
    // SAFETY: a zeroed `rusage` is valid, and the call writes only that.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    };
    let duration = |time: libc::timeval| std::time::Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
    super::ResourceUsage {
        cpu_time: duration(usage.ru_utime) + duration(usage.ru_stime),
        blocks_read: usage.ru_inblock as u64,
        sleeps: usage.ru_nvcsw as u64,
    }
}
