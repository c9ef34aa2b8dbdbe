//! The parallel work of a scan: each task does a bounded amount and leaves the rest as new tasks.

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::job::Job;
use super::merge::Findings;
use super::pipeline::{Footprint, Step, Turn};
use super::settings::{Goal, Overlap};
use super::{Scan, hits, lines};
use crate::index::{Content, OperandIndex, Stretch};
use crate::input::walk::Entry;
use crate::input::{AnyReader, Chunk, Head, Stream, Wait};
use crate::output::Event;

/// A mapped chunk's size. Releasing its pages interrupts the other cores, so it is not small.
const CHUNK_BYTES: usize = 4 << 20;
/// The first chunk is small, since an early answer is common and threads start only after it.
const LEAST_CHUNK_BYTES: usize = 256 << 10;
/// Going to a new place in a mapping brings in about this much.
const JUMP_BYTES: usize = 64 << 10;
/// Small files are searched this many to a task, unless their results take more than `BATCH_BYTES`.
const BATCH_FILES: usize = 32;
const BATCH_BYTES: usize = 1 << 20;

pub(crate) enum Operand {
    Stdin,
    Entry(Entry),
}

pub(super) enum Task {
    Operands(VecDeque<Operand>, Option<Arc<OperandIndex>>),
    /// Text at hand, to be cut into chunks.
    Cut(Span),
    Search(Arc<Job>, Vec<Part>),
    Read(Arc<Job>, Box<Stream<AnyReader>>),
}

pub(super) struct Span {
    pub job: Arc<Job>,
    pub rest: Part,
    /// What an index knows of the text, if one was asked.
    pub stretches: VecDeque<Stretch>,
}

pub(super) struct Part {
    chunk: Chunk,
    content: Content,
    /// The error that ended the input after this chunk.
    fault: Option<io::Error>,
}

impl Part {
    pub fn new(chunk: Chunk) -> Self {
        Self { chunk, content: Content::Unknown, fault: None }
    }

    /// Cuts the part at `at`, keeping what comes after and returning what comes before.
    fn split_front(&mut self, at: usize, content: Content) -> Self {
        let fault = self.fault.take_if(|_| at == self.chunk.own.end);
        Self { chunk: self.chunk.split_front(at), content, fault }
    }
}

/// A result that waits for its turn in the merge.
pub(super) enum Piece {
    Ready(Event),
    /// The input cannot be read on.
    Failed(Arc<Job>, io::Error),
    Chunk {
        job: Arc<Job>,
        chunk: Chunk,
        findings: Findings,
        fault: Option<io::Error>,
    },
}

impl Piece {
    pub fn footprint(&self) -> usize {
        match self {
            Self::Ready(event) => event.footprint(),
            Self::Failed(..) => size_of::<Self>(),
            Self::Chunk { chunk, findings, .. } => size_of::<Self>() + chunk.footprint() + findings.footprint(),
        }
    }
}

/// What a task has produced. Its pieces come before its tasks in the order.
#[derive(Default)]
pub(super) struct Yield {
    pub pieces: Vec<Piece>,
    pub tasks: Vec<Task>,
    pub inputs: u64,
    pub read: u64,
    pub skipped: u64,
}

/// Groups operands into tasks. A directory ends its group, so that what follows need not wait for it.
pub(super) fn batches(operands: Vec<Operand>, index: Option<&Arc<OperandIndex>>) -> Vec<Task> {
    let (mut tasks, mut batch) = (Vec::new(), VecDeque::new());
    let last = operands.len();
    for (number, operand) in (1..).zip(operands) {
        let is_directory = matches!(&operand, Operand::Entry(entry) if entry.is_directory());
        batch.push_back(operand);
        if is_directory || batch.len() == BATCH_FILES || number == last {
            tasks.push(Task::Operands(std::mem::take(&mut batch), index.cloned()));
        }
    }
    tasks
}

