//! What a caller can do with indexes: build, describe, watch and remove them.

use std::io;
use std::path::{Path, PathBuf};

use super::build::{self, BuildSummary};
use super::changes::client;
use super::info::IndexInfo;
use super::options::BuildOptions;
use super::spec::IndexKind;
use super::store::{Index, IndexDirectory, RootFolder, is_gone, resolve};
use crate::sys::path_of;

impl IndexDirectory {
    /// Indexes a file or a tree, or brings its index up to date by reading what has changed.
    ///
    /// ```
    /// use ssearch::index::{BuildOptions, IndexDirectory};
    ///
    /// let scratch = tempfile::tempdir()?;
    /// let indexes = IndexDirectory::at(scratch.path());
    /// assert!(indexes.build("examples".as_ref(), &BuildOptions::default())?.files > 0);
    ///
    /// let mut request = ssearch::Request::new(["no such words"])?;
    /// request.index.directory = Some(indexes);
    /// let summary = ssearch::Searcher::new(&request)?.search(["examples"], |_| std::ops::ControlFlow::Break(()))?;
    /// assert!(summary.bytes_skipped > 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn build(&self, path: &Path, options: &BuildOptions) -> io::Result<BuildSummary> {
        build::build(self, path, options)
    }

    /// Describes the indexes of `path` and of the directories above it, or all indexes.
    #[doc(hidden)]
    pub fn describe(&self, path: Option<&Path>) -> io::Result<Vec<IndexInfo>> {
        IndexInfo::gather(self, path)
    }

    /// Whether a watcher is running for exactly this path.
    #[doc(hidden)]
    pub fn is_watched(&self, path: &Path) -> bool {
        resolve(path).is_ok_and(|root| client::status(&self.folder(&root)).is_some())
    }

    /// Stops the watcher of a path, which need not exist any more, or else of the nearest directory above it that has
    /// one. Says whether there was one.
    #[doc(hidden)]
    pub fn unwatch(&self, path: &Path) -> io::Result<bool> {
        let stops = |root| client::stop(&self.folder(root)).map(|was_running| was_running.then_some(())).transpose();
        Ok(resolve(path)?.ancestors().find_map(stops).transpose()?.is_some())
    }

    /// Stops every watcher, and says how many there were.
    #[doc(hidden)]
    pub fn unwatch_all(&self) -> io::Result<usize> {
        Vec::from_iter(self.folders().iter().map(client::stop))
            .into_iter()
            .map(|stopped| stopped.map(usize::from))
            .sum()
    }

    /// Removes the indexes whose paths have gone, and the automatic ones that no search has used for 30 days. Gives
    /// their paths.
    #[doc(hidden)]
    pub fn prune(&self) -> io::Result<Vec<PathBuf>> {
        let root_of = |folder: &RootFolder| {
            IndexKind::ALL.iter().find_map(|&kind| Some(Index::open(folder, kind).ok()?.catalogue.header.root))
        };
        let indexed = Vec::from_iter(self.folders().into_iter().filter_map(|folder| Some((root_of(&folder)?, folder))));
        self.sweep();
        let mut removed = Vec::new();
        for (root, folder) in indexed {
            if is_gone(&root) {
                client::stop(&folder)?;
                folder.clone().drop_indexes()?;
            }
            removed.extend(root_of(&folder).is_none().then(|| path_of(&root).into_owned()));
        }
        removed.sort();
        Ok(removed)
    }

    /// Removes every index of a path, and stops its watcher. Says whether there was either.
    #[doc(hidden)]
    pub fn remove(&self, path: &Path) -> io::Result<bool> {
        Ok(client::stop(&self.folder(&resolve(path)?))? | self.drop_indexes(path)?)
    }
}
