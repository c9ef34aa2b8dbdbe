//! The thread that brings the index up to date, while the watcher's own goes on answering.

use std::io::{self, PipeWriter, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender};

use crate::progress::Progress;

use super::journal::{Baseline, Started};
use super::watches::Watches;
use crate::index::build::{self, BuildJob, BuildSummary, Tree};
use crate::index::changes::client::mounts_under;
use crate::index::store::{Index, IndexDirectory};
use crate::index::{BuildOptions, IndexKind};
use crate::sys::{FileKind, bytes_of, daemon};
use crate::walk::Rules;

pub(super) struct Updater {
    pub root: PathBuf,
    pub index_directory: IndexDirectory,
    pub watches: Arc<Watches>,
    /// Their observer is `watches`.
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
        for started in requests {
            let outcome = self.update(&started);
            self.options.progress = Progress::default();
            if outcomes.send(Finished { started, outcome }).is_err() || wake.write_all(b"+").is_err() {
                return;
            }
            // Someone was waiting for the first update, but nobody is for the others.
            daemon::lower_priority();
            daemon::release_free_memory();
        }
    }

    fn update(&self, started: &Started) -> io::Result<(Baseline, BuildSummary)> {
        let request = BuildJob { options: &self.options, rules: &self.rules, postponed: &started.postponed };
        let root = bytes_of(&self.root);
        self.watches.start_walk();
        let mut mounts = mounts_under(&root)?;
        // Another build could replace the catalogue as soon as the folder is unlocked.
        let locked = build::lock(&self.index_directory, &self.root)?;
        let summary = build::build_locked(&self.index_directory, &locked, &self.root, &request, |tree| {
            self.note_unindexed(tree)
        })?;
        let generation =
            Index::open(&locked.folder, IndexKind::Ngram).map_err(io::Error::other)?.catalogue.generation();
        mounts.extend(mounts_under(&root)?);
        Ok((Baseline { generation, unindexed: self.watches.take_unindexed().with(mounts) }, summary))
    }

    fn note_unindexed(&self, tree: &Tree) {
        let mut table = self.watches.table();
        tree.unreadable.iter().for_each(|problem| table.add_unindexed(self.watches.relative(&problem.path), None));
        tree.undated.iter().chain(&tree.linked).for_each(|path| table.add_unindexed(path, Some(FileKind::Regular)));
        tree.files.iter().for_each(|file| table.add_if_rule_file(&file.path, Some(FileKind::Regular)));
    }
}
