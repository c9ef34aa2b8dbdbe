//! All that differs between systems, and safe wrappers for the calls that the standard library lacks.
#![allow(unsafe_code)]

mod allocator;
mod metadata;
pub(crate) mod pcre2;
mod permit;
#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod system;

use std::borrow::Cow;
use std::io;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

pub use self::allocator::Allocator;
pub(crate) use self::metadata::{FileId, FileKind, FileVersion, Metadata, wait_out_tick};
pub(crate) use self::permit::Reservation;
pub use self::system::*;

/// Which way data is to go through a file.
#[derive(Clone, Copy)]
pub(crate) enum Direction {
    Read,
    #[cfg(unix)]
    Write,
}

/// What the process has used so far.
#[derive(Clone, Copy, Default)]
pub(crate) struct ResourceUsage {
    pub cpu_time: std::time::Duration,
    pub blocks_read: u64,
    /// How often a thread has given up its core to wait.
    pub sleeps: u64,
}

/// An error's cause in words, without the number that the standard library appends.
pub fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error ").next().unwrap_or_default().to_owned()
}

/// The reverse of [`bytes_of`].
pub fn path_of(bytes: &[u8]) -> Cow<'_, Path> {
    match os_string(bytes) {
        Cow::Borrowed(path) if MAIN_SEPARATOR == '/' => Path::new(path).into(),
        _ => {
            PathBuf::from(os_string(&bstr::ByteSlice::replace(bytes, "/", [MAIN_SEPARATOR as u8])).into_owned()).into()
        }
    }
}

/// Installs what the command needs before `main` runs. It is a macro so that the library's users get none of it.
#[doc(hidden)]
#[macro_export]
macro_rules! set_up_process {
    () => {
        #[global_allocator]
        static ALLOCATOR: $crate::command::process::Allocator = $crate::command::process::Allocator;

        // With the unwinder linked in, the loader need not open libgcc_s, which takes 4% of a short search's time.
        #[cfg(all(target_os = "linux", target_env = "gnu", not(target_feature = "crt-static")))]
        #[allow(unsafe_code)]
        #[link(name = "gcc_eh", kind = "static")]
        // SAFETY: it declares nothing.
        unsafe extern "C" {}

        // SAFETY: the loader calls each pointer in this section once, and the function needs no runtime.
        #[cfg(unix)]
        #[used]
        #[allow(unsafe_code)]
        #[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
        #[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
        static BLOCK_CLOSED_STREAMS: extern "C" fn() = $crate::command::process::block_closed_streams;
    };
}
