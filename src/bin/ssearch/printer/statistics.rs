//! The figures of ripgrep's summaries.

use std::time::Duration;

/// The statistics of one input, or their sum.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct JsonStatistics {
    pub elapsed: Duration,
    pub searches: u64,
    pub searches_with_match: u64,
    pub bytes_searched: u64,
    pub bytes_printed: u64,
    pub matched_lines: u64,
    pub matches: u64,
}
