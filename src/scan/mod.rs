//! One scan for every kind of input: chunks are searched in parallel and merged in order.

mod all_match;
mod hits;
mod inspector;
mod job;
mod line_cursor;
mod lines;
mod merge;
mod open;
mod pipeline;
mod records;
mod selection;
mod settings;
mod tasks;

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use self::all_match::Required;
pub(crate) use self::inspector::{Inspector, Sighting};
use self::job::Job;
use self::merge::Merged;
use self::pipeline::{Footprint, Stages, Step, Turn};
use self::records::Recorder;
pub(crate) use self::selection::{Boundary, Condition, Query, Selection};
pub(crate) use self::settings::{Binary, Context, Directories, Excerpt, Names, Overlap, Settings, Spellings, Unit};
pub(crate) use self::tasks::Operand;
use self::tasks::{Piece, Task};
use crate::index::Planner;
use crate::input::{Chunk, FileId, Head, Margins, shrunk};
use crate::output::{Ending, Event, Outcome, Page, Tally, Writer};

/// How much input a search went through, and how long its serial stages took.
#[derive(Debug, Default)]
pub(crate) struct Traffic {
    pub inputs: AtomicU64,
    pub read: AtomicU64,
    pub skipped: AtomicU64,
    pub merging: Stopwatch,
    pub writing: Stopwatch,
}

/// The time spent in a stage that only one thread can be in.
#[derive(Debug, Default)]
pub(crate) struct Stopwatch(AtomicU64);

impl Stopwatch {
    fn time<T>(&self, work: impl FnOnce() -> T) -> T {
        let (started, result) = (Instant::now(), work());
        self.0.fetch_add(started.elapsed().as_nanos() as u64, Ordering::Relaxed);
        result
    }

    pub fn total(&self) -> Duration {
        Duration::from_nanos(self.0.load(Ordering::Relaxed))
    }
}

struct Scan<'a> {
    settings: &'a Settings,
    planner: &'a Planner,
    inspector: Option<&'a dyn Inspector>,
    has_selected: AtomicBool,
    margins: Margins,
    required: Option<Required>,
    /// The file that standard output goes to, if searching it could feed on its own results.
    output: Option<FileId>,
    traffic: &'a Traffic,
    progress: Option<indicatif::ProgressBar>,
    writer: Mutex<Writer<'a>>,
}

/// Searches the operands and writes the results.
pub(crate) fn search<'a>(
    settings: &'a Settings,
    planner: &'a Planner,
    inspector: Option<&'a dyn Inspector>,
    operands: Vec<Operand>,
    writer: Writer<'a>,
    traffic: &'a Traffic,
) -> Outcome {
    let scan = Scan {
        settings,
        planner,
        inspector,
        has_selected: false.into(),
        margins: settings.margins(),
        required: settings.all_needles.map(|spellings| Required::new(&settings.selection, spellings)),
        output: writer.file_id().filter(|_| settings.limit.is_none_or(|limit| limit > 1)),
        traffic,
        progress: writer.progress(),
        writer: Mutex::new(writer),
    };
    pipeline::run(&scan, tasks::batches(operands, None));
    let [inputs, read] = [&traffic.inputs, &traffic.read].map(|count| count.load(Ordering::Relaxed));
    scan.writer.into_inner().expect("no worker panics").finish(inputs, read)
}

/// A piece whose place in the output is known.
enum Settled {
    Ready(Event),
    Chunk { job: Arc<Job>, chunk: Chunk, merged: Merged, ending: Option<Ending> },
}

impl Footprint for Vec<Piece> {
    fn footprint(&self) -> usize {
        self.iter().map(Piece::footprint).sum()
    }
}

impl Footprint for Vec<Event> {
    fn footprint(&self) -> usize {
        self.iter().map(Event::footprint).sum()
    }
}

