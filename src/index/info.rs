//! What `--index-info` tells of an index.

use std::io;
use std::path::Path;

use super::build::Tree;
use super::changes::{WatcherStatus, client};
use super::segment_reader::open;
use super::store::{BuildSettings, Index, IndexContainer, IndexDirectory, IndexError, Requester, resolve};
use super::{IndexKind, IndexSpec};
use crate::listener::Listener;
use crate::pipeline::workers::Workers;
use crate::sys::path_of;

/// One index.
#[derive(Debug)]
#[non_exhaustive]
pub struct IndexInfo {
    /// The indexed path, or the catalogue's own if that cannot be read.
    pub path: Vec<u8>,
    /// The index's kind.
    pub kind: IndexKind,
    /// What it covers, or what is wrong with it, such as "is damaged".
    pub state: Result<IndexState, String>,
    /// Whether a search had it built, so that it goes by itself once its path has, or after 30 days with no search.
    pub is_automatic: bool,
    /// The watcher that keeps it up to date, if there is one.
    pub watcher: Option<WatcherStatus>,
}

/// What an index covers, and how much of that has changed.
#[derive(Debug)]
#[non_exhaustive]
pub struct IndexState {
    /// The index's kind and parameters.
    pub spec: IndexSpec,
    /// How many files it lists.
    pub files: usize,
    /// The size of the listed files.
    pub data_bytes: u64,
    /// The index's own size.
    pub index_bytes: u64,
    /// How many files are new or changed, which a search has to read.
    pub stale_files: usize,
    /// How much of those it has to read.
    pub stale_bytes: u64,
    /// How many of its files have gone.
    pub removed_files: usize,
}

impl IndexInfo {
    pub(super) fn gather(index_directory: &IndexDirectory, path: Option<&Path>) -> io::Result<Vec<Self>> {
        let folders = match path {
            Some(path) => resolve(path)?.ancestors().map(|root| index_directory.folder(root)).collect(),
            None => index_directory.folders(),
        };
        let mut reports = Vec::new();
        for (folder, kind) in folders.iter().flat_map(|folder| IndexKind::ALL.iter().map(move |&kind| (folder, kind))) {
            let settings = BuildSettings::read(&folder.settings(kind)).unwrap_or_default();
            let (path, state) = match Index::open(folder, kind) {
                Ok(index) => (index.catalogue.header.root.clone(), IndexState::of(&index, &settings, index_directory)),
                Err(IndexError::Missing) => continue,
                Err(error) => (folder.catalogue(kind).into_os_string().into_encoded_bytes(), Err(error)),
            };
            let watcher = (kind == IndexKind::Ngram).then(|| client::status(folder)).flatten();
            reports.push(Self {
                path,
                kind,
                state: state.map_err(|error| error.to_string()),
                is_automatic: settings.origin == Requester::Automatic,
                watcher,
            });
        }
        reports.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(reports)
    }
}

impl IndexState {
    fn of(index: &Index, settings: &BuildSettings, index_directory: &IndexDirectory) -> Result<Self, IndexError> {
        let catalogue = &index.catalogue;
        let check = |segment| index.with_segment(segment, IndexContainer::check_all).map_err(|_| IndexError::Damaged);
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
        let rules = settings.files.rules(&Listener::default()).unwrap_or_default();
        let tree = Tree::walk(root, &rules, index_directory, &Workers::new(None));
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
