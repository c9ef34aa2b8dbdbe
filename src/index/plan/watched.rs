//! Spares a search of a watched tree its walk.

use super::candidates::Candidates;
use super::{Locator, OperandIndex, Scope};
use crate::index::IndexKind;
use crate::index::changes::{Suspect, WalkReason};
use crate::pipeline::workers::Workers;
use crate::sys::FileId;
use crate::walk::{Entry, Rules};

/// Which files a search has to visit, besides those that may have changed.
#[derive(Clone, Copy)]
pub(crate) enum Wanted<'a> {
    All,
    /// The files that this index cannot rule out, and the one that the output goes to, which has to be refused.
    Candidates {
        index: &'a OperandIndex,
        output: Option<FileId>,
        workers: &'a Workers,
    },
}

/// The watched index of an operand: the one that is in use if it has a watcher, or else the nearest that has.
fn watched_scope(locator: &Locator, directory: &Entry, wanted: Wanted) -> Result<Scope, WalkReason> {
    if let Wanted::Candidates { index, .. } = wanted
        && index.scope.changes.is_ok()
    {
        return Ok(index.scope.clone());
    }
    let found = locator.find(directory, &[IndexKind::Ngram]);
    let reason = found.scopes.iter().filter_map(|scope| scope.changes.as_ref().err().copied()).max();
    found.scopes.into_iter().find(|scope| scope.changes.is_ok()).ok_or(reason.unwrap_or(WalkReason::NoWatcher))
}

impl Locator {
    /// Restricts the walk of a named directory to what is wanted or may have changed, if a watcher vouches for the
    /// rest. Says how many bytes that leaves out.
    pub fn skip_unchanged(&self, directory: &mut Entry, rules: &Rules, wanted: Wanted) -> Result<u64, WalkReason> {
        if rules.observer.is_some() {
            return Err(WalkReason::Debugging);
        }
        let scope = watched_scope(self, directory, wanted)?;
        let mut changes = scope.changes.clone()?;
        if let Some(suspect) = changes.suspect_of(scope.stored.strip_suffix(b"/").unwrap_or_default()) {
            return Err(if suspect.kind.is_some() { WalkReason::LeftOut } else { WalkReason::NotWatched });
        }
        let mut left_out = 0;
        let shortlist = scope.index.attempt(|| {
            let candidates = match wanted {
                Wanted::Candidates { index, output, workers } if index.scope.changes.is_ok() => {
                    if let Some(output) =
                        output.filter(|&output| directory.metadata().is_ok_and(|own| own.id.is_on_device_of(output)))
                    {
                        let names = scope.index.catalogue.paths_of_inodes(|inode| inode == output.inode())?;
                        changes =
                            (*changes).clone().with(names.into_iter().map(|path| Suspect { path, kind: None })).into();
                    }
                    let candidates = Candidates::find(index, workers, |_| Ok(true))?;
                    left_out = candidates.left_out;
                    candidates.runs
                }
                _ => vec![scope.all_files()?],
            };
            scope.shortlist(&changes, &candidates, rules)
        });
        directory.restrict_to(shortlist.ok_or(WalkReason::UnusableIndex)?);
        Ok(left_out)
    }
}
