//! The watcher outside Linux, where it only keeps the index up to date.

use std::io::{self, PipeReader, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::index::build::{self, BuildSummary};
use crate::index::changes::client::Registration;
use crate::index::options::BuildOptions;
use crate::index::store::IndexDirectory;

const UPDATE_PERIOD: Duration = Duration::from_secs(60);
const STOP_CHECK_PERIOD: Duration = Duration::from_secs(1);

pub(super) struct Server {
    indexes: IndexDirectory,
    path: PathBuf,
    options: BuildOptions,
    registration: Registration,
}

impl Server {
    pub fn start(
        indexes: &IndexDirectory,
        path: &Path,
        options: BuildOptions,
        _: &PipeReader,
    ) -> io::Result<Option<(Self, BuildSummary)>> {
        let summary = build::build(indexes, path, &options)?;
        let Some(registration) = Registration::new(indexes, path)? else { return Ok(None) };
        let options = BuildOptions { progress: Default::default(), ..options };
        Ok(Some((Self { indexes: indexes.clone(), path: path.canonicalize()?, options, registration }, summary)))
    }

    pub fn shortfall(&self) -> Option<&'static str> {
        None
    }

    pub fn serve(self, stop_requests: &PipeReader) -> io::Result<()> {
        let mut stop_requests = stop_requests.try_clone()?;
        let waiting = std::thread::Builder::new().spawn(move || stop_requests.read(&mut [0]))?;
        let mut updated = Instant::now();
        while !waiting.is_finished() && self.path.exists() && self.registration.is_wanted() {
            std::thread::sleep(STOP_CHECK_PERIOD);
            if updated.elapsed() >= UPDATE_PERIOD {
                // After a failure the earlier index serves, and the next round tries again.
                let _ = build::build(&self.indexes, &self.path, &self.options);
                updated = Instant::now();
            }
        }
        Ok(())
    }
}
