//! The part of an index that an operand names, and the translation between its paths and the user's.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use crate::index::changes::{Changes, Suspect, WalkReason, is_within};
use crate::index::store::{Coverage, Extent, Index, IndexError};
use crate::sys::FileKind;
use crate::walk::{self, AppliesTo, Entry, Rules, Shortlist, join};

thread_local! {
    /// A thread usually asks next for the file after the one it last asked for.
    static NEXT_FILE: Cell<usize> = const { Cell::new(0) };
}

#[derive(Clone)]
pub(in crate::index) struct Scope {
    pub index: Arc<Index>,
    pub is_tree: bool,
    /// What a watcher says of the index's tree, if one was asked.
    pub changes: Result<Arc<Changes>, WalkReason>,
    /// How the paths in scope begin when they are printed,
    printed: Vec<u8>,
    /// and how they begin in the catalogue.
    pub stored: Vec<u8>,
}

impl Scope {
    /// `below` is the operand's path from the index's root.
    pub fn new(index: Arc<Index>, operand: &Entry, below: &[u8]) -> Self {
        let is_tree = operand.is_directory();
        let prefix = |path: &[u8]| if is_tree { join(path, b"") } else { path.to_vec() };
        Self {
            index,
            is_tree,
            changes: Err(WalkReason::NoWatcher),
            printed: prefix(&operand.path),
            stored: prefix(below),
        }
    }

    /// The number in the catalogue of a file in scope.
    pub fn find(&self, printed: &[u8]) -> Result<Option<usize>, IndexError> {
        let Some(rest) = printed.strip_prefix(&*self.printed) else { return Ok(None) };
        let file = match &*self.stored {
            [] => self.index.catalogue.find(rest, NEXT_FILE.get())?,
            stored => self.index.catalogue.find(&[stored, rest].concat(), NEXT_FILE.get())?,
        };
        NEXT_FILE.set(file.map_or(0, |file| file + 1));
        Ok(file)
    }

    /// Whether a watcher says that a file in scope is as the catalogue has it.
    pub fn is_vouched_for(&self, printed: &[u8]) -> bool {
        let changes = self.changes.as_ref().ok().zip(printed.strip_prefix(&*self.printed));
        changes.is_some_and(|(changes, rest)| changes.suspect_of(&[&self.stored, rest].concat()).is_none())
    }

    /// Whether a watcher has had an event for this very file.
    pub fn has_event_for(&self, printed: &[u8]) -> bool {
        self.changes.as_ref().ok().zip(printed.strip_prefix(&*self.printed)).is_some_and(|(changes, rest)| {
            let path = [&self.stored, rest].concat();
            changes.suspect_of(&path).is_some_and(|suspect| suspect.kind.is_none() && suspect.path == path)
        })
    }

    /// The files of `candidates`, which are in order, and all else in scope that a walk may find to have changed.
    pub fn shortlist(
        &self,
        changes: &Changes,
        candidates: &[Range<usize>],
        rules: &Rules,
    ) -> Result<Shortlist, IndexError> {
        let catalogue = &self.index.catalogue;
        let count = candidates.iter().map(Range::len).sum::<usize>() + changes.suspects().len();
        let mut list = Shortlist::new(self.stored.len(), count, 2 * count * catalogue.mean_path_bytes()?);
        let in_scope = |suspect: &&Suspect| suspect.path.starts_with(&self.stored);
        let is_followed = |suspect: &&Suspect| suspect.kind != Some(FileKind::Link) || rules.links == AppliesTo::All;
        let mut suspects = Vec::from_iter(changes.suspects().iter().filter(in_scope).filter(is_followed)).into_iter();
        let mut last_suspect: Option<&Suspect> = None;
        for files in candidates {
            let paths = catalogue.paths(files.clone())?;
            let mut next = 0;
            while next < paths.len() {
                // A suspect stands for all the files under it.
                if let Some(suspect) = last_suspect {
                    next = paths.partition_point(next..paths.len(), |path| is_within(path, &suspect.path));
                }
                let is_before_next_suspect = |path: &[u8]| {
                    suspects.as_slice().first().is_none_or(|suspect| walk::order(path, &suspect.path).is_lt())
                };
                let end = paths.partition_point(next..paths.len(), is_before_next_suspect);
                list.push_files(&paths, next..end);
                next = end;
                if next < paths.len() {
                    last_suspect = suspects.next().inspect(|suspect| list.push(&suspect.path, suspect.kind));
                }
            }
        }
        suspects.for_each(|suspect| list.push(&suspect.path, suspect.kind));
        for Suspect { path, kind } in changes.rule_files.iter().filter(in_scope) {
            list.add_rule_file(path, kind.filter(|_| changes.suspect_of(path).is_none()));
        }
        Ok(list)
    }

    /// Whether the catalogue can stand in for a walk by these rules.
    pub fn can_list(&self, rules: &Rules) -> bool {
        self.is_tree && rules.is_plain_walk() && self.index.catalogue.header.coverage == Coverage::Whole
    }

    fn path_below(&self, file: usize) -> Result<&[u8], IndexError> {
        self.index.catalogue.path(file)?.get(self.stored.len()..).ok_or(IndexError::Damaged)
    }

    /// The path of a file in scope, as it is printed.
    pub fn path(&self, file: usize) -> Result<Vec<u8>, IndexError> {
        Ok([&*self.printed, self.path_below(file)?].concat())
    }

    pub fn all_files(&self) -> Result<Range<usize>, IndexError> {
        self.index.catalogue.under(&self.stored)
    }

    /// The files among some that `is_wanted` lets in, as runs of numbers.
    pub fn select(
        &self,
        files: Range<usize>,
        mut is_wanted: impl FnMut(usize, Extent) -> Result<bool, IndexError>,
    ) -> Result<Vec<Range<usize>>, IndexError> {
        let mut runs = Vec::<Range<usize>>::new();
        for (file, extent) in files.clone().zip(self.index.catalogue.extents(files)?) {
            match runs.last_mut() {
                _ if !is_wanted(file, extent)? => {}
                Some(run) if run.end == file => run.end += 1,
                _ => runs.push(file..file + 1),
            }
        }
        Ok(runs)
    }

    /// Tells whether the globs let a walk reach the file of some number.
    pub fn glob_test(&self, rules: &Rules) -> impl Fn(usize) -> Result<bool, IndexError> + Sync {
        let has_globs = rules.has_globs();
        move |file| Ok(!has_globs || rules.globs_admit(self.path_below(file)?))
    }

    /// The files that a walk would have found when the index was built.
    pub fn list(&self, rules: &Rules) -> Result<Vec<usize>, IndexError> {
        let is_reached = self.glob_test(rules);
        Ok(self.select(self.all_files()?, |file, _| is_reached(file))?.into_iter().flatten().collect())
    }
}
