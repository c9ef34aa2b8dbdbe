//! Takes a searched chunk through the merge, and turns it into output.

use std::sync::Arc;

use crate::searcher::plan::binary::OnNul;

use super::Merged;
use crate::searcher::job::Job;

use crate::input::{Chunk, shrunk};
use crate::request::Report;
use crate::searcher::api::events::{Counts, Event, InputEnd, Notice};
use crate::searcher::api::sink::ChunkSink;
use crate::searcher::render::recorder::StopReason;
use crate::searcher::render::results::{ChunkResults, Contents, MergedChunk};
use crate::searcher::scan::Scan;
use crate::searcher::tasks::Piece;

/// A piece whose place in the output is known.
pub(crate) enum Settled {
    Ready(Notice),
    Chunk { job: Arc<Job>, chunk: Chunk, merged: Box<Merged>, ending: Option<InputEnd> },
}

type Events<S> = Vec<Event<<S as ChunkSink>::Batch>>;

pub(crate) fn render<S: ChunkSink>(
    scan: &Scan,
    sink: &S,
    settled: Vec<Settled>,
    spill: &mut dyn FnMut(Events<S>),
) -> Events<S> {
    let mut events = Vec::new();
    for settled in settled {
        match settled {
            Settled::Ready(notice) => events.push(notice.into_event()),
            Settled::Chunk { job, chunk, merged, ending } => {
                let scan = &scan.of(&job);
                let source = MergedChunk { compiled: scan.compiled, job: &job, chunk: &chunk, merged: &merged };
                let ending = render_chunk(scan, sink, source, &mut events, spill).or(ending);
                events.extend(ending.map(|ending| Event::End(Arc::clone(&job.info), ending)));
            }
        }
    }
    events
}

pub(crate) fn settle(scan: &Scan, piece: Piece) -> Option<Settled> {
    let (job, chunk, findings, nul, error) = match piece {
        Piece::Ready(event) => return Some(Settled::Ready(event)),
        Piece::Hint(hint) => {
            scan.observers.offer_hint(hint);
            return None;
        }
        Piece::Chunk { job, .. } | Piece::Failed(job, _) if job.is_done() => return None,
        Piece::Failed(job, error) => {
            return Some(Settled::Ready(Notice::End(Arc::clone(&job.info), InputEnd::failed(error))));
        }
        Piece::Chunk { job, chunk, findings, nul, error } => (job, chunk, findings, nul, error),
    };

    let scan = &scan.of(&job);
    let mut merge = job.merge.lock().expect("no worker panics");
    merge.first_nul = merge.first_nul.or(nul);
    let config = &scan.compiled.config;
    let limits_results = config.request.report == Report::Results && config.time_order.is_none();
    let mut total =
        scan.observers.total.as_ref().filter(|_| limits_results).map(|total| total.lock().expect("no worker panics"));
    let left_out = merge.left_out;
    merge.total_room = total.as_ref().map(|total| total.room);
    let mut merged = merge.add(scan.compiled, job.input_goal, &*job.framing, &chunk, findings);
    if let Some((total, room)) = total.as_mut().zip(merge.total_room) {
        total.room = room;
        total.left_out.add(&job.info.path, merge.left_out - left_out, left_out == 0);
    }
    let ending = (merged.is_satisfied || chunk.is_last || merged.error.is_some()).then(|| {
        job.finish();
        let mut error = error.or(merged.error.take()).filter(|_| !merged.is_satisfied);
        if let Some(input) = &job.input {
            input.leave_at(merge.limit_offset.filter(|_| job.offsets_are_stored));
            // A cut within the last page raises no signal.
            error = error.or((job.is_mapped && input.has_shrunk()).then(shrunk));
        }
        let stopped_at = merge.limit_offset.filter(|_| scan.compiled.config.request.context.is_none());
        let searched = stopped_at.unwrap_or_else(|| chunk.offsets().at(chunk.own.end));
        let met_nul = |action| merge.first_nul.is_some() && job.input_goal.on_nul == action;
        InputEnd {
            is_binary: job.info.is_binary || met_nul(OnNul::Withhold),
            searched,
            first_nul: job.info.first_nul.or(merge.first_nul),
            stopped_at_nul: met_nul(OnNul::Quit),
            error,
        }
    });
    drop(merge);
    Some(Settled::Chunk { job, chunk, merged: merged.into(), ending })
}

/// Adds the chunk's batch to `events`. Returns an ending if the input's results must stop here.
fn render_chunk<S: ChunkSink>(
    scan: &Scan,
    sink: &S,
    source: MergedChunk,
    events: &mut Events<S>,
    spill: &mut dyn FnMut(Events<S>),
) -> Option<InputEnd> {
    let MergedChunk { compiled, job, chunk, .. } = source;
    let contents =
        scan.observers.tally.as_ref().map_or(Contents::Chunk(source), |tally| Contents::Tallied(source, tally));
    let mut results = ChunkResults::new(&job.info, contents);
    let event = |batch, counts| Event::Results(Arc::clone(&job.info), batch, counts);
    let batch = sink.render(&mut results, &mut |batch| {
        // Lost pages read as zeros, which must not be reported.
        events.extend((!chunk.is_broken()).then(|| event(batch, Counts::default())));
        spill(std::mem::take(events));
    });
    let ChunkResults { mut counts, stop, .. } = results;
    let first_nul = if let Some(StopReason::Binary(offset)) = stop { Some(offset) } else { None };
    let is_binary = first_nul.is_some();
    let quits = compiled.binary.quits_at_nul(job.info.is_inside);
    let mut ending = InputEnd { first_nul, stopped_at_nul: is_binary && quits, ..InputEnd::default() };
    if chunk.is_broken() {
        ending.error = Some(shrunk());
    } else {
        ending.is_binary = is_binary && !quits;
        counts.selected += u64::from(ending.is_binary);
        events.push(event(batch, counts));
        if let Some(StopReason::Failed(failure)) = stop {
            ending.error = Some(failure.into());
        }
    }
    (is_binary || ending.error.is_some()).then(|| {
        job.finish();
        ending
    })
}
