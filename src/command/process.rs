//! The set-up of the command's process, its standard streams, and a look at the engines.

pub use crate::contain::is_containing;
pub use crate::framing::TooLong;
pub use crate::index::plan::NoIndex;
pub use crate::searcher::engines::{compare, explain};
pub use crate::setting::name_settings_by;
#[cfg(target_os = "linux")]
pub use crate::sys::daemon::{Forked, Readiness, fork};
pub use crate::sys::pcre2::{has_jit as pcre2_has_jit, version as pcre2_version};
pub use crate::sys::{
    Allocator, Stdout, Termination, behave_as_filter, block_closed_streams, bytes_of, describe, enable_color,
    expand_wildcards, fail_on_closed_pipe, hostname, is_stdin_readable, is_utf8_locale, keep_freed_memory,
    limit_arenas, os_string, path_of, raise_open_file_limit, succeed_on_closed_pipe,
};

/// The vector widths that this processor has, and the one that is used.
pub fn vector_widths() -> (Vec<&'static str>, &'static str) {
    use crate::simd::SimdLevel;
    (SimdLevel::available().map(SimdLevel::name).collect(), SimdLevel::chosen().name())
}
