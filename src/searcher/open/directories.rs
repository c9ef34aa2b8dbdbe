//! From a directory to the tasks for its entries.

use std::sync::Arc;

use super::file_order;
use super::opener::{Index, Opener};
use crate::index::Wanted;
use crate::input::FileKind;
use crate::request::{Directories, Sort};
use crate::searcher::api::events::SkipReason;
use crate::searcher::api::operand::Target;
use crate::searcher::scan::Scan;
use crate::searcher::tasks::{self, ScanTask, TaskOutput};
use crate::walk::{self, Entry, Unlisted};

impl Opener<'_> {
    /// Whether a directory that a walk has reached has a watcher of its own, and none above it.
    pub(super) fn is_watched_root(&self, entry: &Entry) -> bool {
        entry.is_directory() && !entry.is_restricted() && self.0.observers.walks.is_watched_root(&entry.path)
    }

    pub(super) fn list(&self, mut directory: Entry, index: Index, out: &mut TaskOutput) {
        let config = &self.0.compiled.config;
        match self.without_walk(&mut directory, index, out).map_or_else(|| directory.list(&config.walk), Ok) {
            Ok(entries) => {
                if !directory.is_restricted() {
                    self.0
                        .observers
                        .walks
                        .add(&directory.path, entries.iter().filter(|entry| !entry.is_directory()).count());
                }
                let entries = entries.into_iter().filter(|entry| self.0.paths.reaches(entry));
                out.tasks = tasks::batches(entries.map(Target::Entry).collect(), index);
            }
            Err(Unlisted::Loop) if config.walk.loops_fail => {
                out.skip(&directory.path, SkipReason::Unreadable(walk::loop_error()))
            }
            Err(Unlisted::Loop) => out.skip(&directory.path, SkipReason::Loop),
            Err(Unlisted::Failed(error)) => out.skip(&directory.shown_path(), SkipReason::Unreadable(error)),
        }
    }

    /// Replaces each directory by all its files, and gives the tasks for them in another order than the walk's.
    pub fn sorted(&self, order: Sort, targets: Vec<Target>, out: &mut TaskOutput) -> Vec<ScanTask> {
        let Scan { compiled, planner, .. } = self.0;
        let timed = |entry: &Entry| (file_order::time_of(order, &entry.path), entry.detached());
        let mut files = Vec::new();
        for target in targets {
            let Target::Entry(mut entry) = target else {
                files.push((None, (target, None)));
                continue;
            };
            entry.kind =
                entry.metadata().ok().map(|metadata| metadata.kind).filter(|&kind| kind == FileKind::Directory);
            let is_walked = entry.is_directory()
                && compiled.config.request.directories == Directories::Recurse
                && compiled.config.walk.takes_named(&entry);
            // Anything else is opened in its turn, which also reports what is wrong with it.
            let Some(Ok(index)) = is_walked.then(|| planner.index_for(&entry, None)) else {
                files.push((file_order::time_of(order, &entry.path), (Target::Entry(entry), None)));
                continue;
            };
            let found = match self.without_walk(&mut entry, index.as_ref(), out) {
                Some(entries) => entries.iter().map(timed).map(Ok).collect(),
                None => walk::map_files(&entry, &compiled.config.walk, &compiled.workers, |file| Ok(timed(file))),
            };
            for file in found {
                match file {
                    Ok((time, entry)) => files.push((time, (Target::Entry(entry), index.clone()))),
                    Err(problem) => out.skip(&problem.path, SkipReason::Unreadable(problem.error)),
                }
            }
        }
        file_order::apply(
            order,
            &mut files,
            |(target, _)| if let Target::Entry(entry) = target { &entry.path } else { b"" },
        );
        let mut files = files.into_iter().map(|(_, file)| file).peekable();
        let mut tasks = Vec::new();
        while let Some((first, index)) = files.next() {
            let shares_index =
                |(_, other): &(_, Option<_>)| other.as_ref().map(Arc::as_ptr) == index.as_ref().map(Arc::as_ptr);
            let rest = std::iter::from_fn(|| files.next_if(shares_index)).map(|(target, _)| target);
            tasks.extend(tasks::batches([first].into_iter().chain(rest).collect(), index.as_ref()));
        }
        tasks
    }

    /// The files under a named directory, if a trusted index lists them. Otherwise its walk is restricted to what a
    /// watcher cannot vouch for.
    fn without_walk(&self, directory: &mut Entry, index: Index, out: &mut TaskOutput) -> Option<Vec<Entry>> {
        let config = &self.0.compiled.config;
        // What a command prints for a file is not what an index holds.
        let keeps_all = config.request.details.every_input || !config.preprocessors.is_empty();
        let trusted = index.filter(|_| directory.is_named()).and_then(|index| {
            index.trusted_listing(&config.walk, keeps_all, &self.0.compiled.workers, &mut out.skipped)
        });
        if directory.is_named() && trusted.is_none() || self.is_watched_root(directory) {
            let wanted = index.filter(|_| !keeps_all).map_or(Wanted::All, |index| Wanted::Candidates {
                index,
                output: config.output,
                workers: &self.0.compiled.workers,
            });
            let skipped = self.0.planner.locator.skip_unchanged(directory, &config.walk, wanted);
            out.skipped += skipped.unwrap_or(0);
            self.0.observers.walk_reasons.lock().expect("no worker panics").insert(skipped.err());
            if directory.is_named() {
                let below =
                    (!config.walk.stays_on_file_system).then(|| self.0.planner.locator.watched_below(directory));
                self.0.observers.walks.start(&directory.path, skipped.err(), below.unwrap_or_default());
            }
        }
        trusted
    }
}
