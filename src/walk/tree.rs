//! Walks of a whole tree that search nothing.

use std::io;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::entry::{Entry, Unlisted};
use super::rules::Rules;
use crate::sys::{FileKind, Metadata};

pub(crate) struct Unreadable {
    pub path: Vec<u8>,

    pub error: io::Error,
}

impl Unreadable {
    fn new(entry: &Entry, error: io::Error) -> Self {
        Self { path: entry.shown_path(), error }
    }
}

pub(crate) fn loop_error() -> io::Error {
    io::Error::other("File system loop found: it links to a directory above it")
}

/// What a directory holds, in order.
enum Item<T> {
    /// What the caller made of some files that follow one another.
    Files(T),
    Directory(OnceLock<Vec<Item<T>>>),
    Failed(Unreadable),
}

/// Lists directories on the current pool, and calls `map` with each run of files in one. The results are in the
/// order of the walk. A link to a directory above it is an error if `loops_fail`, and is otherwise passed over.
pub(crate) fn map_files<T: Send + Sync>(
    root: &Entry,
    rules: &Rules,
    loops_fail: bool,
    map: impl Fn(&[Entry]) -> T + Sync,
) -> Vec<Result<T, Unreadable>> {
    struct Walk<'a, F> {
        rules: &'a Rules,
        loops_fail: bool,
        map: F,
    }

    impl<F: Sync> Walk<'_, F> {
        fn fill<'s, T: Send + Sync>(
            &'s self,
            scope: &rayon::Scope<'s>,
            entries: Vec<Entry>,
            slot: &'s OnceLock<Vec<Item<T>>>,
        ) where
            F: Fn(&[Entry]) -> T,
        {
            let is_file = |entry: &Entry| !matches!(entry.kind, None | Some(FileKind::Directory));
            let mut directories = Vec::new();
            let item =
                |run: &[Entry]| match run[0].kind.map_or_else(|| run[0].metadata().map(|metadata| metadata.kind), Ok) {
                    Ok(FileKind::Directory) => {
                        directories.push(run[0].clone());
                        Item::Directory(OnceLock::new())
                    }
                    Ok(_) => Item::Files((self.map)(run)),
                    Err(error) => Item::Failed(Unreadable::new(&run[0], error)),
                };
            let items = entries.chunk_by(|a, b| is_file(a) && is_file(b)).map(item).collect();
            drop(entries);
            let slots = slot
                .get_or_init(|| items)
                .iter()
                .filter_map(|item| if let Item::Directory(slot) = item { Some(slot) } else { None });
            for (mut directory, slot) in directories.into_iter().zip(slots) {
                directory.kind = Some(FileKind::Directory);
                scope.spawn(move |scope| {
                    let error = match directory.list(self.rules) {
                        Ok(entries) => return self.fill(scope, entries, slot),
                        Err(Unlisted::Loop) if !self.loops_fail => return,
                        Err(Unlisted::Loop) => loop_error(),
                        Err(Unlisted::Failed(error)) => error,
                    };
                    slot.get_or_init(|| vec![Item::Failed(Unreadable::new(&directory, error))]);
                });
            }
        }
    }

    let top = OnceLock::new();
    let walk = Walk { rules, loops_fail, map };
    rayon::in_place_scope(|scope| walk.fill(scope, vec![root.clone()], &top));
    // A stack of its own keeps a very deep tree from overflowing the thread's.
    let mut open = vec![top.into_inner().unwrap_or_default().into_iter()];
    let mut results = Vec::new();
    while let Some(items) = open.last_mut() {
        match items.next() {
            Some(Item::Files(files)) => results.push(Ok(files)),
            Some(Item::Failed(problem)) => results.push(Err(problem)),
            Some(Item::Directory(slot)) => open.push(slot.into_inner().unwrap_or_default().into_iter()),
            None => drop(open.pop()),
        }
    }
    results
}

/// A file that a whole walk found.
pub(crate) struct Found {
    pub path: Vec<u8>,
    pub metadata: Metadata,
    /// Whether other content would give it another version.
    pub has_reliable_version: bool,
}

/// Every file in or under `root`, in order, with its metadata.
pub(crate) fn all_files(root: &Entry, rules: &Rules) -> Vec<Result<Found, Unreadable>> {
    let examine = |entry: &Entry| match entry.metadata() {
        Ok(metadata) => Ok(Found {
            has_reliable_version: entry.reliable_version(&metadata).is_some(),
            path: entry.path.to_vec(),
            metadata,
        }),
        Err(error) => Err(Unreadable::new(entry, error)),
    };
    let runs =
        map_files(root, rules, false, |files| files.par_iter().with_min_len(256).map(examine).collect::<Vec<_>>());
    runs.into_iter().flat_map(|run| run.unwrap_or_else(|problem| vec![Err(problem)])).collect()
}

/// Whether the rules let in any file under a directory.
pub(crate) fn has_any_file(root: &Entry, rules: &Rules) -> bool {
    let mut waiting = vec![root.clone()];
    while let Some(directory) = waiting.pop() {
        let entries = directory.list(rules).unwrap_or_default();
        if entries.iter().any(|entry| !entry.is_directory()) {
            return true;
        }
        waiting.extend(entries);
    }
    false
}
