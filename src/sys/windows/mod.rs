//! Windows.

mod mapping;
mod metadata;
mod names;
mod path_at;
pub(crate) mod rewriting;
mod store;
mod transfer;

use std::fs::File;
use std::io::{self, Write};
use std::os::windows::io::AsRawHandle;
use std::thread::JoinHandle;

use windows_sys::Win32::System::Console::{ENABLE_VIRTUAL_TERMINAL_PROCESSING, GetConsoleMode, SetConsoleMode};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, TerminateProcess};

pub(crate) use self::mapping::Mapping;
pub(crate) use self::metadata::is_version_reliable;
pub use self::names::*;
pub(crate) use self::path_at::{OpenDirectory, PathAt};
pub(crate) use self::store::*;
pub use self::transfer::*;

/// Makes the console on standard output take colour codes, and says whether it does.
pub fn enable_color() -> bool {
    let console = io::stdout().as_raw_handle();
    let mut mode = 0;
    // SAFETY: the handle is the process's own, and the mode is written to a live number.
    unsafe {
        GetConsoleMode(console, &mut mode) != 0
            && SetConsoleMode(console, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING) != 0
    }
}

/// Windows has no such locales, so text is UTF-8 unless a script asks for the C locale.
pub fn is_utf8_locale() -> bool {
    let locale =
        ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().filter_map(std::env::var_os).find(|value| !value.is_empty());
    locale.is_none_or(|locale| locale != "C" && locale != "POSIX")
}

/// Writes a message and ends the process with status 2, without allocating.
pub(super) fn exit_at_once(message: &[u8]) -> ! {
    let _ = io::stderr().write_all(message);
    // SAFETY: it takes no memory, and runs no code of the process, so nothing allocates again.
    unsafe { TerminateProcess(GetCurrentProcess(), 2) };
    std::process::abort()
}

// A process has no limits of its own to share out.

pub(crate) fn affordable_threads() -> usize {
    usize::MAX
}

pub(super) fn spare_descriptors() -> u64 {
    1 << 20
}

pub(super) fn spare_addresses() -> u64 {
    usize::MAX as u64 / 4
}

// What Unix needs, or Linux is tuned by, and Windows has no use for.

/// A closed stream has no handle here, and using it fails.
pub extern "C" fn block_closed_streams() {}
/// It does nothing on Windows.
pub fn behave_as_filter() {}
/// It does nothing on Windows.
pub fn keep_freed_memory() {}
/// It does nothing on Windows.
pub fn raise_open_file_limit() {}
/// It does nothing on Windows.
pub fn succeed_on_closed_pipe() {}
/// It does nothing on Windows.
pub fn fail_on_closed_pipe() {}
pub(crate) fn prefer_huge_pages<T>(_: &[T]) {}
pub(crate) fn settle_writes(_: &File) {}
pub(crate) fn start_writeback(_: &File) {}
pub(crate) fn start_elsewhere<T>(_: &JoinHandle<T>) {}

/// It does nothing on Windows.
pub fn limit_arenas() {}

/// Whether standard input is a pipe or a file, rather than a console or `NUL`.
pub fn is_stdin_readable() -> bool {
    use std::os::windows::io::AsRawHandle;
    use windows_sys::Win32::Storage::FileSystem::{FILE_TYPE_DISK, FILE_TYPE_PIPE, GetFileType};
    // SAFETY: the call only asks, and takes any handle.
    matches!(unsafe { GetFileType(std::io::stdin().as_raw_handle()) }, FILE_TYPE_DISK | FILE_TYPE_PIPE)
}

/// The machine's name.
pub fn hostname() -> String {
    std::env::var("COMPUTERNAME").unwrap_or_default()
}

/// Waits for a disk are not counted here.
pub(crate) fn usage() -> super::ResourceUsage {
    super::ResourceUsage::default()
}

/// Ctrl-C ends the process here whatever it is doing.
pub struct Termination;

impl Termination {
    /// It cannot fail.
    pub fn new() -> io::Result<Self> {
        Ok(Self)
    }

    /// Changes nothing.
    pub fn catch(&self, _is_caught: bool) {}

    /// Does nothing, since no signal is caught.
    pub fn resend() {}

    /// Never returns.
    pub fn wait(&self) {
        loop {
            std::thread::park();
        }
    }
}
