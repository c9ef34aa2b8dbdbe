//! Reads an input's text, cuts it into chunks and searches them. Each does a bounded amount, and leaves the rest as tasks.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use super::Searcher;
use super::config::{Context, Overlap};
use super::job::Job;
use super::merge::Findings;
use super::plan::{Goal, OnNul};
use super::scan::Scan;
use super::sequences::SequenceSearcher;
use super::tasks::{Part, Piece, Span, Task, TaskOutput};
use super::{hits, lines};
use crate::index::{Content, IndexedRange};
use crate::input::{AnyReader, Chunk, Head, Stream, Wait};
use crate::pipeline::Footprint;

/// A mapped chunk's size. Releasing its pages interrupts the other cores, so it is not small.
const CHUNK_BYTES: usize = 4 << 20;
/// The first chunk is small, since an early answer is common and threads start only after it.
const LEAST_CHUNK_BYTES: usize = 256 << 10;
/// The letters of this much FASTA are still in the cache when they are searched.
const SEQUENCE_BYTES: usize = 128 << 10;
/// Going to a new place in a mapping brings in about this much.
const JUMP_BYTES: usize = 64 << 10;
/// Ripgrep reads a file this much at a time, and prints no line of a read that holds a NUL.
pub(super) const NUL_WINDOW: u64 = 64 << 10;

/// Takes the next chunk of a stream. Gives the task back if that would mean waiting.
pub(super) fn read(
    scan: &Scan,
    job: Arc<Job>,
    mut stream: Box<Stream<AnyReader>>,
    wait: Wait,
    out: &mut TaskOutput,
) -> Option<Task> {
    let span = |job, rest| Span { job, rest, ranges: VecDeque::new() };
    let next = stream.next(wait);
    if let Ok(Some(chunk)) = &next {
        let inspect = |head: Head| scan.inspect(&job.info.path, job.info.is_inside, head);
        out.pieces.extend(job.head.lock().expect("no worker panics").add(chunk, inspect));
    }
    match next {
        Ok(None) => return Some(Task::Read(job, stream)),
        Ok(Some(mut chunk)) if chunk.is_last => {
            let next_region =
                || job.regions.as_ref().map_or(Ok(None), |regions| regions.lock().expect("no worker panics").next());
            let (next, error) = stream
                .finish()
                .and_then(|()| next_region())
                .map_or_else(|error| (None, Some(error)), |next| (next, None));
            chunk.is_last = next.is_none();
            start(scan, span(Arc::clone(&job), Part { error, ..Part::new(chunk) }), out);
            out.tasks.extend(next.map(|stream| Task::Read(job, stream)));
        }
        Ok(Some(chunk)) => {
            let span = span(Arc::clone(&job), Part::new(chunk));
            if stream.needs_help() {
                cut(scan, span, out)
            } else {
                start(scan, span, out)
            }
            out.tasks.push(Task::Read(job, stream));
        }
        Err(error) => out.pieces.push(Piece::Failed(job, error)),
    }
    None
}

/// Cuts the first chunks off a span, and searches them at once if they are all there is.
pub(super) fn start(scan: &Scan, span: Span, out: &mut TaskOutput) {
    cut(scan, span, out);
    if let [Task::Search(..)] = out.tasks[..]
        && let Some(Task::Search(job, parts)) = out.tasks.pop()
    {
        search(scan, job, parts, out);
    }
}

fn chunk_size(scan: &Scan, job: &Job, rest: &Chunk) -> usize {
    let natural = || match rest.own.start {
        _ if !job.is_mapped && job.sequences.is_none() => usize::MAX,
        0 => LEAST_CHUNK_BYTES,
        // Chunks shrink towards the end, so that all threads finish together.
        _ => (rest.own.len() / (2 * scan.searcher.threads())).clamp(LEAST_CHUNK_BYTES, CHUNK_BYTES),
    };
    scan.searcher.config.reading.chunk_size.unwrap_or_else(|| natural().max(4 * scan.searcher.selection.reach.after))
}

