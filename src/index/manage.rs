//! What a caller can do with indexes: build, describe, watch and remove them.

use std::io;
use std::path::Path;

use super::build::{self, BuildSummary};
use super::changes::client;
use super::info::IndexInfo;
use super::options::BuildOptions;
use super::store::{IndexDirectory, resolve};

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
    pub fn describe(&self, path: Option<&Path>) -> io::Result<Vec<IndexInfo>> {
        IndexInfo::gather(self, path)
    }

    /// Stops the watcher of a path, which need not exist any more. Says whether there was one.
    pub fn unwatch(&self, path: &Path) -> io::Result<bool> {
        client::stop(&self.folder(&resolve(path)?))
    }

    /// Removes every index of a path, and stops its watcher. Says whether there was either.
    pub fn remove(&self, path: &Path) -> io::Result<bool> {
        Ok(self.unwatch(path)? | self.drop_indexes(path)?)
    }
}
