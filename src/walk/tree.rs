//! Walks of a whole tree that search nothing.

use std::io;
use std::ops::ControlFlow;
use std::sync::Mutex;

use super::entry::Entry;
use super::listing::Unlisted;
use super::rules::Rules;
use crate::pipeline::workers::Workers;
use crate::pipeline::{self, Footprint, Stages, Step, Turn};
use crate::sys::{FileKind, Metadata};

/// A task goes through about this many entries before it hands over what it has, and shares out the rest.
const TASK_ENTRIES: usize = 512;
/// What a file is taken to cost while it waits for its turn.
const ENTRY_BYTES: usize = 128;

pub(crate) struct Unreadable {
    pub path: Vec<u8>,
    pub error: io::Error,
}

impl Unreadable {
    fn new(entry: &Entry, error: io::Error) -> Self {
        Self { path: entry.shown_path(), error }
    }
}

impl From<Unreadable> for crate::SearchError {
    fn from(problem: Unreadable) -> Self {
        Self::Input { path: crate::sys::path_of(&problem.path).into(), source: problem.error }
    }
}

pub(crate) fn loop_error() -> io::Error {
    io::Error::other("File system loop found: it links to a directory above it")
}

/// What the caller made of the files of one task, in order.
struct Mapped<T> {
    runs: Vec<Result<T, Unreadable>>,
    files: usize,
}

impl<T> Footprint for Mapped<T> {
    fn footprint(&self) -> usize {
        self.files * ENTRY_BYTES
    }
}

struct Walk<'a, M, D> {
    rules: &'a Rules,
    workers: &'a Workers,
    map: M,
    deliver: Mutex<D>,
}

fn is_file(entry: &Entry) -> bool {
    !matches!(entry.kind, None | Some(FileKind::Directory))
}

impl<M, D> Walk<'_, M, D> {
    /// What stands for an entry that is not known to be a file: its own entries, or itself once its kind is known.
    fn expand(&self, mut entry: Entry) -> Result<Vec<Entry>, Unreadable> {
        if entry.kind.is_none() {
            entry.kind = Some(entry.metadata().map_err(|error| Unreadable::new(&entry, error))?.kind);
            return Ok(vec![entry]);
        }
        match entry.list(self.rules) {
            Ok(entries) => Ok(entries),
            Err(Unlisted::Loop) if !self.rules.loops_fail => Ok(Vec::new()),
            Err(Unlisted::Loop) => Err(Unreadable::new(&entry, loop_error())),
            Err(Unlisted::Failed(error)) => Err(Unreadable::new(&entry, error)),
        }
    }
}

impl<T, M, D> Stages for Walk<'_, M, D>
where
    T: Send,
    M: Fn(&[Entry]) -> T + Sync,
    D: FnMut(Vec<Result<T, Unreadable>>) -> ControlFlow<()> + Send,
{
    type Task = Vec<Entry>;
    type Found = Mapped<T>;
    type Settled = Mapped<T>;
    type Rendered = Mapped<T>;

    fn run(&self, entries: Vec<Entry>, _: Turn) -> Step<Vec<Entry>, Mapped<T>> {
        let mut mapped = Mapped { runs: Vec::new(), files: 0 };
        let mut visited = 0;
        let mut open = vec![entries.into_iter()];
        while visited < TASK_ENTRIES
            && let Some(entries) = open.last_mut()
        {
            let files = entries.as_slice().iter().take(TASK_ENTRIES).take_while(|entry| is_file(entry)).count();
            if files > 0 {
                mapped.runs.push(Ok((self.map)(&entries.as_slice()[..files])));
                mapped.files += files;
                visited += files;
                entries.nth(files - 1);
                continue;
            }
            // Listing a directory takes as long as many files do.
            visited += 16;
            match entries.next().map(|entry| self.expand(entry)) {
                Some(Ok(entries)) => open.push(entries.into_iter()),
                Some(Err(problem)) => mapped.runs.push(Err(problem)),
                None => drop(open.pop()),
            }
        }
        // Halves give other workers something to take, and keep a wide directory from being moved again and again.
        let halves = |rest: std::vec::IntoIter<Entry>| {
            let mut first = Vec::from_iter(rest);
            let second = first.split_off(first.len() / 2);
            [first, second]
        };
        let rest = open.into_iter().rev().flat_map(halves).filter(|entries| !entries.is_empty());
        Step::Done((!mapped.runs.is_empty()).then_some(mapped), rest.collect())
    }

    fn settle(&self, mapped: Mapped<T>) -> Mapped<T> {
        mapped
    }

    fn render(&self, mapped: Mapped<T>, _: &mut dyn FnMut(Mapped<T>)) -> Mapped<T> {
        mapped
    }

    fn write(&self, all: Vec<Mapped<T>>) -> ControlFlow<()> {
        let Ok(mut deliver) = self.deliver.lock() else { return ControlFlow::Break(()) };
        deliver(all.into_iter().flat_map(|mapped| mapped.runs).collect())
    }

    fn workers(&self) -> &Workers {
        self.workers
    }
}

/// Calls `map`, on any worker, with each run of files in or under the roots. `deliver` takes what that gives, in the
/// order of the walk and as soon as it is there, until it breaks.
pub(crate) fn walk_files<T: Send>(
    roots: Vec<Entry>,
    rules: &Rules,
    workers: &Workers,
    map: impl Fn(&[Entry]) -> T + Sync,
    deliver: impl FnMut(Vec<Result<T, Unreadable>>) -> ControlFlow<()> + Send,
) {
    // A list that lacks some files must never pass for a whole one.
    pipeline::run(&Walk { rules, workers, map, deliver: deliver.into() }, vec![roots]).expect("no worker panics");
}

/// What `examine` makes of every file in or under `root`, in order.
pub(crate) fn map_files<T: Send>(
    root: &Entry,
    rules: &Rules,
    workers: &Workers,
    examine: impl Fn(&Entry) -> io::Result<T> + Sync,
) -> Vec<Result<T, Unreadable>> {
    let examine = |entry: &Entry| examine(entry).map_err(|error| Unreadable::new(entry, error));
    let mut all = Vec::new();
    let keep = |runs: Vec<Result<Vec<_>, Unreadable>>| {
        all.extend(runs.into_iter().flat_map(|run| run.unwrap_or_else(|problem| vec![Err(problem)])));
        ControlFlow::Continue(())
    };
    walk_files(vec![root.clone()], rules, workers, |files| Vec::from_iter(files.iter().map(examine)), keep);
    all
}

/// A file that a whole walk found.
pub(crate) struct FoundFile {
    pub path: Vec<u8>,
    pub metadata: Metadata,
    /// Whether other content would give it another version.
    pub has_reliable_version: bool,
}

/// Every file in or under `root`, in order, with its metadata.
pub(crate) fn all_files(root: &Entry, rules: &Rules, workers: &Workers) -> Vec<Result<FoundFile, Unreadable>> {
    map_files(root, rules, workers, |entry| {
        let metadata = entry.metadata()?;
        let has_reliable_version = entry.reliable_version(&metadata).is_some();
        Ok(FoundFile { path: entry.path.to_vec(), metadata, has_reliable_version })
    })
}
