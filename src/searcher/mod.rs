//! One scan for every kind of input: chunks are searched in parallel and merged in order.

mod chunks;
mod finish;
mod hits;
mod holes;
mod inspector;
mod job;
mod line_cursor;
mod lines;
mod merge;
mod open;
mod pipeline;
mod records;
mod selection;
mod sequences;
mod settings;
mod shared;
mod tasks;

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::Ordering;

use self::finish::Settled;
pub(crate) use self::inspector::{InputHead, Inspector};
use self::open::Opener;
use self::pipeline::{Stages, Step, Turn};
pub(crate) use self::selection::{Condition, LineCriteria, Selection};
pub(crate) use self::settings::{
    Binary, Context, Directories, Excerpt, Names, Overlap, SequenceTarget, Settings, Unit,
};
use self::shared::Scan;
pub(crate) use self::shared::Stats;
pub(crate) use self::tasks::Operand;
use self::tasks::{Piece, Span, Task, TaskOutput};
use crate::index::Planner;
use crate::input::Wait;
use crate::printer::{Event, Writer};

/// Searches the operands and writes the results.
pub(crate) fn search(
    settings: &Settings,
    planner: &Planner,
    inspector: Option<&dyn Inspector>,
    operands: Vec<Operand>,
    writer: &mut Writer,
    stats: &Stats,
) {
    let scan = Scan {
        settings,
        planner,
        inspector,
        has_selected: false.into(),
        margins: settings.margins(),
        output: writer.file_id().filter(|_| settings.limit.is_none_or(|limit| limit > 1)),
        stats,
        progress: writer.progress(),
    };
    let stages = ScanStages { scan, writer: writer.into() };
    pipeline::run(&stages, tasks::batches(operands, None));
}

struct ScanStages<'a> {
    scan: Scan<'a>,
    writer: Mutex<&'a mut Writer>,
}

impl Stages for ScanStages<'_> {
    type Task = Task;
    type Found = Vec<Piece>;
    type Settled = Vec<Settled>;
    type Rendered = Vec<Event>;

    fn run(&self, task: Task, turn: Turn) -> Step<Task, Vec<Piece>> {
        let scan = &self.scan;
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
        scan.stats.inputs.fetch_add(out.inputs, Ordering::Relaxed);
        scan.stats.read.fetch_add(out.read, Ordering::Relaxed);
        scan.stats.skipped.fetch_add(out.skipped, Ordering::Relaxed);
        if let Some(bar) = &scan.progress {
            bar.inc(out.read + out.skipped);
        }
        Step::Done((!out.pieces.is_empty()).then_some(out.pieces), out.tasks)
    }

    fn settle(&self, pieces: Vec<Piece>) -> Vec<Settled> {
        self.scan
            .stats
            .merging
            .time(|| pieces.into_iter().filter_map(|piece| finish::settle(&self.scan, piece)).collect())
    }

    fn render(&self, settled: Vec<Settled>, spill: &mut dyn FnMut(Vec<Event>)) -> Vec<Event> {
        finish::render(&self.scan, settled, spill)
    }

    fn write(&self, events: Vec<Event>) -> ControlFlow<()> {
        self.scan.stats.writing.time(|| self.writer.lock().expect("no worker panics").write(events))
    }

    fn threads(&self) -> usize {
        *self.scan.settings.threads
    }
}
