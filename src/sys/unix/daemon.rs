//! What a process needs in order to stay in the background.

use std::fs::File;
use std::io::{self, PipeWriter, Read, Write};
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

pub(crate) enum Forked {
    /// The child is ready, or has ended without being so.
    Parent {
        is_ready: bool,
    },
    Child(Readiness),
}

/// A child's means of letting its parent go on.
pub(crate) struct Readiness(PipeWriter);

impl Readiness {
    /// Also gives up the standard streams, for whose end a pipeline or a terminal would wait.
    pub fn announce(mut self) -> io::Result<()> {
        let null = File::options().read(true).write(true).open("/dev/null")?;
        rustix::stdio::dup2_stdin(&null)?;
        rustix::stdio::dup2_stdout(&null)?;
        rustix::stdio::dup2_stderr(&null)?;
        self.0.write_all(b"+")
    }
}

fn descriptors_above_standard() -> io::Result<Vec<RawFd>> {
    let numbers =
        std::fs::read_dir("/proc/self/fd")?.filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    Ok(numbers.filter(|&number| number > 2).collect())
}

/// Goes on in a child, in a session of its own, and in the parent once the child is ready. Call it while the
/// process has one thread, and no file of its own open.
pub(crate) fn fork() -> io::Result<Forked> {
    if std::fs::read_dir("/proc/self/task")?.count() > 1 {
        return Err(io::Error::other("a process with threads cannot go into the background"));
    }
    let (mut reader, writer) = io::pipe()?;
    // SAFETY: the process has one thread, so no lock is held in the child.
    match unsafe { libc::fork() } {
        -1 => Err(io::Error::last_os_error()),
        0 => {
            drop(reader);
            rustix::process::setsid()?;
            for number in descriptors_above_standard()?.into_iter().filter(|&number| number != writer.as_raw_fd()) {
                // SAFETY: these were inherited from the caller of the program, and nothing in it refers to them.
                unsafe { libc::close(number) };
            }
            Ok(Forked::Child(Readiness(writer)))
        }
        _ => {
            drop(writer);
            Ok(Forked::Parent { is_ready: reader.read_exact(&mut [0]).is_ok() })
        }
    }
}

/// Starts a command that gets none of this process's descriptors, and does not wait for it.
pub(crate) fn spawn_detached(command: &mut Command) -> io::Result<()> {
    for number in descriptors_above_standard()? {
        // SAFETY: the call takes no memory, and the flag affects only the programs that this one starts.
        unsafe { libc::fcntl(number, libc::F_SETFD, libc::FD_CLOEXEC) };
    }
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).process_group(0).spawn().map(drop)
}

/// Holds back SIGTERM and SIGINT, in this thread and those that it starts. The descriptor is readable once one has come.
pub(crate) fn termination_signals() -> io::Result<OwnedFd> {
    // SAFETY: the set is initialised before it is read, and the new descriptor has no other owner.
    unsafe {
        let mut signals = std::mem::zeroed();
        libc::sigemptyset(&mut signals);
        libc::sigaddset(&mut signals, libc::SIGTERM);
        libc::sigaddset(&mut signals, libc::SIGINT);
        libc::pthread_sigmask(libc::SIG_BLOCK, &signals, std::ptr::null_mut());
        match libc::signalfd(-1, &signals, libc::SFD_CLOEXEC) {
            -1 => Err(io::Error::last_os_error()),
            descriptor => Ok(OwnedFd::from_raw_fd(descriptor)),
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
