//! The thread that brings the index up to date, while the watcher's own goes on answering.

use std::io::{self, PipeWriter, Write};
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, Sender};
use std::sync::{Arc, Mutex};

use crate::progress::Progress;

use super::journal::{Baseline, Started};
use super::watches::Watches;
use crate::index::build::{self, BuildJob, BuildSummary, Tree};
use crate::index::changes::client::mounts_under;
use crate::index::store::{BuildSettings, Index, IndexDirectory, encode_filter};
use crate::index::{BuildOptions, IndexKind};
use crate::listener::Listener;
use crate::sys::{FileKind, bytes_of, daemon};
use crate::walk::Rules;

/// The index that a running update is about to publish. Searches may open it before the update has ended.
pub(super) type Upcoming = Arc<Mutex<Option<Baseline>>>;

pub(super) struct Updater {
    pub upcoming: Upcoming,
    pub root: PathBuf,
    pub index_directory: IndexDirectory,
    pub watches: Arc<Watches>,
    /// The rules of the walk, whose observer is `watches`.
    pub rules: Rules,
    pub options: BuildOptions,
}

pub(super) struct Finished {
    pub started: Started,
    pub outcome: io::Result<(Baseline, BuildSummary)>,
}

impl Updater {
    /// Does each update that is asked for, and writes a byte to `wake` when it has sent the outcome.
    pub fn serve(mut self, requests: &Receiver<Started>, outcomes: &Sender<Finished>, mut wake: PipeWriter) {
        for (number, started) in requests.iter().enumerate() {
            let outcome = self.update(&started, number == 0);
            self.options.progress = Progress::default();
            self.options.listener = Listener::default();
            if outcomes.send(Finished { started, outcome }).is_err() || wake.write_all(b"+").is_err() {
                return;
            }
            // Someone was waiting for the first update, but nobody is for the others.
            daemon::lower_priority();
            daemon::release_free_memory();
        }
    }

    fn update(&self, started: &Started, is_first: bool) -> io::Result<(Baseline, BuildSummary)> {
        let root = bytes_of(&self.root);
        self.watches.start_walk();
        let mounts = mounts_under(&root)?;
        let unindexed = || Ok::<_, io::Error>(self.watches.unindexed().with(mounts.clone()).with(mounts_under(&root)?));
        let announce = |generation| {
            *self.upcoming.lock().expect("a panic ends the process") =
                unindexed().ok().map(|unindexed| Baseline { generation, unindexed });
        };
        let Started { postponed, rewritten, .. } = started;
        let request =
            BuildJob { options: &self.options, rules: &self.rules, postponed, rewritten, before_publishing: &announce };
        // Another build could replace the catalogue as soon as the folder is unlocked.
        let locked = build::lock(&self.index_directory, &self.root, &self.options.listener)?;
        let is_other = |settings: BuildSettings| {
            (settings.origin, encode_filter(&settings.files))
                != (self.options.origin, encode_filter(&self.options.files))
        };
        if !is_first
            && self.options.idle_limit.is_some()
            && BuildSettings::read(&locked.folder.settings(IndexKind::Ngram)).is_some_and(is_other)
        {
            return Err(io::Error::new(
                io::ErrorKind::AlreadyExists,
                "its index has been built by hand, and must not be narrowed",
            ));
        }
        let summary = build::build_locked(&self.index_directory, &locked, &self.root, &request, |tree| {
            self.note_unindexed(tree)
        })?;
        let generation =
            Index::open(&locked.folder, IndexKind::Ngram).map_err(io::Error::other)?.catalogue.generation();
        let baseline = Baseline { generation, unindexed: unindexed()? };
        self.watches.forget_unindexed();
        Ok((baseline, summary))
    }

    fn note_unindexed(&self, tree: &Tree) {
        let mut table = self.watches.table();
        tree.unreadable.iter().for_each(|problem| table.add_unindexed(self.watches.relative(&problem.path), None));
        tree.undated.iter().chain(&tree.linked).for_each(|path| table.add_unindexed(path, Some(FileKind::Regular)));
        tree.files.iter().for_each(|file| table.add_if_rule_file(&file.path, Some(FileKind::Regular)));
    }
}
