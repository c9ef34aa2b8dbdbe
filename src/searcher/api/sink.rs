//! The trait that receives results.

use std::ops::ControlFlow;

use super::cancel::CancelToken;
use super::events::Event;
use crate::searcher::render::results::ChunkResults;

/// Receives a search's results in two steps, so that formatting is parallel and output is in order.
pub trait ChunkSink: Sync {
    /// What the sink makes of the results of one chunk.
    type Batch: Send;

    /// Turns a chunk's results into a batch, on any worker. Parts too large to hold go to `spill`, which commits them.
    fn render(&self, results: &mut ChunkResults, spill: &mut dyn FnMut(Self::Batch)) -> Self::Batch;

    /// The memory that a batch takes while it waits.
    fn footprint(batch: &Self::Batch) -> usize;

    /// Takes events in order, on one thread at a time. Breaks to stop the search.
    fn commit(&self, events: Vec<Event<Self::Batch>>) -> ControlFlow<()>;

    /// A token with which another thread may end the search.
    fn cancel_token(&self) -> Option<CancelToken> {
        None
    }
}
