//! The part of an index that an operand names, and the translation between its paths and the user's.

use std::cell::Cell;
use std::sync::Arc;

use crate::index::store::{Coverage, Extent, Index, IndexError};
use crate::walk::{Entry, Rules, join};

thread_local! {
    /// A thread usually asks next for the file after the one it last asked for.
    static NEXT_FILE: Cell<usize> = const { Cell::new(0) };
}

pub(in crate::index) struct Scope {
    pub index: Arc<Index>,
    pub is_tree: bool,
    /// How the paths in scope begin when they are printed,
    printed: Vec<u8>,
    /// and how they begin in the catalogue.
    stored: Vec<u8>,
}

impl Scope {
    /// `below` is the operand's path from the index's root.
    pub fn new(index: Arc<Index>, operand: &Entry, below: &[u8]) -> Self {
        let is_tree = operand.is_directory();
        let prefix = |path: &[u8]| if is_tree { join(path, b"") } else { path.to_vec() };
        Self { index, is_tree, printed: prefix(&operand.path), stored: prefix(below) }
    }

    /// The number in the catalogue of a file in scope.
    pub fn find(&self, printed: &[u8]) -> Result<Option<usize>, IndexError> {
        let Some(rest) = printed.strip_prefix(&*self.printed) else { return Ok(None) };
        let file = match &*self.stored {
            [] => self.index.catalogue.find(rest, NEXT_FILE.get())?,
            stored => self.index.catalogue.find(&[stored, rest].concat(), NEXT_FILE.get())?,
        };
        NEXT_FILE.set(file.map_or(0, |file| file + 1));
        Ok(file)
    }

    /// Whether the catalogue can stand in for a walk by these rules.
    pub fn can_list(&self, rules: &Rules) -> bool {
        self.is_tree && rules.is_plain_walk() && self.index.catalogue.header.coverage == Coverage::Whole
    }

    fn path_below(&self, file: usize) -> Result<&[u8], IndexError> {
        self.index.catalogue.path(file)?.get(self.stored.len()..).ok_or(IndexError::Damaged)
    }

    /// The path of a file in scope, as it is printed.
    pub fn path(&self, file: usize) -> Result<Vec<u8>, IndexError> {
        Ok([&*self.printed, self.path_below(file)?].concat())
    }

    /// The files that a walk would have found when the index was built, of those that `is_wanted` lets in.
    pub fn list(
        &self,
        rules: &Rules,
        mut is_wanted: impl FnMut(Extent) -> Result<bool, IndexError>,
    ) -> Result<Vec<usize>, IndexError> {
        let files = self.index.catalogue.under(&self.stored)?;
        let has_globs = rules.has_globs();
        let mut listed = Vec::new();
        for (file, extent) in files.clone().zip(self.index.catalogue.extents(files)?) {
            if (!has_globs || rules.globs_admit(self.path_below(file)?)) && is_wanted(extent)? {
                listed.push(file);
            }
        }
        Ok(listed)
    }
}
