//! Goes through a catalogue for the files that an index cannot rule out.

use std::ops::Range;

use super::OperandIndex;
use crate::index::store::IndexError;
use crate::pipeline::workers::Workers;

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
    /// for something rare, so a large tree shares that among the workers.
    pub fn find(
        index: &OperandIndex,
        workers: &Workers,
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
        let threads = if wanted > 1 { workers.count().min(wanted) } else { 1 };
        let size = files.len().div_ceil(threads).max(1);
        let starts = Vec::from_iter(files.clone().step_by(size));
        let parts = workers.map(&starts, |&start| among(start..files.end.min(start + size)));
        parts.into_iter().try_fold(Self::default(), |mut all, part| {
            let Self { runs, left_out } = part?;
            all.runs.extend(runs);
            Ok(Self { left_out: all.left_out.saturating_add(left_out), ..all })
        })
    }
}
