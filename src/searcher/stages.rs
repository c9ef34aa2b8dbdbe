//! A scan's stages in the pipeline.

use std::collections::VecDeque;
use std::marker::PhantomData;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use super::api::events::{Event, InputInfo, SkipReason};
use super::api::operand::Target;
use super::api::sink::ChunkSink;
use super::merge::finish::{self, Settled};
use super::open::opener::Opener;
use super::open::text::TextInput;
use super::plan::compiled::Compiled;
use super::scan::{Observers, Scan};
use super::search::chunks;
use super::tasks::{self, Piece, ScanTask, TaskOutput, UncutText};
use crate::index::{Locator, Planner};
use crate::input::Wait;
use crate::pipeline::workers::Workers;
use crate::pipeline::{self, Footprint, Stages, Step, Turn, WorkerPanicked};
use crate::request::{Report, Request};
use crate::walk::PathSpan;

/// What a scan searches.
pub(super) enum Inputs {
    Operands(Vec<Target>),
    Texts(Vec<TextInput>),
}

pub(super) fn run(
    compiled: &Compiled,
    inputs: Inputs,
    paths: &PathSpan,
    sink: &impl ChunkSink,
    observers: &Observers,
) -> Result<(), WorkerPanicked> {
    let Compiled { config, plan, selection, .. } = compiled;
    let planner = Planner::new(
        Locator::new(&config.request.index, &config.request.listener),
        plan.index_query(config, selection, compiled.binary),
    );
    let scan = Scan { compiled, planner: &planner, paths, observers };
    let tasks = match (inputs, config.request.sort) {
        (Inputs::Texts(texts), _) => {
            let texts = &mut texts.into_iter();
            let batches = std::iter::repeat_with(|| VecDeque::from_iter(texts.take(tasks::BATCH_FILES)));
            batches.take_while(|batch| !batch.is_empty()).map(ScanTask::Texts).collect()
        }
        (Inputs::Operands(operands), Some(order)) => {
            let mut out = TaskOutput::default();
            let tasks = Opener(&scan).sorted(order, operands, &mut out);
            observers.skipped.fetch_add(out.skipped, Ordering::Relaxed);
            [ScanTask::Report(out.pieces)].into_iter().chain(tasks).collect()
        }
        (Inputs::Operands(operands), None) => tasks::batches(operands, None),
    };
    let outcome = pipeline::run(
        &ScanStages { scan: &scan, sink, last_ended: Mutex::default(), has_selected: false.into() },
        tasks,
    );
    observers.index_choices.lock().expect("no worker is left").extend(planner.into_choices());
    outcome
}

struct ScanStages<'a, S> {
    scan: &'a Scan<'a>,
    sink: &'a S,
    /// Later chunks of an input may have been rendered before it was found to end early.
    last_ended: Mutex<Option<Arc<InputInfo>>>,
    /// Whether the input that is being written has had anything selected.
    has_selected: AtomicBool,
}

