//! The watcher as the library offers it.

use std::io::{self, PipeReader, PipeWriter, Write};
use std::path::Path;
use std::sync::Arc;

use super::server::Server;
use crate::index::build::BuildSummary;
use crate::index::options::BuildOptions;
use crate::index::spec::IndexKind;
use crate::index::store::IndexDirectory;

/// Keeps the n-gram index of a path up to date. On Linux, searches of the path then neither walk it nor check its
/// files, and still see every change that was complete when they started.
///
/// ```no_run
/// use ssearch::index::{BuildOptions, IndexDirectory, Watcher};
///
/// let indexes = IndexDirectory::of_user().expect("the user has a home");
/// if let Some((watcher, _)) = Watcher::start(&indexes, "src".as_ref(), &BuildOptions::default())? {
///     let stopper = watcher.stopper();
///     let serving = std::thread::spawn(|| watcher.serve());
///     // Searches of `src`, by any process of this user, now ask the watcher.
///     stopper.stop();
///     serving.join().unwrap()?;
/// }
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Watcher {
    server: Server,
    stop_requests: PipeReader,
    stopper: Stopper,
}

/// Ends a [`Watcher`] from any thread.
#[derive(Clone, Debug)]
pub struct Stopper(Arc<PipeWriter>);

impl Stopper {
    /// Makes [`Watcher::serve`] return.
    pub fn stop(&self) {
        // If nobody reads the pipe, the watcher has ended already.
        let _ = (&*self.0).write(b"x");
    }
}

impl Watcher {
    /// Builds or updates the index, and returns once searches can use it. `None` if the path has such a watcher already.
    pub fn start(
        indexes: &IndexDirectory,
        path: &Path,
        options: &BuildOptions,
    ) -> io::Result<Option<(Self, BuildSummary)>> {
        let (stop_requests, writer) = io::pipe()?;
        let options = BuildOptions { kind: IndexKind::Ngram, language: None, ..options.clone() };
        let started = Server::start(indexes, path, options, &stop_requests)?;
        Ok(started.map(|(server, summary)| (Self { server, stop_requests, stopper: Stopper(writer.into()) }, summary)))
    }

    /// Why searches will have to walk part of the tree, and the remedy, if they will.
    #[doc(hidden)]
    pub fn shortfall(&self) -> Option<&'static str> {
        self.server.shortfall()
    }

    /// The means of ending [`Self::serve`].
    pub fn stopper(&self) -> Stopper {
        self.stopper.clone()
    }

    /// Follows changes and answers searches, until it is stopped or the path is gone.
    pub fn serve(self) -> io::Result<()> {
        self.server.serve(&self.stop_requests)
    }
}
