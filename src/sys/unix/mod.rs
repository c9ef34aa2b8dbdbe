//! Linux and macOS.

mod limits;
mod mapping;
mod place;
mod stamps;

mod streams;

use std::ffi::CStr;
use std::io;
use std::os::fd::AsFd;
use std::time::Duration;

use super::{Direction, FileKind, Status};
pub(crate) use limits::{Permit, affordable_threads, raise_open_file_limit};
pub(crate) use mapping::Mapping;
pub(crate) use place::{OpenDirectory, Place, path_of};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
pub(crate) use stamps::{settle_writes, stamp_tells_changes};
pub use streams::block_closed_streams;

/// Sets the process up as a filter. A closed pipe ends it at once and quietly, as it does grep, and
/// a file size limit is a write error like any other.
pub(crate) fn behave_as_filter() {
    // SAFETY: these dispositions run no handler, so no code has to be signal-safe.
    unsafe {
        libc::signal(libc::SIGPIPE, libc::SIG_DFL);
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// Makes the allocator keep freed buffers of a few megabytes. By default it returns them to the
/// kernel, and each chunk's output then pays for fresh page faults.
pub(crate) fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `mallopt` only sets tuning parameters.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 8 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 16 << 20);
    }
}

/// Asks for large pages under a big buffer that is about to be filled, and then read at random.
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
        let (thread, size) =
            (std::os::unix::thread::JoinHandleExt::as_pthread_t(_thread), size_of::<libc::cpu_set_t>());
        let (mut allowed, here) = (std::mem::zeroed(), libc::sched_getcpu() as usize);
        if libc::sched_getaffinity(0, size, &mut allowed) == 0 && here < 8 * size {
            let mut others = allowed;
            libc::CPU_CLR(here, &mut others);
            libc::pthread_setaffinity_np(thread, size, &others);
            libc::pthread_setaffinity_np(thread, size, &allowed);
        }
    }
}

/// Enlarges the buffer of a pipe once it has proved busy, so that its two ends wake each other less often.
#[derive(Default)]
pub(crate) struct PipeWidener {
    transferred: usize,
}

impl PipeWidener {
    /// Four times the usual capacity. More would spend the user's quota, and so shrink other programs' pipes.
    const WIDE: usize = 256 << 10;

    /// Notes a transfer. Files that are not pipes are left alone.
    pub fn note(&mut self, _pipe: impl AsFd, bytes: usize) {
        if self.transferred < Self::WIDE {
            self.transferred += bytes;
            #[cfg(target_os = "linux")]
            if self.transferred >= Self::WIDE
                && rustix::pipe::fcntl_getpipe_size(&_pipe).is_ok_and(|size| size < Self::WIDE)
            {
                let _ = rustix::pipe::fcntl_setpipe_size(_pipe, Self::WIDE);
            }
        }
    }
}

/// Waits up to `patience`, or for ever, until a transfer would not block. Says whether that is so.
pub(crate) fn is_ready(file: impl AsFd, direction: Direction, patience: Option<Duration>) -> bool {
    let flags = match direction {
        Direction::Read => PollFlags::IN,
        Direction::Write => PollFlags::OUT,
    };
    let timeout = patience.and_then(|patience| Timespec::try_from(patience).ok());
    // After an error the transfer is tried, and reports it.
    poll(&mut [PollFd::new(&file, flags)], timeout.as_ref()) != Ok(0)
}

/// Repeats a transfer that a signal interrupted, or that found a non-blocking file not ready.
pub(crate) fn patiently<T>(
    file: impl AsFd,
    direction: Direction,
    mut transfer: impl FnMut() -> io::Result<T>,
) -> io::Result<T> {
    loop {
        match transfer() {
            Err(error) if matches!(error.kind(), io::ErrorKind::Interrupted | io::ErrorKind::WouldBlock) => {
                is_ready(&file, direction, None);
            }
            result => return result,
        }
    }
}

/// Makes `?` and `[…]` in [`glob_matches`] match characters rather than bytes. Call it before any thread starts.
pub(crate) fn use_utf8_globs() {
    // SAFETY: the name is a valid C string, and no other thread is using the locale yet.
    unsafe { libc::setlocale(libc::LC_CTYPE, c"C.UTF-8".as_ptr()) };
}

/// Whether the user's locale has UTF-8 for its encoding.
pub(crate) fn is_utf8_locale() -> bool {
    // SAFETY: it is called before any thread starts. The names are C strings, and the result is read at once.
    unsafe {
        libc::setlocale(libc::LC_CTYPE, c"".as_ptr());
        CStr::from_ptr(libc::nl_langinfo(libc::CODESET)) == c"UTF-8"
    }
}

/// Whether `name` matches a shell glob, by the function that grep uses.
pub(crate) fn glob_matches(glob: &CStr, name: &CStr) -> bool {
    // SAFETY: both are valid C strings.
    unsafe { libc::fnmatch(glob.as_ptr(), name.as_ptr(), 0) == 0 }
}

/// The holes of a sparse file, in order. They read as zeros. This moves the file's position.
pub(crate) fn holes(file: &std::fs::File, size: u64) -> impl Iterator<Item = std::ops::Range<u64>> {
    use rustix::fs::{SeekFrom, seek};
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = seek(file, SeekFrom::Hole(at)).ok().filter(|&start| start < size)?;
        at = match seek(file, SeekFrom::Data(start)) {
            Err(rustix::io::Errno::NXIO) => size,
            data => data.ok().filter(|&data| data > start)?.min(size),
        };
        Some(start..at)
    })
}
