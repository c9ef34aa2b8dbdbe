//! Goes through a catalogue for the files that an index cannot rule out.

use std::ops::Range;

use super::operand::OperandIndex;
use crate::index::Freshness;
use crate::index::store::IndexError;
use crate::input::FileKind;
use crate::pipeline::workers::Workers;
use crate::walk::{Entry, Rules};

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

impl OperandIndex {
    /// The files to search, straight from the catalogue, if it is trusted. Unless `keeps_all`, the
    /// files that are ruled out are left out, and their sizes added to `skipped`.
    pub fn trusted_listing(
        &self,
        rules: &Rules,
        keeps_all: bool,
        workers: &Workers,
        skipped: &mut u64,
    ) -> Option<Vec<Entry>> {
        if self.freshness != Freshness::Assume || !self.scope.can_list(rules) {
            return None;
        }
        let mut left_out = 0;
        let entry = |file: usize| Ok(Entry::known(&self.scope.path(file)?, FileKind::Regular));
        let entries = self.scope.index.attempt(|| {
            if keeps_all {
                return self.scope.list(rules)?.into_iter().map(entry).collect();
            }
            let candidates = Candidates::find(self, workers, self.scope.glob_test(rules))?;
            left_out = candidates.left_out;
            candidates.runs.into_iter().flatten().map(entry).collect()
        })?;
        *skipped += left_out;
        Some(entries)
    }
}