pub(super) fn cut(scan: &Scan, mut span: Span, out: &mut TaskOutput) {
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
            end = end.min(aligned(own.start, size, scan.searcher.config.reading.chunk_size.is_none()));
            end = scan.searcher.selection.next_cut(&whole.text()[..own.end], end);
            if let Some(format) = span.job.sequences {
                let piece = own.start..end.min(own.start + SEQUENCE_BYTES.max(4 * scan.searcher.selection.reach.after));
                is_short = piece.end < end;
                end = format.cut_after(&whole.text()[..own.end], piece);
            }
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
    out.tasks.push(Task::Search(Arc::clone(&span.job), parts));
    out.tasks.extend((!rest.is_empty()).then(|| Task::Cut(span)));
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
fn find(searcher: &Searcher, job: &Job, part: &mut Part) -> Findings {
    let input_goal = job.input_goal;
    loop {
        let found = match job.sequences {
            Some(format) => SequenceSearcher::new(searcher, input_goal)
                .find(format, &part.chunk)
                .map(|found| Findings::Sequences(found.into())),
            None if searcher.plan.lists_matches() => {
                hits::find(searcher, input_goal, &part.chunk, part.content).map(Findings::Hits)
            }
            None => lines::find(searcher, input_goal, &part.chunk, part.content).map(Findings::Lines),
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

/// The offset of the first NUL in a chunk, or in a file also after the chunk, up to the end of its last window.
fn first_nul(job: &Job, chunk: &Chunk) -> Option<u64> {
    let own = &chunk.own;
    let unknown_from = chunk.index_at_offset(job.nul_free);
    let find = |range: Range<usize>| {
        let start = range.start.max(unknown_from);
        Some(chunk.offsets().at(start + memchr::memchr(0, chunk.text().get(start..range.end)?)?))
    };
    find(own.clone()).or_else(|| {
        let file = job.file()?;
        let end = chunk.offsets().at(own.end);
        let ahead = end.next_multiple_of(NUL_WINDOW).min(file.size()?).saturating_sub(end) as usize;
        if own.end + ahead <= chunk.text().len() {
            return find(own.end..own.end + ahead);
        }
        let mut bytes = vec![0; ahead];
        file.read_exact_at(end, &mut bytes).ok()?;
        Some(end + memchr::memchr(0, &bytes)? as u64)
    })
}

/// Looks for the first NUL. If lines of the part end before it, or in a file before its window, cuts the part after
/// them and gives what follows.
fn split_at_nul(job: &Job, part: &mut Part) -> Option<Part> {
    let Part { chunk, content, .. } = part;
    let own = &chunk.text()[chunk.own.clone()];
    let nul = first_nul(job, chunk)?;
    let offset = Some(nul);
    let clear = match job.file() {
        Some(_) => {
            ((nul - nul % NUL_WINDOW).saturating_sub(chunk.offsets().at(chunk.own.start)) as usize).min(own.len())
        }
        None => memchr::memchr(0, own)?,
    };
    let Some(line_end) = memchr::memrchr(b'\n', &own[..clear]) else {
        part.nul = offset;
        return None;
    };
    let at = chunk.own.start + line_end + 1;
    let count = |text| Content::NoHit { newlines: crate::simd::count_byte(text, b'\n') };
    let [before, after] = [&own[..=line_end], &own[line_end + 1..]]
        .map(|text| if content.newlines().is_some() { count(text) } else { *content });
    let front = part.split_front(at, before);
    Some(Part { nul: offset, content: after, ..std::mem::replace(part, front) })
}

pub(super) fn search(scan: &Scan, job: Arc<Job>, parts: Vec<Part>, out: &mut TaskOutput) {
    let searcher = scan.searcher;
    let mut parts = VecDeque::from(parts);
    while let Some(mut part) = parts.pop_front() {
        if job.input_goal.on_nul != OnNul::Nothing
            && part.nul.is_none()
            && let Some(rest) = split_at_nul(&job, &mut part)
        {
            parts.push_front(rest);
        }
        let findings = find(searcher, &job, &mut part);
        let stopped_at = findings.stopped_at();
        if let Some(at) = stopped_at {
            let front = part.split_front(at, part.content);
            parts.push_front(std::mem::replace(&mut part, front));
        }
        let Part { mut chunk, content, nul, error } = part;
        // Workers may run ahead of the end of a range, where there is nothing to search.
        if chunk.own.start < searcher.plan.searched(&chunk).end {
            *(if content == Content::Unknown { &mut out.read } else { &mut out.skipped }) += chunk.own.len() as u64;
        }

        let is_whole_input = chunk.is_last && chunk.position(chunk.own.start) == 0;
        let is_uneventful = findings.count() == 0 && job.input.is_none() && job.sequences.is_none() && error.is_none();
        if is_whole_input
            && is_uneventful
            && !searcher.config.details.every_input
            && searcher.config.context != Some(Context::PASSTHRU)
        {
            return;
        }
        if findings.count() == 0 || job.input_goal.goal != Goal::Results {
            chunk.hold(None);
        }
        let is_certain = !searcher.plan.lists_matches() || searcher.plan.overlap() == Overlap::Keep;
        let is_enough = findings.count() >= job.input_goal.limit && is_certain && !searcher.plan.limit_counts_lines();
        out.pieces.push(Piece::Chunk { job: Arc::clone(&job), chunk, findings, nul, error });
        if is_enough && (job.input_goal.goal != Goal::Results || searcher.config.context.is_none()) {
            return;
        }
        if stopped_at.is_some() || !parts.is_empty() && out.pieces.footprint() > 2 * CHUNK_BYTES {
            return out.tasks.push(Task::Search(job, parts.into()));
        }
    }
}

/// Where a chunk of about `size` bytes from `start` ends. If it is free to, it ends where a page table does.
fn aligned(start: usize, size: usize, is_free: bool) -> usize {
    let end = start.saturating_add(size);
    if is_free { end - end % (1 << size.ilog2().min(21)) } else { end }
}
