//! Finds the parts of a sorted log that a window may reach, by bisection.

use super::input::LogInput;
use crate::index::{Content, IndexedRange};
use crate::input::Chunk;
use crate::logs::{DAY, Time, TimeSpan};
use crate::simd::count_byte;

/// A part of this size is searched sooner than it is halved again.
const LEAST_BYTES: usize = 64 << 10;
/// Lines are counted this many bytes at a time, whose pages then leave memory.
const COUNTED_BYTES: usize = 4 << 20;

/// The start of a record, and its time.
#[derive(Clone, Copy)]
struct Probe {
    start: usize,
    time: Time,
}

/// `whole` is all of a mapped file. The lines of what is skipped are counted only if `counts_lines`.
pub(crate) fn ranges_by_bisection(log: &LogInput, whole: &Chunk, counts_lines: bool) -> Option<Vec<IndexedRange>> {
    let (window, slack) = log.plan.window.zip(log.plan.slack).filter(|_| log.plan.start_pattern.is_none())?;
    let text = whole.text();
    // The first record from the line at `start` on, if it starts before `end`.
    let probe = |start: usize, end: usize| {
        let mut cursor = log.cursor(whole, end)?;
        let start = Some(cursor.records.next_record(start)).filter(|&start| start < end)?;
        let time = cursor.time_at(start)?;
        (!log.plan.needs_instants || cursor.check_instant().is_ok()).then_some(Probe { start, time })
    };
    let mut records = log.cursor(whole, text.len())?.records;
    let first = probe(0, text.len())?;
    let last = probe(records.record_start(first.start, text.len() - 1), text.len())?;

    let mut skipped = Vec::<std::ops::Range<usize>>::new();
    let mut parts = vec![(first, last)];
    while let Some((low, high)) = parts.pop() {
        let ends = TimeSpan::of(low.time).join(TimeSpan::of(high.time));
        let is_inside = window.contains(low.time)
            && window.contains(high.time)
            && high.time.instant.seconds - low.time.instant.seconds < DAY / 2;
        if !window.overlaps(ends.with_either_offset().widened(slack)) {
            log.notes.leave_out(Some(ends));
            let start = skipped.pop_if(|before| before.end == low.start).map_or(low.start, |before| before.start);
            skipped.push(start..high.start);
        } else if high.start - low.start > LEAST_BYTES
            && !is_inside
            && let Some(middle) = probe(records.line_end(low.start.midpoint(high.start)), high.start)
        {
            parts.extend([(middle, high), (low, middle)]);
        }
    }

    let mut ranges = Vec::new();
    for part in skipped.into_iter().filter(|part| !part.is_empty()) {
        let count = |start: usize| {
            let piece = start..part.end.min(start + COUNTED_BYTES);
            let _lease = whole.lease(piece.clone());
            count_byte(&text[piece], b'\n')
        };
        let is_counted = counts_lines && (part.end < last.start || window.contains(last.time));
        let newlines = if is_counted { part.clone().step_by(COUNTED_BYTES).map(count).sum() } else { 0 };
        ranges.extend(
            (part.start > 0).then(|| IndexedRange { end: whole.offsets().at(part.start), content: Content::Unknown }),
        );
        ranges.push(IndexedRange { end: whole.offsets().at(part.end), content: Content::NoHit { newlines } });
    }
    Some(ranges)
}
