//! Reads an input's text, cuts it into chunks and searches them. Each does a bounded amount, and leaves the rest as tasks.

use std::collections::VecDeque;

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::findings::Findings;
use super::sequences::SequenceSearcher;
use super::{hits, lines};
use crate::index::{Content, IndexedRange};
use crate::input::{AnyReader, Chunk, Head, Stream, Wait};
use crate::pipeline::Footprint;
use crate::request::{Context, Overlap};
use crate::searcher::job::Job;
use crate::searcher::plan::binary::{self, OnNul};
use crate::searcher::plan::compiled::Compiled;
use crate::searcher::plan::scan_plan::Goal;
use crate::searcher::scan::Scan;
use crate::searcher::tasks::{PendingChunk, Piece, ScanTask, TaskOutput, UncutText};

/// A mapped chunk's size. Releasing its pages interrupts the other cores, so it is not small.
const CHUNK_BYTES: usize = 4 << 20;
/// The first chunk is small, since an early answer is common and threads start only after it.
const LEAST_CHUNK_BYTES: usize = 256 << 10;
/// The letters of this much FASTA are still in the cache when they are searched.
const SEQUENCE_BYTES: usize = 128 << 10;
/// Going to a new place in a mapping brings in about this much.
const JUMP_BYTES: usize = 64 << 10;

/// Takes the next chunk of a stream. Gives the task back if that would mean waiting.
pub(crate) fn read(
    scan: &Scan,
    job: Arc<Job>,
    mut stream: Box<Stream<AnyReader>>,
    wait: Wait,
    out: &mut TaskOutput,
) -> Option<ScanTask> {
    let span = |job, rest| UncutText { job, rest, ranges: VecDeque::new() };
    let next = stream.next(wait);
    if let Ok(Some(chunk)) = &next {
        let inspect = |head: Head| scan.inspect(&job.info.path, job.info.is_inside, head);
        out.pieces.extend(job.head.lock().expect("no worker panics").add(chunk, inspect));
    }
    match next {
        Ok(None) => return Some(ScanTask::Read(job, stream)),
        Ok(Some(mut chunk)) if chunk.is_last => {
            let next_region =
                || job.regions.as_ref().map_or(Ok(None), |regions| regions.lock().expect("no worker panics").next());
            let (next, error) = stream
                .finish()
                .and_then(|()| next_region())
                .map_or_else(|error| (None, Some(error)), |next| (next, None));
            chunk.is_last = next.is_none();
            start(scan, span(Arc::clone(&job), PendingChunk { error, ..PendingChunk::new(chunk) }), out);
            if let Some(mut stream) = next {
                stream.cut_by(&job.framing);
                out.tasks.push(ScanTask::Read(job, stream));
            }
        }
        Ok(Some(chunk)) => {
            let span = span(Arc::clone(&job), PendingChunk::new(chunk));
            if stream.needs_help() {
                cut(scan, span, out)
            } else {
                start(scan, span, out)
            }
            out.tasks.push(ScanTask::Read(job, stream));
        }
        Err(error) => out.pieces.push(Piece::Failed(job, error)),
    }
    None
}

/// Cuts the first chunks off a span, and searches them at once if they are all there is.
pub(crate) fn start(scan: &Scan, span: UncutText, out: &mut TaskOutput) {
    cut(scan, span, out);
    if let [ScanTask::Search(..)] = out.tasks[..]
        && let Some(ScanTask::Search(job, parts)) = out.tasks.pop()
    {
        search(scan, job, parts, out);
    }
}

fn chunk_size(scan: &Scan, job: &Job, rest: &Chunk) -> usize {
    let natural = || match rest.own.start {
        _ if !job.is_mapped && job.sequences.is_none() => usize::MAX,
        0 => LEAST_CHUNK_BYTES,
        // Chunks shrink towards the end, so that all threads finish together.
        _ => (rest.own.len() / (2 * scan.compiled.workers.count())).clamp(LEAST_CHUNK_BYTES, CHUNK_BYTES),
    };
    scan.compiled.config.reading.chunk_size.unwrap_or_else(|| natural().max(4 * scan.compiled.selection.reach.after))
}

pub(crate) fn cut(scan: &Scan, mut span: UncutText, out: &mut TaskOutput) {
    let size = chunk_size(scan, &span.job, &span.rest.chunk);
    let whole = span.rest.chunk.clone();
    let mut parts = Vec::new();
    let mut cost = 0;
    loop {
        let own = span.rest.chunk.own.clone();
        let range = span.ranges.front();
        let content = range.map_or(Content::Unknown, |range| range.content);
        let range_end = range.map_or(own.end, |range| whole.index_at_offset(range.end));
        let mut end = range_end.clamp(own.start, own.end);
        let mut is_short = false;
        if content == Content::Unknown {
            end = end.min(aligned(own.start, size, scan.compiled.config.reading.chunk_size.is_none()));
            if span.job.sequences.is_some() {
                let short_end = own.start + SEQUENCE_BYTES.max(4 * scan.compiled.selection.reach.after);
                is_short = short_end < end;
                end = end.min(short_end);
            }
            end = span.job.framing.cut_after(&whole.text()[..own.end], own.start..end);
            cost += end - own.start;
        }
        if end >= range_end {
            span.ranges.pop_front();
            cost += JUMP_BYTES;
        }
        if end > range_end {
            take_line_end(&mut span.ranges, whole.offsets().at(end));
        }
        parts.push(span.rest.split_front(end, content));
        if end == own.end || end < range_end && !is_short || cost >= size {
            break;
        }
    }
    let rest = &span.rest.chunk.own;
    let lease = whole.lease(whole.own.start..rest.start);
    parts.iter_mut().for_each(|part| part.chunk.hold(lease.clone()));
    out.tasks.push(ScanTask::Search(Arc::clone(&span.job), parts));
    out.tasks.extend((!rest.is_empty()).then(|| ScanTask::Cut(span)));
}

