//! What a process needs in order to stay in the background.

use std::fs::File;
use std::io::{self, PipeWriter, Read, Write};
use std::os::fd::{AsRawFd, RawFd};

use rustix::process::{Resource, Rlimit, Signal, getrlimit, setrlimit};

/// Says that a priority for the disk is that of one thread.
const OF_THREAD: libc::c_int = 1;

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
    /// The child then stands by itself.
    pub fn announce(mut self) -> io::Result<()> {
        rustix::process::set_parent_process_death_signal(None)?;
        leave_session()?;
        self.0.write_all(b"+")
    }
}

/// Gives up the session and the inherited descriptors, for whose end a pipeline or a terminal would wait.
pub(crate) fn leave_session() -> io::Result<()> {
    rustix::process::setsid()?;
    let null = null_device()?;
    for number in inherited_descriptors()? {
        // SAFETY: the call takes no memory, and the number stays open, so no owner of it is left with a stale one.
        unsafe { libc::dup2(null.as_raw_fd(), number) };
    }
    Ok(())
}

/// The variables that say where the user's files and git's settings are, and how to draw on the terminal.
pub(crate) fn kept_variables() -> Vec<(&'static str, std::ffi::OsString)> {
    let names = ["HOME", "XDG_CONFIG_HOME", "GIT_CONFIG_GLOBAL", "GIT_CONFIG_SYSTEM", "GIT_CONFIG_NOSYSTEM", "TERM"];
    names.into_iter().filter_map(|name| Some((name, std::env::var_os(name)?))).collect()
}

/// Forgets all but the kept variables, some of which may be secrets.
///
/// # Safety
///
/// The process must have one thread.
unsafe fn clear_environment() {
    unsafe extern "C" {
        static environ: *const *mut libc::c_char;
    }
    let kept = kept_variables();
    // SAFETY: no other thread reads the environment. It is a list of writable C strings that ends with a null. They are
    // overwritten because /proc shows those that the process started with.
    unsafe {
        let strings = (0..).map(|number| *environ.add(number)).take_while(|string| !string.is_null());
        strings.for_each(|string| string.write_bytes(0, libc::strlen(string)));
        libc::clearenv();
        kept.into_iter().for_each(|(name, value)| std::env::set_var(name, value));
    }
}

/// Whether [`shed_limits`] would leave a child of this process with the usual priority and no limit on its time.
pub(crate) fn can_shed_limits() -> bool {
    let is_nice = rustix::process::getpriority_process(None).is_ok_and(|nice| nice > 0);
    rustix::process::geteuid().is_root() || !is_nice && getrlimit(Resource::Cpu).maximum.is_none()
}

/// Undoes, as far as this user may, what the caller did to the priority, the cores and the limits of a short command.
pub(crate) fn shed_limits() {
    for resource in [Resource::Cpu, Resource::Fsize] {
        let maximum = getrlimit(resource).maximum;
        let _ = setrlimit(resource, Rlimit { current: None, maximum: None })
            .or_else(|_| setrlimit(resource, Rlimit { current: maximum, maximum }));
    }
    let _ = rustix::process::setpriority_process(None, 0);
    // SAFETY: any bytes are valid in both structures, which the calls only read.
    unsafe {
        libc::sched_setscheduler(0, libc::SCHED_OTHER, &std::mem::zeroed());
        let cores: libc::cpu_set_t = std::mem::transmute([u8::MAX; size_of::<libc::cpu_set_t>()]);
        libc::sched_setaffinity(0, size_of_val(&cores), &cores);
        libc::syscall(libc::SYS_ioprio_set, OF_THREAD, 0, 0);
    }
}

/// The descriptors that would survive an `exec`. The program opens none such, so they came from its caller.
fn inherited_descriptors() -> io::Result<Vec<RawFd>> {
    let numbers =
        std::fs::read_dir("/proc/self/fd")?.filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    // SAFETY: the call only asks, and takes any number.
    Ok(numbers.filter(|&number| unsafe { libc::fcntl(number, libc::F_GETFD) } == 0).collect())
}

/// Goes on in a child, which keeps none of the caller's limits or environment, and in the parent once the child is ready.
/// It fails if the process has several threads.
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
            // SAFETY: a child of `fork` has one thread.
            unsafe { clear_environment() };
            shed_limits();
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
