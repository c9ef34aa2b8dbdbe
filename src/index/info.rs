//! What `--index-info` tells of an index.

use std::io;
use std::path::Path;

use super::build::Tree;
use super::feed::open;
use super::store::{Container, Fault, Home, Index, resolve};
use super::{Design, Kind};
use crate::sys::path_of;
use crate::walk::Rules;

pub(crate) struct Report {
    /// The indexed path, or the catalogue's own if that cannot be read.
    pub path: Vec<u8>,
    pub kind: Kind,
    pub state: Result<State, Fault>,
}

pub(crate) struct State {
    pub design: Design,
    pub files: usize,
    pub data_bytes: u64,
    pub index_bytes: u64,
    /// Files that are new or changed, which a search has to read.
    pub stale_files: usize,
    pub stale_bytes: u64,
    pub removed_files: usize,
}

impl Report {
    /// Describes the indexes of `path` and of the directories above it, or all indexes.
    pub fn gather(home: &Home, path: Option<&Path>) -> io::Result<Vec<Self>> {
        let folders = match path {
            Some(path) => resolve(path)?.ancestors().map(|root| home.folder(root)).collect(),
            None => home.folders(),
        };
        let mut reports = Vec::new();
        for (folder, kind) in folders.iter().flat_map(|folder| Kind::ALL.map(|kind| (folder, kind))) {
            let (path, state) = match Index::open(folder, kind) {
                Ok(index) => (index.catalogue.header.root.clone(), State::of(&index, home)),
                Err(Fault::Missing) => continue,
                Err(fault) => (folder.catalogue(kind).into_os_string().into_encoded_bytes(), Err(fault)),
            };
            reports.push(Self { path, kind, state });
        }
        reports.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(reports)
    }
}

impl State {
    fn of(index: &Index, home: &Home) -> Result<Self, Fault> {
        let catalogue = &index.catalogue;
        let check = |segment| index.with_segment(segment, Container::check_all).map_err(|_| Fault::Damaged);
        catalogue.segments.iter().try_for_each(check)?;
        let mut state = Self {
            design: catalogue.header.design,
            files: catalogue.files,
            data_bytes: catalogue.records()?.iter().fold(0, |sum, file| file.text_size().saturating_add(sum)),
            index_bytes: index.size(),
            stale_files: 0,
            stale_bytes: 0,
            removed_files: catalogue.files,
        };
        let root = &path_of(&catalogue.header.root);
        let tree = Tree::walk(root, &Rules::default(), home);
        for (guess, file) in tree.files.iter().enumerate() {
            let stamp = catalogue.find(&file.path, guess)?.map(|number| catalogue.stamp(number)).transpose()?;
            state.removed_files -= usize::from(stamp.is_some());
            if stamp != Some(file.stamp) || tree.undated.contains(&file.path) {
                let followed = open(root, file).ok().map(|input| index.follow(&input)).transpose()?.flatten();
                let known = followed.map(|number| catalogue.stamp(number)).transpose()?.map_or(0, |stamp| stamp.size);
                state.stale_files += 1;
                state.stale_bytes += file.stamp.size.saturating_sub(known);
            }
        }
        Ok(state)
    }
}