/// Takes from the ranges the rest of a line that began before them, and ends at this offset.
fn take_line_end(ranges: &mut VecDeque<IndexedRange>, end: u64) {
    let mut start = 0;
    while let Some(passed) = ranges.pop_front_if(|range| range.end <= end) {
        start = passed.end;
    }
    if let Some(IndexedRange { content: Content::NoHit { newlines }, .. }) = ranges.front_mut().filter(|_| start < end)
    {
        *newlines = newlines.saturating_sub(1);
    }
}

/// Searches a part. If the search fails, the input ends before the line where it did.
fn find(compiled: &Compiled, job: &Job, part: &mut PendingChunk) -> Findings {
    let input_goal = job.input_goal;
    loop {
        let found = match job.sequences {
            Some(format) => SequenceSearcher::new(compiled, input_goal)
                .find(format, &part.chunk)
                .map(|found| Findings::Sequences(found.into())),
            None if compiled.plan.finds_lines => {
                lines::find(compiled, job, &part.chunk, part.content).map(Findings::Lines)
            }
            None => hits::find(compiled, job, &part.chunk, part.content).map(Findings::Hits),
        };
        match found {
            Ok(findings) => return findings,
            Err(failure) => {
                let own = &mut part.chunk.own;
                own.end = failure.at.clamp(own.start, own.end - 1);
                part.chunk.is_last = true;
                part.error = Some(failure.into());
            }
        }
    }
}

/// Looks for the first NUL. If lines of the part end before it, or in a file before its window, cuts the part after
/// them and gives what follows.
fn split_at_nul(job: &Job, part: &mut PendingChunk) -> Option<PendingChunk> {
    let PendingChunk { chunk, content, .. } = part;
    let nul = binary::late_nul(chunk, job.file(), job.nul_free)?;
    let offset = Some(nul.offset);
    let Some(at) = nul.clear_to else {
        part.nul = offset;
        return None;
    };
    let count = |text| Content::NoHit { newlines: crate::simd::count_byte(text, b'\n') };
    let [before, after] = [&chunk.text()[chunk.own.start..at], &chunk.text()[at..chunk.own.end]]
        .map(|text| if content.newlines().is_some() { count(text) } else { *content });
    let front = part.split_front(at, before);
    Some(PendingChunk { nul: offset, content: after, ..std::mem::replace(part, front) })
}

pub(crate) fn search(scan: &Scan, job: Arc<Job>, parts: Vec<PendingChunk>, out: &mut TaskOutput) {
    let compiled = scan.compiled;
    let mut parts = VecDeque::from(parts);
    while let Some(mut part) = parts.pop_front() {
        if job.input_goal.on_nul != OnNul::Nothing
            && part.nul.is_none()
            && let Some(rest) = split_at_nul(&job, &mut part)
        {
            parts.push_front(rest);
        }
        let findings = find(compiled, &job, &mut part);
        if findings.lacks_language() && !job.lacks_language.swap(true, Ordering::Relaxed) {
            scan.observers.other_languages.fetch_add(1, Ordering::Relaxed);
        }
        let stopped_at = findings.stopped_at();
        if let Some(at) = stopped_at {
            let front = part.split_front(at, part.content);
            parts.push_front(std::mem::replace(&mut part, front));
        }
        let PendingChunk { mut chunk, content, nul, error } = part;
        // Workers may run ahead of the end of a range, where there is nothing to search.
        if chunk.own.start < compiled.plan.searched(&chunk).end {
            *(if content == Content::Unknown { &mut out.read } else { &mut out.skipped }) += chunk.own.len() as u64;
        }

        let is_whole_input = chunk.is_last && chunk.position(chunk.own.start) == 0;
        let is_uneventful = findings.count() == 0 && job.input.is_none() && job.sequences.is_none() && error.is_none();
        if is_whole_input
            && is_uneventful
            && !compiled.config.request.details.every_input
            && compiled.config.request.context != Some(Context::PASSTHRU)
        {
            return;
        }
        if findings.count() == 0 || job.input_goal.goal != Goal::Results {
            chunk.hold(None);
        }
        let is_certain = compiled.plan.overlap == Overlap::Keep;
        let is_enough = findings.count() >= job.input_goal.limit && is_certain && !compiled.plan.limit_counts_lines;
        out.pieces.push(Piece::Chunk { job: Arc::clone(&job), chunk, findings, nul, error });
        if is_enough && (job.input_goal.goal != Goal::Results || compiled.config.request.context.is_none()) {
            return;
        }
        if stopped_at.is_some() || !parts.is_empty() && out.pieces.footprint() > 2 * CHUNK_BYTES {
            return out.tasks.push(ScanTask::Search(job, parts.into()));
        }
    }
}

/// Where a chunk of about `size` bytes from `start` ends. It is aligned to 2 MiB, unless the chunk size is fixed.
fn aligned(start: usize, size: usize, is_free: bool) -> usize {
    let end = start.saturating_add(size);
    if is_free { end - end % (1 << size.ilog2().min(21)) } else { end }
}