impl Stages for Scan<'_> {
    type Task = Task;
    type Found = Vec<Piece>;
    type Settled = Vec<Settled>;
    type Rendered = Vec<Event>;

    fn run(&self, task: Task, turn: Turn) -> Step<Task, Vec<Piece>> {
        self.run_task(task, turn)
    }

    fn settle(&self, pieces: Vec<Piece>) -> Vec<Settled> {
        self.traffic.merging.time(|| pieces.into_iter().filter_map(|piece| self.settle_piece(piece)).collect())
    }

    fn render(&self, settled: Vec<Settled>, spill: &mut dyn FnMut(Vec<Event>)) -> Vec<Event> {
        let mut events = Vec::new();
        for settled in settled {
            match settled {
                Settled::Ready(event) => events.push(event),
                Settled::Chunk { job, chunk, merged, ending } => {
                    let ending = self.render_chunk(&job, &chunk, &merged, &mut events, spill).or(ending);
                    events.extend(ending.map(|ending| Event::End(Arc::clone(&job.subject), ending)));
                }
            }
        }
        events
    }

    fn write(&self, events: Vec<Event>) -> ControlFlow<()> {
        self.traffic.writing.time(|| self.writer.lock().expect("no worker panics").write(events))
    }

    fn threads(&self) -> usize {
        *self.settings.threads
    }
}

impl Scan<'_> {
    fn inspect(&self, path: &[u8], is_inside: bool, head: Head) -> Option<Piece> {
        let (selection, has_selected) = (&self.settings.selection, self.has_selected.load(Ordering::Relaxed));
        let hint = self.inspector?.inspect(Sighting { head, selection, is_inside, has_selected })?;
        Some(Piece::Ready(Event::Hint(path.to_vec(), hint)))
    }

    fn settle_piece(&self, piece: Piece) -> Option<Settled> {
        let (job, chunk, findings, fault) = match piece {
            Piece::Ready(event) => return Some(Settled::Ready(event)),
            Piece::Chunk { job, .. } | Piece::Failed(job, _) if job.is_done() => return None,
            Piece::Failed(job, fault) => {
                return Some(Settled::Ready(Event::End(Arc::clone(&job.subject), Ending::failed(fault))));
            }
            Piece::Chunk { job, chunk, findings, fault } => (job, chunk, findings, fault),
        };
        self.has_selected.fetch_or(findings.count() > 0, Ordering::Relaxed);
        let mut merge = job.merge.lock().expect("no worker panics");
        let merged = merge.add(self.settings, &job, &chunk, findings);
        let ending = (merged.is_satisfied || chunk.is_last).then(|| {
            job.finish();
            let mut fault = fault.filter(|_| !merged.is_satisfied);
            if let Some(input) = &job.input {
                input.leave_at(merge.limit_offset.filter(|_| job.offsets_are_stored));
                // A cut within the last page raises no signal.
                fault = fault.or((job.is_mapped && input.has_shrunk()).then(shrunk));
            }
            let stopped_at = merge.limit_offset.filter(|_| self.settings.context.is_none());
            let searched = stopped_at.unwrap_or_else(|| chunk.offsets().at(chunk.own.end));
            Ending { is_binary: job.subject.is_binary, searched, fault }
        });
        drop(merge);
        Some(Settled::Chunk { job, chunk, merged, ending })
    }

    /// Adds the chunk's text to `events`. Returns an ending if the input's output must stop here.
    fn render_chunk(
        &self,
        job: &Job,
        chunk: &Chunk,
        merged: &Merged,
        events: &mut Vec<Event>,
        spill: &mut dyn FnMut(Vec<Event>),
    ) -> Option<Ending> {
        let text = |bytes, tally| Event::Text(Arc::clone(&job.subject), bytes, tally);
        let mut overflow = |bytes| {
            // Lost pages read as zeros, which must not be printed.
            events.extend((!chunk.is_broken()).then(|| text(bytes, Tally::default())));
            spill(std::mem::take(events));
        };
        let mut page = Page::new(&mut overflow);
        let mut recorder = Recorder::new(self.settings, &job.subject, chunk, &mut page);
        let is_binary = recorder.record(merged).is_err();
        let mut tally = recorder.tally;
        let (bytes, mut ending) = (page.into_bytes(), Ending::default());
        if chunk.is_broken() {
            ending.fault = Some(shrunk());
        } else {
            ending.is_binary = is_binary && self.settings.binary == Binary::Notice;
            tally.selected += u64::from(ending.is_binary);
            events.push(text(bytes, tally));
        }
        (is_binary || ending.fault.is_some()).then(|| {
            job.finish();
            ending
        })
    }
}
