//! Goes through a catalogue for the files that an index cannot rule out.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::OperandIndex;
use crate::index::store::IndexError;
use crate::pipeline::workers;

/// The segments of this many files take longer to ask than a thread takes to start.
const FILES_PER_THREAD: usize = 16 << 10;

#[derive(Default)]
pub(super) struct Candidates {
    /// The files' numbers.
    pub runs: Vec<Range<usize>>,
    /// The size of those that are ruled out.
    pub left_out: u64,
}

impl Candidates {
    /// Of the files in scope, by their numbers, only those that `is_searched` count. Asking the index is half of a search
    /// for something rare, so a large tree shares that among as many `threads` as were asked for.
    pub fn find(
        index: &OperandIndex,
        threads: Option<usize>,
        is_searched: impl Fn(usize) -> Result<bool, IndexError> + Sync,
    ) -> Result<Self, IndexError> {
        let among = |files| -> Result<Self, IndexError> {
            let mut left_out = 0;
            let runs = {
                let mut may_match = index.candidate_test(&mut left_out);
                index.scope.select(files, |file, extent| Ok(is_searched(file)? && may_match(extent)?))?
            };
            Ok(Self { runs, left_out })
        };
        let files = index.scope.all_files()?;
        let wanted = files.len() / FILES_PER_THREAD;
        let threads = if wanted > 1 { workers::count(threads).min(wanted) } else { 1 };
        let size = files.len().div_ceil(threads);
        let parts = Vec::from_iter((0..threads).map(|_| OnceLock::new()));
        let next_part = AtomicUsize::new(0);
        workers::run_on_each(threads, || {
            while let number = next_part.fetch_add(1, Ordering::Relaxed)
                && number < threads
            {
                let start = files.end.min(files.start + number * size);
                parts[number].get_or_init(|| among(start..files.end.min(start + size)));
            }
        });
        parts.into_iter().filter_map(OnceLock::into_inner).try_fold(Self::default(), |mut all, part| {
            let Self { runs, left_out } = part?;
            all.runs.extend(runs);
            Ok(Self { left_out: all.left_out.saturating_add(left_out), ..all })
        })
    }
}
