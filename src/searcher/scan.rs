//! One run of a searcher: what its workers share, and its stages in the pipeline.

use std::collections::BTreeSet;
use std::marker::PhantomData;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::finish::{self, Settled};
use super::inspector::{InputHead, Inspector};
use super::open::Opener;
use super::sink::{ChunkSink, Event, InputInfo, Notice};
use super::tasks::{self, Operand, Piece, Span, Task, TaskOutput};
use super::{CancelToken, Searcher, chunks};
use crate::index::{Doubt, IndexChoice, Planner};
use crate::input::{Head, Wait};
use crate::pipeline::workers::Workers;
use crate::pipeline::{self, Footprint, Stages, Step, Turn, WorkerPanicked};
use crate::walk::PathSpan;

/// How much input a search went through, and how long its serial stages took.
#[derive(Debug, Default)]
pub(crate) struct Stats {
    pub inputs: AtomicU64,
    pub read: AtomicU64,
    pub skipped: AtomicU64,
    pub merging: Stopwatch,
    pub writing: Stopwatch,
    /// Which indexes were used for the operands, or why none was.
    pub index_choices: Mutex<BTreeSet<IndexChoice>>,
    /// For the directories that were named, why no watcher was used, or `None` if one was.
    pub watcher_doubts: Mutex<BTreeSet<Option<Doubt>>>,
}

/// The time spent in a stage that only one thread can be in.
#[derive(Debug, Default)]
pub(crate) struct Stopwatch(AtomicU64);

impl Stopwatch {
    fn time<T>(&self, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = work();
        self.0.fetch_add(started.elapsed().as_nanos() as u64, Ordering::Relaxed);
        result
    }

    pub fn total(&self) -> Duration {
        Duration::from_nanos(self.0.load(Ordering::Relaxed))
    }
}

/// The ways in which a caller follows, or stops, a search.
#[derive(Default)]
pub(crate) struct Observers<'a> {
    pub inspector: Option<&'a dyn Inspector>,
    pub progress: Option<indicatif::ProgressBar>,
    pub cancel: CancelToken,
    pub stats: Stats,
}

pub(super) struct Scan<'a> {
    pub searcher: &'a Searcher,
    pub planner: Planner,
    pub paths: &'a PathSpan,
    pub observers: &'a Observers<'a>,
    pub has_selected: AtomicBool,
}

impl Scan<'_> {
    pub fn inspect(&self, path: &[u8], is_inside: bool, head: Head) -> Option<Piece> {
        let has_selected = self.has_selected.load(Ordering::Relaxed);
        let hint = self.observers.inspector?.inspect(InputHead {
            head,
            selection: &self.searcher.selection,
            is_inside,
            has_selected,
        })?;
        Some(Piece::Ready(Notice::Hint(path.to_vec(), hint)))
    }
}

pub(super) fn run(
    searcher: &Searcher,
    operands: Vec<Operand>,
    paths: &PathSpan,
    sink: &impl ChunkSink,
    observers: &Observers,
) -> Result<(), WorkerPanicked> {
    let Searcher { config, plan, selection, .. } = searcher;
    let planner = Planner::new(config.index.clone(), plan.index_query(config, selection));
    let scan = Scan { searcher, planner, paths, observers, has_selected: false.into() };
    let outcome =
        pipeline::run(&ScanStages { scan: &scan, sink, last_ended: Mutex::default() }, tasks::batches(operands, None));
    observers.stats.index_choices.lock().expect("no worker is left").extend(scan.planner.into_choices());
    outcome
}

struct ScanStages<'a, S> {
    scan: &'a Scan<'a>,
    sink: &'a S,
    /// Later chunks of an input may have been rendered before it was found to end early.
    last_ended: Mutex<Option<Arc<InputInfo>>>,
}

struct Rendered<S: ChunkSink>(Vec<Event<S::Batch>>, PhantomData<fn(S)>);

impl<S: ChunkSink> Footprint for Rendered<S> {
    fn footprint(&self) -> usize {
        let batches =
            self.0.iter().map(|event| if let Event::Results(_, batch, _) = event { S::footprint(batch) } else { 0 });
        size_of_val(&self.0[..]) + batches.sum::<usize>()
    }
}

