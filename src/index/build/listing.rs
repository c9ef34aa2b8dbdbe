//! The files that an index of a path should hold now.

use std::path::{Path, PathBuf};

use crate::index::store::{Coverage, Extent, FileRecord, Fingerprint, Form, IndexDirectory};
use crate::input::FileKind;
use crate::pipeline::workers::Workers;
use crate::sys::bytes_of;
use crate::walk::{self, Entry, Rules, Unreadable};

pub(in crate::index) struct Tree {
    pub root: PathBuf,
    /// In the order of the walk. None is covered yet.
    pub files: Vec<FileRecord>,
    /// The files whose versions would not show a change.
    pub undated: foldhash::HashSet<Vec<u8>>,
    /// The files that have other hard links.
    #[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only the watcher needs them"))]
    pub linked: Vec<Vec<u8>>,
    pub coverage: Coverage,
    pub unreadable: Vec<Unreadable>,
}

impl Tree {
    /// `root` is canonical.
    pub fn walk(root: &Path, rules: &Rules, index_directory: &IndexDirectory, workers: &Workers) -> Self {
        let inside = |directory: &Path| walk::join(&bytes_of(directory), b"");
        let prefix = inside(root);
        // An index of the indexes would be stale as soon as it was written.
        let index_directory = index_directory
            .path()
            .canonicalize()
            .ok()
            .filter(|index_directory| index_directory != root && index_directory.starts_with(root));
        let index_directory = index_directory.as_deref().map(inside);

        let mut files = Vec::new();
        let mut unreadable = Vec::new();
        let mut linked = Vec::new();
        let mut undated = foldhash::HashSet::default();
        for found in walk::all_files(&Entry::named(&bytes_of(root)), rules, workers) {
            match found {
                Err(problem) => unreadable.push(problem),
                Ok(file)
                    if index_directory
                        .as_ref()
                        .is_some_and(|index_directory| file.path.starts_with(index_directory)) => {}
                Ok(file) if file.metadata.kind != FileKind::Regular => {}
                Ok(file) => {
                    let path = file.path.get(prefix.len()..).unwrap_or_default().to_vec();
                    let version = file.metadata.version;
                    undated.extend((!file.has_reliable_version).then(|| path.clone()));
                    linked.extend(file.metadata.has_hard_links.then(|| path.clone()));
                    files.push(FileRecord {
                        path,
                        version,
                        extent: Extent { start: 0, size: version.size, form: Form::Uncovered },
                        fingerprint: Fingerprint::default(),
                    });
                }
            }
        }
        let is_whole =
            unreadable.is_empty() && index_directory.is_none() && rules.is_plain_walk() && !rules.has_globs();
        let coverage = if is_whole { Coverage::Whole } else { Coverage::Partial };
        Self { root: root.to_owned(), files, undated, linked, coverage, unreadable }
    }
}
