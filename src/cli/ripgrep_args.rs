//! What only ripgrep's flags say. Its other flags set the fields of `Args` that ours do.

use std::ffi::OsString;

use crate::walk::{IgnoreOptions, TypeChange};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Engine {
    #[default]
    Rust,
    Pcre2,
    /// Rust's if it takes the patterns, and else PCRE2.
    Auto,
}

#[derive(Default)]
pub(super) struct RipgrepArgs {
    pub engine: Engine,
    pub is_crlf: bool,
    pub stops_on_nonmatch: bool,
    pub ignore: IgnoreOptions,
    pub skips_ignore_files: bool,
    pub hides_ignore_messages: bool,
    pub searches_hidden: bool,
    /// Whether binary files in directories are searched as named ones are.
    pub searches_binary: bool,
    pub searches_zip: bool,
    pub globs_ignore_case: bool,
    pub type_changes: Vec<TypeChange>,
    /// `None` where the default depends on the terminal, or on other flags.
    pub line_number: Option<bool>,
    pub column: Option<bool>,
    pub heading: Option<bool>,
    pub colors: Vec<String>,
    pub hyperlink_format: String,
    pub hostname_command: Option<OsString>,
    pub match_separator: Option<Vec<u8>>,
    pub context_separator: Option<Vec<u8>>,
    pub path_separator: Option<u8>,
    pub includes_zero_counts: bool,
    pub prints_statistics: bool,
    pub prints_pcre2_version: bool,
}