impl<S: ChunkSink> Stages for ScanStages<'_, S> {
    type Task = Task;
    type Found = Vec<Piece>;
    type Settled = Vec<Settled>;
    type Rendered = Rendered<S>;

    fn run(&self, task: Task, turn: Turn) -> Step<Task, Vec<Piece>> {
        let scan = self.scan;
        let mut out = TaskOutput::default();
        match task {
            Task::Operands(mut operands, index) => {
                let count = operands.len();
                Opener(scan).open_some(&mut operands, index.as_ref(), turn, &mut out);
                if operands.len() == count {
                    return Step::NotYet(Task::Operands(operands, index));
                }
                out.tasks.extend((!operands.is_empty()).then(|| Task::Operands(operands, index)));
            }
            Task::Members(members) => {
                if let Some(members) = Opener(scan).open_members(members, turn, &mut out) {
                    return Step::NotYet(Task::Members(members));
                }
            }
            Task::Cut(Span { job, .. }) | Task::Search(job, _) | Task::Read(job, _) if job.is_done() => {}
            Task::Cut(span) => chunks::cut(scan, span, &mut out),
            Task::Search(job, parts) => chunks::search(scan, job, parts, &mut out),
            Task::Read(job, stream) => {
                let wait = if turn == Turn::Now { Wait::Allowed } else { Wait::Forbidden };
                if let Some(task) = chunks::read(scan, job, stream, wait, &mut out) {
                    return Step::NotYet(task);
                }
            }
        }
        let Observers { stats, progress, .. } = scan.observers;
        stats.inputs.fetch_add(out.inputs, Ordering::Relaxed);
        stats.read.fetch_add(out.read, Ordering::Relaxed);
        stats.skipped.fetch_add(out.skipped, Ordering::Relaxed);
        if let Some(bar) = progress {
            bar.inc(out.read + out.skipped);
        }
        Step::Done((!out.pieces.is_empty()).then_some(out.pieces), out.tasks)
    }

    fn settle(&self, pieces: Vec<Piece>) -> Vec<Settled> {
        self.scan
            .observers
            .stats
            .merging
            .time(|| pieces.into_iter().filter_map(|piece| finish::settle(self.scan, piece)).collect())
    }

    fn render(&self, settled: Vec<Settled>, spill: &mut dyn FnMut(Rendered<S>)) -> Rendered<S> {
        let rendered = |events| Rendered(events, PhantomData);
        rendered(finish::render(self.scan.searcher, self.sink, settled, &mut |events| spill(rendered(events))))
    }

    fn write(&self, rendered: Vec<Rendered<S>>) -> ControlFlow<()> {
        let mut events = Vec::from_iter(rendered.into_iter().flat_map(|Rendered(events, _)| events));
        let mut last_ended = self.last_ended.lock().expect("no worker panics");
        events.retain(|event| match event {
            Event::Results(input, ..) => last_ended.as_ref().is_none_or(|ended| !Arc::ptr_eq(ended, input)),
            Event::Notice(Notice::End(input, _)) => {
                last_ended.replace(Arc::clone(input)).is_none_or(|ended| !Arc::ptr_eq(&ended, input))
            }
            Event::Notice(_) => true,
        });
        self.scan.observers.stats.writing.time(|| self.sink.commit(events))
    }

    fn workers(&self) -> &Workers {
        &self.scan.searcher.workers
    }

    fn threads_for_disk(&self) -> usize {
        /// On Linux's tree with nothing cached, more than this were no faster.
        const READERS: usize = 24;
        // Large files are read ahead by the kernel, and a number of threads that was asked for is kept.
        let reads_many_files = self.scan.observers.stats.inputs.load(Ordering::Relaxed) > 1;
        if reads_many_files && self.scan.searcher.config.threads.is_none() {
            crate::pipeline::workers::count(Some(READERS))
        } else {
            0
        }
    }

    fn is_cancelled(&self) -> bool {
        self.scan.observers.cancel.is_cancelled()
    }
}
