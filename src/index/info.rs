//! What `--index-info` tells of an index.

use std::io;
use std::path::Path;

use super::build::Tree;
use super::changes::{WatcherStatus, client};
use super::segment_reader::open;
use super::store::{Container, Index, IndexDirectory, IndexError, resolve};
use super::{IndexKind, IndexSpec};
use crate::pipeline::workers::Workers;
use crate::sys::path_of;
use crate::walk::Rules;

pub(crate) struct IndexInfo {
    /// The indexed path, or the catalogue's own if that cannot be read.
    pub path: Vec<u8>,
    pub kind: IndexKind,
    pub state: Result<State, IndexError>,
    pub watcher: Option<WatcherStatus>,
}

pub(crate) struct State {
    pub spec: IndexSpec,
    pub files: usize,
    pub data_bytes: u64,
    pub index_bytes: u64,
    /// Files that are new or changed, which a search has to read.
    pub stale_files: usize,
    pub stale_bytes: u64,
    pub removed_files: usize,
}

impl IndexInfo {
    /// Describes the indexes of `path` and of the directories above it, or all indexes.
    pub fn gather(index_directory: &IndexDirectory, path: Option<&Path>) -> io::Result<Vec<Self>> {
        let folders = match path {
            Some(path) => resolve(path)?.ancestors().map(|root| index_directory.folder(root)).collect(),
            None => index_directory.folders(),
        };
        let mut reports = Vec::new();
        for (folder, kind) in folders.iter().flat_map(|folder| IndexKind::ALL.map(|kind| (folder, kind))) {
            let (path, state) = match Index::open(folder, kind) {
                Ok(index) => (index.catalogue.header.root.clone(), State::of(&index, index_directory)),
                Err(IndexError::Missing) => continue,
                Err(error) => (folder.catalogue(kind).into_os_string().into_encoded_bytes(), Err(error)),
            };
            let watcher = (kind == IndexKind::Ngram).then(|| client::status(folder)).flatten();
            reports.push(Self { path, kind, state, watcher });
        }
        reports.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(reports)
    }
}

impl State {
    fn of(index: &Index, index_directory: &IndexDirectory) -> Result<Self, IndexError> {
        let catalogue = &index.catalogue;
        let check = |segment| index.with_segment(segment, Container::check_all).map_err(|_| IndexError::Damaged);
        catalogue.segments.iter().try_for_each(check)?;
        let mut state = Self {
            spec: catalogue.header.spec,
            files: catalogue.files,
            data_bytes: catalogue.records()?.iter().fold(0, |sum, file| file.text_size().saturating_add(sum)),
            index_bytes: index.size(),
            stale_files: 0,
            stale_bytes: 0,
            removed_files: catalogue.files,
        };
        let root = &path_of(&catalogue.header.root);
        let tree = Tree::walk(root, &Rules::default(), index_directory, &Workers::new(None));
        for (guess, file) in tree.files.iter().enumerate() {
            let version = catalogue.find(&file.path, guess)?.map(|number| catalogue.version(number)).transpose()?;
            state.removed_files -= usize::from(version.is_some());
            if version != Some(file.version) || tree.undated.contains(&file.path) {
                let followed = open(root, file).ok().map(|input| index.follow(&input)).transpose()?.flatten();
                let known =
                    followed.map(|number| catalogue.version(number)).transpose()?.map_or(0, |version| version.size);
                state.stale_files += 1;
                state.stale_bytes += file.version.size.saturating_sub(known);
            }
        }
        Ok(state)
    }
}
