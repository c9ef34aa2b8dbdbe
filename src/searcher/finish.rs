//! Takes a searched chunk through the merge, and turns it into output.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::job::Job;
use super::merge::Merged;
use super::records::{Recorder, StopReason};
use super::settings::Binary;
use super::shared::Scan;
use super::tasks::Piece;
use crate::input::{Chunk, shrunk};
use crate::printer::{Counts, Event, InputEnd, OutputBuffer};

/// A piece whose place in the output is known.
pub(super) enum Settled {
    Ready(Event),
    Chunk { job: Arc<Job>, chunk: Chunk, merged: Merged, ending: Option<InputEnd> },
}

pub(super) fn render(scan: &Scan, settled: Vec<Settled>, spill: &mut dyn FnMut(Vec<Event>)) -> Vec<Event> {
    let mut events = Vec::new();
    for settled in settled {
        match settled {
            Settled::Ready(event) => events.push(event),
            Settled::Chunk { job, chunk, merged, ending } => {
                let ending = render_chunk(scan, &job, &chunk, &merged, &mut events, spill).or(ending);
                events.extend(ending.map(|ending| Event::End(Arc::clone(&job.label), ending)));
            }
        }
    }
    events
}

pub(super) fn settle(scan: &Scan, piece: Piece) -> Option<Settled> {
    let (job, chunk, findings, error) = match piece {
        Piece::Ready(event) => return Some(Settled::Ready(event)),
        Piece::Chunk { job, .. } | Piece::Failed(job, _) if job.is_done() => return None,
        Piece::Failed(job, error) => {
            return Some(Settled::Ready(Event::End(Arc::clone(&job.label), InputEnd::failed(error))));
        }
        Piece::Chunk { job, chunk, findings, error } => (job, chunk, findings, error),
    };
    scan.has_selected.fetch_or(findings.count() > 0, Ordering::Relaxed);
    let mut merge = job.merge.lock().expect("no worker panics");
    let mut merged = merge.add(scan.settings, job.input_goal, &chunk, findings);
    let ending = (merged.is_satisfied || chunk.is_last || merged.error.is_some()).then(|| {
        job.finish();
        let mut error = error.or(merged.error.take()).filter(|_| !merged.is_satisfied);
        if let Some(input) = &job.input {
            input.leave_at(merge.limit_offset.filter(|_| job.offsets_are_stored));
            // A cut within the last page raises no signal.
            error = error.or((job.is_mapped && input.has_shrunk()).then(shrunk));
        }
        let stopped_at = merge.limit_offset.filter(|_| scan.settings.context.is_none());
        let searched = stopped_at.unwrap_or_else(|| chunk.offsets().at(chunk.own.end));
        InputEnd { is_binary: job.label.is_binary, searched, error }
    });
    drop(merge);
    Some(Settled::Chunk { job, chunk, merged, ending })
}

/// Adds the chunk's text to `events`. Returns an ending if the input's output must stop here.
fn render_chunk(
    scan: &Scan,
    job: &Job,
    chunk: &Chunk,
    merged: &Merged,
    events: &mut Vec<Event>,
    spill: &mut dyn FnMut(Vec<Event>),
) -> Option<InputEnd> {
    let text = |bytes, tally| Event::Text(Arc::clone(&job.label), bytes, tally);
    let mut overflow = |bytes| {
        // Lost pages read as zeros, which must not be printed.
        events.extend((!chunk.is_broken()).then(|| text(bytes, Counts::default())));
        spill(std::mem::take(events));
    };
    let mut out = OutputBuffer::new(&mut overflow);
    let mut recorder = Recorder::new(scan.settings, &job.label, chunk, &mut out);
    let halt = recorder.record(merged).err();
    let is_binary = matches!(halt, Some(StopReason::Binary));
    let mut tally = recorder.tally;
    let bytes = out.into_bytes();
    let mut ending = InputEnd::default();
    if chunk.is_broken() {
        ending.error = Some(shrunk());
    } else {
        ending.is_binary = is_binary && scan.settings.binary == Binary::Notice;
        tally.selected += u64::from(ending.is_binary);
        events.push(text(bytes, tally));
        if let Some(StopReason::Failed(failure)) = halt {
            ending.error = Some(failure.into());
        }
    }
    (is_binary || ending.error.is_some()).then(|| {
        job.finish();
        ending
    })
}
