//! What a process needs in order to stay in the background.

use std::fs::File;
use std::io::{self, PipeWriter, Read, Write};
use std::os::fd::{AsRawFd, RawFd};

use rustix::process::Signal;

/// Which of two processes this is.
pub enum Forked {
    /// The child is ready, or has ended without being so.
    Parent {
        /// Which of those it is.
        is_ready: bool,
    },
    /// The parent waits for this one.
    Child(Readiness),
}

/// A child's means of letting its parent go on. Until then, whatever ends the parent ends the child too.
pub struct Readiness(PipeWriter);

fn null_device() -> io::Result<File> {
    File::options().read(true).write(true).open("/dev/null")
}

impl Readiness {
    /// Also gives up the session and the inherited descriptors, for whose end a pipeline or a terminal would wait.
    pub fn announce(mut self) -> io::Result<()> {
        rustix::process::set_parent_process_death_signal(None)?;
        rustix::process::setsid()?;
        let null = null_device()?;
        for number in inherited_descriptors()? {
            // SAFETY: the call takes no memory, and the number stays open, so no owner of it is left with a stale one.
            unsafe { libc::dup2(null.as_raw_fd(), number) };
        }
        self.0.write_all(b"+")
    }
}

/// The descriptors that would survive an `exec`. The program opens none such, so they came from its caller.
fn inherited_descriptors() -> io::Result<Vec<RawFd>> {
    let numbers =
        std::fs::read_dir("/proc/self/fd")?.filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    // SAFETY: the call only asks, and takes any number.
    Ok(numbers.filter(|&number| unsafe { libc::fcntl(number, libc::F_GETFD) } == 0).collect())
}

/// Goes on in a child, and in the parent once the child is ready. It fails if the process has several threads.
pub fn fork() -> io::Result<Forked> {
    if std::fs::read_dir("/proc/self/task")?.count() > 1 {
        return Err(io::Error::other("a process with threads cannot go into the background"));
    }
    let (mut reader, writer) = io::pipe()?;
    let parent = rustix::process::getpid();
    // SAFETY: the process has one thread, so no lock is held in the child.
    match unsafe { libc::fork() } {
        -1 => Err(io::Error::last_os_error()),
        0 => {
            rustix::process::set_parent_process_death_signal(Some(Signal::KILL))?;
            if rustix::process::getppid() != Some(parent) {
                std::process::exit(2);
            }
            Ok(Forked::Child(Readiness(writer)))
        }
        _ => {
            drop(writer);
            Ok(Forked::Parent { is_ready: reader.read_exact(&mut [0]).is_ok() })
        }
    }
}

/// Gives this thread, and those that it starts, the last turn at the processor and the disk.
pub(crate) fn lower_priority() {
    const OF_THREAD: libc::c_int = 1;
    const BEST_EFFORT_LOWEST: libc::c_int = 2 << 13 | 7;
    let _ = rustix::process::nice(19);
    // SAFETY: the call takes no memory.
    unsafe { libc::syscall(libc::SYS_ioprio_set, OF_THREAD, 0, BEST_EFFORT_LOWEST) };
}

/// Hands the allocator's free pages back to the kernel.
pub(crate) fn release_free_memory() {
    #[cfg(target_env = "gnu")]
    // SAFETY: the calls touch only memory that has been freed. Setting a threshold stops the allocator from raising
    // them, which would let each thread's arena keep tens of megabytes.
    unsafe {
        libc::mallopt(libc::M_TRIM_THRESHOLD, 256 << 10);
        libc::malloc_trim(0);
    }
}
