//! Where grep and ripgrep differ in what a search finds.

use crate::input::HEAD_BYTES;
use crate::matcher::{Crlf, Dialect};

/// Which NULs make a file binary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NulScope {
    /// One among its first bytes, or in a line that is due to be reported.
    HeadOrReportedLine,
    /// Any, from its line on.
    Anywhere,
}

/// The conventions that a search follows where tools differ: in binary files, encodings, several patterns and links.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Policy {
    pub(crate) dialect: Dialect,
    pub(crate) crlf: Crlf,
    pub(crate) nul_scope: NulScope,
    /// How many of an input's first bytes are looked at for a NUL before anything is reported.
    pub(crate) head_bytes: usize,
    /// Whether a binary file that was named is skipped like one in a directory, where those are.
    pub(crate) skips_named_binary: bool,
    /// Whether a byte-order mark is believed whatever follows it, and offsets are those of the decoded text.
    pub(crate) always_decodes: bool,
    /// Whether compressed files, and archives that are named, are opened unasked.
    pub(crate) opens_unasked: bool,
    /// Whether a line of context that matches counts as selected after the limit has been reached.
    pub(crate) selects_past_limit: bool,
    /// Whether a link to a directory above it is an error, rather than a warning.
    pub(crate) loops_fail: bool,
    /// Whether the output file is an error when it is found in a directory, rather than passed over.
    pub(crate) refuses_found_output: bool,
}

impl Policy {
    /// GNU grep's conventions, which are the default.
    pub const fn grep() -> Self {
        Self {
            dialect: Dialect::Grep,
            crlf: Crlf::AsNewline,
            nul_scope: NulScope::HeadOrReportedLine,
            head_bytes: HEAD_BYTES,
            skips_named_binary: true,
            always_decodes: false,
            opens_unasked: true,
            selects_past_limit: false,
            loops_fail: false,
            refuses_found_output: true,
        }
    }

    /// Ripgrep's conventions.
    pub const fn ripgrep() -> Self {
        Self {
            dialect: Dialect::Ripgrep,
            crlf: Crlf::AsInRipgrep,
            nul_scope: NulScope::Anywhere,
            head_bytes: 64 << 10,
            skips_named_binary: false,
            always_decodes: true,
            opens_unasked: false,
            selects_past_limit: true,
            loops_fail: true,
            refuses_found_output: false,
        }
    }
}

impl Default for Policy {
    fn default() -> Self {
        Self::grep()
    }
}
