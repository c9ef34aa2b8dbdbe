//! Feeds a rewrite with the matches that a search of its file finds, so that they are those that would be printed.

use std::ops::ControlFlow;
use std::sync::Mutex;

use super::failure::Failure;
use super::rewrite::Rewrite;
use crate::searcher::{CancelToken, ChunkResults, ChunkSink, Event, Replacement, SkipReason};

/// A batch with more bytes than this is handed over before it takes more.
const FULL_BYTES: usize = 1 << 20;

/// A match's position, and where its old text and then its new text end among the batch's.
struct Found {
    position: u64,
    old_end: usize,
    new_end: usize,
}

#[derive(Default)]
pub(super) struct ReplacementBatch {
    found: Vec<Found>,
    text: Vec<u8>,
}

pub(super) struct Replacements<'a> {
    pub rewrite: Mutex<Result<Rewrite<'a>, Failure>>,
    pub cancel: CancelToken,
}

fn apply(rewrite: &mut Rewrite, event: Event<ReplacementBatch>) -> Result<(), Failure> {
    match event {
        Event::Results(_, ReplacementBatch { found, text }, _) => {
            let mut start = 0;
            found.into_iter().try_for_each(|Found { position, old_end, new_end }| {
                let old = &text[std::mem::replace(&mut start, new_end)..old_end];
                rewrite.replace(Replacement { position, old, new: &text[old_end..new_end] })
            })
        }
        Event::End(_, end) if end.is_binary || end.stopped_at_nul => Err(Failure::Binary),
        Event::End(_, end) => end.error.map_or(Ok(()), |error| Err(Failure::Refused(error))),
        Event::Skipped(_, SkipReason::Unreadable(error) | SkipReason::Refused(error)) => Err(Failure::Refused(error)),
        Event::Skipped(_, SkipReason::Loop) => Err(Failure::changed()),
    }
}

impl ChunkSink for Replacements<'_> {
    type Batch = ReplacementBatch;

    fn render(&self, results: &mut ChunkResults, spill: &mut dyn FnMut(ReplacementBatch)) -> ReplacementBatch {
        let mut batch = ReplacementBatch::default();
        results.for_each_replacement(|Replacement { position, old, new }| {
            if Self::footprint(&batch) > FULL_BYTES {
                spill(std::mem::take(&mut batch));
            }
            batch.text.extend_from_slice(old);
            let old_end = batch.text.len();
            batch.text.extend_from_slice(new);
            batch.found.push(Found { position, old_end, new_end: batch.text.len() });
        });
        batch
    }

    fn footprint(batch: &ReplacementBatch) -> usize {
        batch.text.len() + size_of_val(&batch.found[..])
    }

    fn commit(&self, events: Vec<Event<ReplacementBatch>>) -> ControlFlow<()> {
        let mut state = self.rewrite.lock().expect("no worker panics");
        if let Ok(rewrite) = &mut *state
            && let Err(failure) = events.into_iter().try_for_each(|event| apply(rewrite, event))
        {
            *state = Err(failure);
        }
        if state.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    fn cancel_token(&self) -> Option<CancelToken> {
        Some(self.cancel.clone())
    }
}