impl<S: ChunkSink> ScanStages<'_, S> {
    /// In a list of inputs, drops those that come after the limit for the whole search. Their errors stay.
    fn limit_names(&self, events: &mut Vec<Event<S::Batch>>) {
        let Request { report, details, .. } = &self.scan.compiled.config.request;
        let Some(total) = self.scan.observers.total.as_ref().filter(|_| *report != Report::Results) else { return };
        let mut total = total.lock().expect("no worker panics");
        events.retain_mut(|event| {
            let has_room = total.room > 0;
            match event {
                Event::Results(_, _, counts) => {
                    _ = self.has_selected.fetch_or(counts.selected > 0, Ordering::Relaxed);
                }
                Event::End(input, end) => {
                    let has_selected = self.has_selected.swap(false, Ordering::Relaxed);
                    let is_named = match report {
                        Report::FilesWith => has_selected,
                        Report::FilesWithout => !has_selected,
                        _ => has_selected || details.every_input,
                    };
                    if is_named {
                        total.admits(&input.path);
                    }
                    if let Some(error) = end.error.take_if(|_| !has_room) {
                        *event = Event::Skipped(input.path.clone(), SkipReason::Unreadable(error));
                    }
                }
                Event::Skipped(..) => {}
            }
            has_room || matches!(event, Event::Skipped(..))
        });
    }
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
    type Task = ScanTask;
    type Found = Vec<Piece>;
    type Settled = Vec<Settled>;
    type Rendered = Rendered<S>;

    fn run(&self, task: ScanTask, turn: Turn) -> Step<ScanTask, Vec<Piece>> {
        let scan = self.scan;
        let mut out = TaskOutput::default();
        match task {
            ScanTask::Operands(mut operands, index) => {
                let count = operands.len();
                Opener(scan).open_some(&mut operands, index.as_ref(), turn, &mut out);
                if operands.len() == count {
                    return Step::NotYet(ScanTask::Operands(operands, index));
                }
                out.tasks.extend((!operands.is_empty()).then(|| ScanTask::Operands(operands, index)));
            }
            ScanTask::Texts(mut texts) => {
                while out.tasks.is_empty()
                    && out.pieces.footprint() < tasks::BATCH_BYTES
                    && let Some(text) = texts.pop_front()
                {
                    scan.open_text(text, &mut out);
                }
                out.tasks.extend((!texts.is_empty()).then_some(ScanTask::Texts(texts)));
            }
            ScanTask::Document(document) => scan.parse_document(*document, &mut out),
            ScanTask::Report(pieces) => out.pieces = pieces,
            ScanTask::Members(members) => {
                if let Some(members) = Opener(scan).open_members(members, turn, &mut out) {
                    return Step::NotYet(ScanTask::Members(members));
                }
            }
            ScanTask::Cut(UncutText { job, .. }) | ScanTask::Search(job, _) | ScanTask::Read(job, _)
                if job.is_done() => {}
            ScanTask::Cut(span) => chunks::cut(&scan.of(&span.job), span, &mut out),
            ScanTask::Search(job, parts) => chunks::search(&scan.of(&job), job, parts, &mut out),
            ScanTask::Read(job, stream) => {
                let wait = if turn == Turn::Now { Wait::Allowed } else { Wait::Forbidden };
                if let Some(task) = chunks::read(&scan.of(&job), job, stream, wait, &mut out) {
                    return Step::NotYet(task);
                }
            }
        }
        scan.observers.inputs.fetch_add(out.inputs, Ordering::Relaxed);
        scan.observers.read.fetch_add(out.read, Ordering::Relaxed);
        scan.observers.skipped.fetch_add(out.skipped, Ordering::Relaxed);
        scan.compiled.config.request.progress.advance(out.read + out.skipped);
        Step::Done((!out.pieces.is_empty()).then_some(out.pieces), out.tasks)
    }

    fn settle(&self, pieces: Vec<Piece>) -> Vec<Settled> {
        self.scan
            .observers
            .merging
            .time(|| pieces.into_iter().filter_map(|piece| finish::settle(self.scan, piece)).collect())
    }

    fn render(&self, settled: Vec<Settled>, spill: &mut dyn FnMut(Rendered<S>)) -> Rendered<S> {
        let rendered = |events| Rendered(events, PhantomData);
        rendered(finish::render(self.scan, self.sink, settled, &mut |events| spill(rendered(events))))
    }

    fn write(&self, rendered: Vec<Rendered<S>>) -> ControlFlow<()> {
        let mut events = Vec::from_iter(rendered.into_iter().flat_map(|Rendered(events, _)| events));
        let mut last_ended = self.last_ended.lock().expect("no worker panics");
        events.retain(|event| match event {
            Event::Results(input, ..) => last_ended.as_ref().is_none_or(|ended| !Arc::ptr_eq(ended, input)),
            Event::End(input, _) => {
                last_ended.replace(Arc::clone(input)).is_none_or(|ended| !Arc::ptr_eq(&ended, input))
            }
            Event::Skipped(..) => true,
        });
        let Observers { has_selected, has_failed, .. } = self.scan.observers;
        let selects = |event: &Event<_>| matches!(event, Event::Results(_, _, counts) if counts.selected > 0);
        has_selected.fetch_or(events.iter().any(selects), Ordering::Relaxed);
        has_failed.fetch_or(events.iter().any(Event::is_failure), Ordering::Relaxed);
        self.limit_names(&mut events);
        let flow = self.scan.observers.writing.time(|| self.sink.commit(events));
        self.scan.observers.has_stopped.fetch_or(flow.is_break(), Ordering::Relaxed);
        flow
    }

    fn workers(&self) -> &Workers {
        &self.scan.compiled.workers
    }

    fn threads_for_disk(&self) -> usize {
        /// On Linux's tree with nothing cached, more than this were no faster.
        const READERS: usize = 24;
        // Large files and archives are read ahead by the kernel, and a number of threads that was asked for is kept.
        let observers = &self.scan.observers;
        let reads_many_files = observers.inputs.load(Ordering::Relaxed) > observers.members.load(Ordering::Relaxed) + 1;
        let Compiled { workers, config, .. } = self.scan.compiled;
        if reads_many_files && workers.asked.is_none() && !config.request.git.reads_objects() {
            crate::pipeline::workers::count(Some(READERS))
        } else {
            0
        }
    }

    fn is_cancelled(&self) -> bool {
        self.scan.observers.cancel.is_cancelled()
    }
}
