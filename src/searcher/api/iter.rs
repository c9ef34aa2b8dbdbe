//! Results as owned values, from an iterator.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::JoinHandle;

use super::cancel::CancelToken;
use super::delivery::{Sink, Summary};
use super::matches::{LineMatch, OwnedMatch};
use super::operand::Operand;
use super::searcher::Searcher;
use crate::error::SearchError;

/// This many lines may wait for the caller before the search does.
const WAITING_LINES: usize = 1024;

struct Forwarder {
    sender: SyncSender<Result<OwnedMatch, SearchError>>,
    cancel: CancelToken,
}

impl Sink for Forwarder {
    fn line(&mut self, found: &LineMatch) -> ControlFlow<()> {
        if self.sender.send(Ok(found.into())).is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    fn error(&mut self, error: SearchError) -> Result<(), SearchError> {
        // If the iterator has been dropped, nobody wants the error.
        let _ = self.sender.send(Err(error));
        Ok(())
    }

    fn cancel_token(&self) -> CancelToken {
        self.cancel.clone()
    }
}

/// The lines of a search that goes on in the background, in order and with each error in its place.
/// Dropping it ends the search.
#[derive(Debug)]
pub struct Lines {
    results: Receiver<Result<OwnedMatch, SearchError>>,
    cancel: CancelToken,
    search: Option<JoinHandle<Summary>>,
}

impl Lines {
    /// A token with which another thread may end the search.
    pub fn cancel_token(&self) -> CancelToken {
        self.cancel.clone()
    }

    /// Passes over the lines that are left, and says what the whole search found.
    pub fn summary(mut self) -> Summary {
        self.by_ref().for_each(drop);
        self.search.take().and_then(|search| search.join().ok()).unwrap_or_default()
    }
}

impl Iterator for Lines {
    type Item = Result<OwnedMatch, SearchError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.results.recv().ok()
    }
}

impl Drop for Lines {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

impl Searcher {
    /// Starts a search, and gives its lines as they are found.
    pub fn iter(&self, operands: impl IntoIterator<Item = impl Into<Operand>>) -> Lines {
        let operands = Vec::from_iter(operands.into_iter().map(Into::into));
        let (sender, results) = mpsc::sync_channel(WAITING_LINES);
        let cancel = CancelToken::new();
        let mut forwarder = Forwarder { sender: sender.clone(), cancel: cancel.clone() };
        let searcher = self.clone();
        let search = std::thread::Builder::new().spawn(move || {
            let mut summary = searcher.search_all(operands, &mut forwarder);
            summary.errors.drain(..).for_each(|error| drop(forwarder.error(error)));
            summary
        });
        let search =
            search.map_err(|source| drop(sender.send(Err(SearchError::Input { path: PathBuf::new(), source })))).ok();
        Lines { results, cancel, search }
    }
}