impl Scan<'_> {
    pub(super) fn run_task(&self, task: Task, turn: Turn) -> Step<Task, Vec<Piece>> {
        let mut out = Yield::default();
        match task {
            Task::Operands(mut operands, index) => {
                let count = operands.len();
                self.open_some(&mut operands, index.as_ref(), turn, &mut out);
                if operands.len() == count {
                    return Step::NotYet(Task::Operands(operands, index));
                }
                out.tasks.extend((!operands.is_empty()).then(|| Task::Operands(operands, index)));
            }
            Task::Cut(Span { job, .. }) | Task::Search(job, _) | Task::Read(job, _) if job.is_done() => {}
            Task::Cut(span) => self.cut(span, &mut out),
            Task::Search(job, parts) => self.search(job, parts, &mut out),
            Task::Read(job, stream) => {
                let wait = if turn == Turn::Now { Wait::Allowed } else { Wait::Forbidden };
                if let Some(task) = self.read(job, stream, wait, &mut out) {
                    return Step::NotYet(task);
                }
            }
        }
        self.traffic.inputs.fetch_add(out.inputs, Ordering::Relaxed);
        self.traffic.read.fetch_add(out.read, Ordering::Relaxed);
        self.traffic.skipped.fetch_add(out.skipped, Ordering::Relaxed);
        if let Some(bar) = &self.progress {
            bar.inc(out.read + out.skipped);
        }
        Step::Done((!out.pieces.is_empty()).then_some(out.pieces), out.tasks)
    }

    /// Opens operands in order, until one leaves tasks of its own or must wait for its turn.
    fn open_some(
        &self,
        operands: &mut VecDeque<Operand>,
        index: Option<&Arc<OperandIndex>>,
        turn: Turn,
        out: &mut Yield,
    ) {
        while out.tasks.is_empty() && out.pieces.footprint() < BATCH_BYTES {
            let Some(mut operand) = operands.pop_front() else { break };
            let turn = if out.pieces.is_empty() { turn } else { Turn::Later };
            if !self.open(&mut operand, index, turn, out) {
                operands.push_front(operand);
                break;
            }
        }
    }

    /// Takes the next chunk of a stream. Gives the task back if that would mean waiting.
    pub(super) fn read(
        &self,
        job: Arc<Job>,
        mut stream: Box<Stream<AnyReader>>,
        wait: Wait,
        out: &mut Yield,
    ) -> Option<Task> {
        let span = |job, rest| Span { job, rest, stretches: VecDeque::new() };
        let next = stream.next(wait);
        if let Ok(Some(chunk)) = &next {
            let inspect = |head: Head| self.inspect(&job.subject.name, job.is_inside, head);
            out.pieces.extend(job.head.lock().expect("no worker panics").add(chunk, inspect));
        }
        match next {
            Ok(None) => return Some(Task::Read(job, stream)),
            Ok(Some(chunk)) if chunk.is_last => {
                self.start(span(job, Part { fault: stream.finish().err(), ..Part::new(chunk) }), out);
            }
            Ok(Some(chunk)) => {
                let span = span(Arc::clone(&job), Part::new(chunk));
                if stream.needs_help() {
                    self.cut(span, out)
                } else {
                    self.start(span, out)
                }
                out.tasks.push(Task::Read(job, stream));
            }
            Err(error) => out.pieces.push(Piece::Failed(job, error)),
        }
        None
    }

    /// Cuts the first chunks off a span, and searches them at once if they are all there is.
    pub(super) fn start(&self, span: Span, out: &mut Yield) {
        self.cut(span, out);
        if let [Task::Search(..)] = out.tasks[..]
            && let Some(Task::Search(job, parts)) = out.tasks.pop()
        {
            self.search(job, parts, out);
        }
    }

    fn chunk_size(&self, job: &Job, rest: &Chunk) -> usize {
        let natural = || match rest.own.start {
            _ if !job.is_mapped => usize::MAX,
            0 => LEAST_CHUNK_BYTES,
            // Chunks shrink towards the end, so that all threads finish together.
            _ => (rest.own.len() / (2 * *self.settings.threads)).clamp(LEAST_CHUNK_BYTES, CHUNK_BYTES),
        };
        self.settings.reading.chunk_size.unwrap_or_else(|| natural().max(4 * self.settings.selection.reach()))
    }

    fn cut(&self, mut span: Span, out: &mut Yield) {
        let (size, whole) = (self.chunk_size(&span.job, &span.rest.chunk), span.rest.chunk.clone());
        let (mut parts, mut cost) = (Vec::new(), 0);
        loop {
            let own = span.rest.chunk.own.clone();
            let stretch = span.stretches.front();
            let content = stretch.map_or(Content::Unknown, |stretch| stretch.content);
            let stretch_end = stretch.map_or(own.end, |stretch| whole.index_at_offset(stretch.end));
            let mut end = stretch_end.clamp(own.start, own.end);
            if content == Content::Unknown {
                end = end.min(aligned(own.start, size, self.settings.reading.chunk_size.is_none()));
                cost += end - own.start;
            }
            if end >= stretch_end {
                span.stretches.pop_front();
                cost += JUMP_BYTES;
            }
            parts.push(span.rest.split_front(end, content));
            if end == own.end || end < stretch_end || cost >= size {
                break;
            }
        }
        let rest = &span.rest.chunk.own;
        let lease = whole.lease(whole.own.start..rest.start);
        parts.iter_mut().for_each(|part| part.chunk.hold(lease.clone()));
        out.tasks.push(Task::Search(Arc::clone(&span.job), parts));
        out.tasks.extend((!rest.is_empty()).then(|| Task::Cut(span)));
    }

    fn search(&self, job: Arc<Job>, parts: Vec<Part>, out: &mut Yield) {
        let settings = self.settings;
        let mut parts = VecDeque::from(parts);
        while let Some(mut part) = parts.pop_front() {
            let findings = if settings.goes_by_hits() {
                Findings::Hits(hits::find(settings, &job, &part.chunk, part.content))
            } else {
                Findings::Lines(lines::find(settings, &job, &part.chunk, part.content))
            };
            let stopped_at = findings.stopped_at();
            if let Some(at) = stopped_at {
                let front = part.split_front(at, part.content);
                parts.push_front(std::mem::replace(&mut part, front));
            }
            let Part { mut chunk, content, fault } = part;
            *(if content == Content::Unknown { &mut out.read } else { &mut out.skipped }) += chunk.own.len() as u64;

            let is_whole_input = chunk.is_last && chunk.position(chunk.own.start) == 0;
            let is_uneventful = findings.count() == 0 && job.input.is_none() && fault.is_none();
            if is_whole_input && is_uneventful && !settings.report.mentions_every_input() {
                return;
            }
            if findings.count() == 0 || job.goal != Goal::Records {
                chunk.hold(None);
            }
            let is_certain = !settings.goes_by_hits() || settings.overlap() == Overlap::Keep;
            let is_enough = findings.count() >= job.limit && is_certain && !settings.limits_lines_of_hits();
            out.pieces.push(Piece::Chunk { job: Arc::clone(&job), chunk, findings, fault });
            if is_enough && (job.goal != Goal::Records || settings.context.is_none()) {
                return;
            }
            if stopped_at.is_some() {
                return out.tasks.push(Task::Search(job, parts.into()));
            }
        }
    }
}

/// Where a chunk of about `size` bytes from `start` ends. If it is free to, it ends where a page table does.
fn aligned(start: usize, size: usize, is_free: bool) -> usize {
    let end = start.saturating_add(size);
    if is_free { end - end % (1 << size.ilog2().min(21)) } else { end }
}
