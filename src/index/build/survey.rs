//! The files that an index of a path should hold now.

use std::path::{Path, PathBuf};

use crate::index::store::{Coverage, Extent, FileRecord, Form, Home, Mark};
use crate::input::FileKind;
use crate::sys::bytes_of;
use crate::walk::{self, Entry, Rules, Unreadable};

pub(in crate::index) struct Tree {
    pub root: PathBuf,
    /// In the order of the walk. None is covered yet.
    pub files: Vec<FileRecord>,
    /// The files whose stamps would not show a change.
    pub undated: foldhash::HashSet<Vec<u8>>,
    pub coverage: Coverage,
    pub unreadable: Vec<Unreadable>,
}

impl Tree {
    /// `root` is canonical.
    pub fn walk(root: &Path, rules: &Rules, home: &Home) -> Self {
        let inside = |directory: &Path| walk::join(&bytes_of(directory), b"");
        let prefix = inside(root);
        // An index of the indexes would be stale as soon as it was written.
        let home = home.path().canonicalize().ok().filter(|home| home != root && home.starts_with(root));
        let home = home.as_deref().map(inside);

        let (mut files, mut unreadable, mut undated) = (Vec::new(), Vec::new(), foldhash::HashSet::default());
        for found in walk::all_files(&Entry::named(&bytes_of(root)), rules) {
            match found {
                Err(problem) => unreadable.push(problem),
                Ok(file) if home.as_ref().is_some_and(|home| file.path.starts_with(home)) => {}
                Ok(file) if file.status.kind != FileKind::Regular => {}
                Ok(file) => {
                    let (path, stamp) = (file.path.get(prefix.len()..).unwrap_or_default().to_vec(), file.status.stamp);
                    undated.extend((!file.is_stamp_telling).then(|| path.clone()));
                    files.push(FileRecord {
                        path,
                        stamp,
                        extent: Extent { start: 0, size: stamp.size, form: Form::Uncovered },
                        mark: Mark::default(),
                    });
                }
            }
        }
        let is_whole = unreadable.is_empty() && home.is_none() && rules.is_plain_walk() && !rules.has_globs();
        let coverage = if is_whole { Coverage::Whole } else { Coverage::Partial };
        Self { root: root.to_owned(), files, undated, coverage, unreadable }
    }
}
