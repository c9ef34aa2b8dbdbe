//! Runs tasks on many threads and delivers their results in order, holding only a bounded amount.
//!
//! ```text
//! task ─▶ run (parallel) ─▶ settle (in order) ─▶ render (parallel) ─▶ write (in order)
//!           └▶ more tasks, which take its place in the order
//! ```
//!
//! There is no reader, merger or writer thread. Each worker takes the action furthest downstream that
//! is ready, so a result waits in the queue rather than on a thread.

mod disk;
#[cfg(test)]
mod tests;
pub(crate) mod workers;

use std::cell::RefCell;
use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use self::disk::DiskWatch;
use self::workers::Workers;

/// A search shorter than this is over before threads could help it.
const SOLO_TIME: Duration = Duration::from_micros(150);
/// For each thread: the bytes of results that may wait, and how far down the queue work may start.
const BYTES_AHEAD: usize = 6 << 20;
const TASKS_AHEAD: usize = 64;
/// Each write wakes the reader of a pipe. So while there is other work, results smaller than this wait for more to
/// join them, until so long after the last write.
const SMALL_RESULT_BYTES: usize = 16 << 10;
const WRITE_INTERVAL: Duration = Duration::from_millis(2);
/// A write that has this many bytes is joined by no more.
const JOINED_BYTES: usize = 256 << 10;

/// Whether everything before a task has been written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Turn {
    Now,
    Later,
}

pub(crate) enum Step<Task, Found> {
    /// What was found, if anything, and the tasks that follow it.
    Done(Option<Found>, Vec<Task>),
    /// The task would block or has side effects, so it must wait for its turn.
    NotYet(Task),
}

/// Something whose memory counts against the pipeline's budget.
pub(crate) trait Footprint {
    fn footprint(&self) -> usize;
}

pub(crate) trait Stages: Sync {
    type Task: Send;
    type Found: Footprint + Send;
    type Settled;
    type Rendered: Footprint + Send;

    fn run(&self, task: Self::Task, turn: Turn) -> Step<Self::Task, Self::Found>;
    fn settle(&self, found: Self::Found) -> Self::Settled;
    /// Output too large to hold goes to `spill`, which waits for its turn and writes it.
    fn render(&self, settled: Self::Settled, spill: &mut dyn FnMut(Self::Rendered)) -> Self::Rendered;
    fn write(&self, rendered: Vec<Self::Rendered>) -> ControlFlow<()>;
    fn workers(&self) -> &Workers;

    fn is_cancelled(&self) -> bool {
        false
    }
    /// How many threads may work while most of them wait for a disk.
    fn threads_for_disk(&self) -> usize {
        0
    }
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("a worker thread panicked, so the search is incomplete")]
pub(crate) struct WorkerPanicked;

enum Slot<S: Stages> {
    Ready(S::Task),
    AwaitingTurn(S::Task),
    Running(u64),
    Found(S::Found),
}

struct Queue<S: Stages> {
    /// Results that are settled, in order; `None` while one is being rendered.
    front: VecDeque<Option<S::Rendered>>,
    /// How many results have left `front`.
    written: usize,
    last_write: Option<Instant>,
    /// Everything later, in order.
    back: VecDeque<Slot<S>>,
    tickets: u64,
    held: usize,
    threads: usize,
    /// Further threads that are there to wait for a disk, and so get no memory for results of their own.
    readers: usize,
    sleepers: usize,
    /// Workers that wait for their turn to write part of a result.
    spillers: usize,
    is_settling: bool,
    is_writing: bool,
    is_stopped: bool,
    has_panicked: bool,
}

enum Action {
    Write,
    Settle,
    Run(usize),
}

impl<S: Stages> Queue<S> {
    fn is_drained(&self) -> bool {
        self.front.is_empty() && !self.is_writing
    }

    fn is_over(&self) -> bool {
        self.is_stopped || self.is_drained() && self.back.is_empty()
    }

    fn can_write(&self) -> bool {
        !self.is_writing && matches!(self.front.front(), Some(Some(_)))
    }

    /// Whether work may start at this index of `back`. The first few always may, so that all threads stay busy.
    fn has_room(&self, index: usize) -> bool {
        let ahead = self.front.len() + index;
        ahead < self.threads
            || self.held < BYTES_AHEAD * self.threads && ahead < TASKS_AHEAD * (self.threads + self.readers)
    }

    fn is_write_urgent(&self) -> bool {
        let is_large =
            self.front.iter().map_while(Option::as_ref).any(|result| result.footprint() >= SMALL_RESULT_BYTES);
        // A lone worker's next task may wait for input, and nobody would write meanwhile.
        is_large || self.threads == 1 || self.last_write.is_none_or(|last| last.elapsed() >= WRITE_INTERVAL)
    }

    fn next_action(&self) -> Option<Action> {
        match self.can_write() {
            true if self.is_write_urgent() => Some(Action::Write),
            true => self.next_upstream_action().or(Some(Action::Write)),
            false => self.next_upstream_action(),
        }
    }

    fn next_upstream_action(&self) -> Option<Action> {
        match self.back.front()? {
            Slot::Found(_) if !self.is_settling && self.has_room(0) => return Some(Action::Settle),
            Slot::AwaitingTurn(_) if self.is_drained() => return Some(Action::Run(0)),
            _ => {}
        }
        let index = self.back.iter().position(|slot| matches!(slot, Slot::Ready(_)))?;
        self.has_room(index).then_some(Action::Run(index))
    }

    fn has_work_to_share(&self) -> bool {
        self.back.iter().filter(|slot| matches!(slot, Slot::Ready(_))).nth(1).is_some()
    }
}

struct Pipeline<'s, S: Stages> {
    stages: &'s S,
    queue: Mutex<Queue<S>>,
    changed: Condvar,
}

type Guard<'q, S> = MutexGuard<'q, Queue<S>>;

/// Runs the tasks, and all that follow from them, until they are done, the writer stops, or the search is cancelled.
pub(crate) fn run<S: Stages>(stages: &S, tasks: Vec<S::Task>) -> Result<(), WorkerPanicked> {
    let queue = Queue {
        front: VecDeque::new(),
        written: 0,
        last_write: None,
        back: tasks.into_iter().map(Slot::Ready).collect(),
        tickets: 0,
        held: 0,
        threads: 1,
        readers: 0,
        sleepers: 0,
        spillers: 0,
        is_settling: false,
        is_writing: false,
        is_stopped: false,
        has_panicked: false,
    };
    let pipeline = Pipeline { stages, queue: Mutex::new(queue), changed: Condvar::new() };
    let started = Instant::now();
    pipeline.work_until(|queue| queue.has_work_to_share() && started.elapsed() > SOLO_TIME);
    if !pipeline.lock().is_over() {
        pipeline.work_on_all_threads();
    }
    if pipeline.lock().has_panicked { Err(WorkerPanicked) } else { Ok(()) }
}

impl<S: Stages> Pipeline<'_, S> {
    fn work_on_all_threads(&self) {
        let work = || self.work_until(|_| false);
        self.stages.workers().run_with_helpers(work, |helpers| {
            if helpers == 0 {
                return work();
            }
            self.lock().threads += helpers;
            self.changed.notify_all();
            let disk = RefCell::new(DiskWatch::new(helpers + 1));
            self.work_until(|_| disk.borrow_mut().is_bottleneck());
            self.work_with_more_readers();
        });
    }

    /// A disk serves many reads at once, so where workers wait for one, more workers get more done.
    fn work_with_more_readers(&self) {
        let extra = Some(self.lock())
            .filter(|queue| !queue.is_over())
            .map_or(0, |queue| self.stages.threads_for_disk().saturating_sub(queue.threads));
        std::thread::scope(|scope| {
            let start =
                |_: &usize| std::thread::Builder::new().spawn_scoped(scope, || self.work_until(|_| false)).is_ok();
            let started = (0..extra).take_while(start).count();
            self.lock().readers = started;
            self.work_until(|_| false);
        });
    }

    fn lock(&self) -> Guard<'_, S> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn sleep<'q>(&'q self, mut queue: Guard<'q, S>) -> Guard<'q, S> {
        queue.sleepers += 1;
        queue = self.changed.wait(queue).unwrap_or_else(PoisonError::into_inner);
        queue.sleepers -= 1;
        queue
    }

    /// Does `work` with the queue unlocked, first waking other workers if there is an action for them.
    fn unlocked<'q, T>(&'q self, queue: Guard<'q, S>, work: impl FnOnce() -> T) -> (Guard<'q, S>, T) {
        let wake = queue.sleepers > 0 && queue.next_action().is_some();
        drop(queue);
        if wake {
            self.changed.notify_all();
        }
        let result = work();
        (self.lock(), result)
    }

    /// A panic stops all the workers, which would otherwise wait for ever for the result that it lost.
    fn work_until(&self, pause: impl Fn(&Queue<S>) -> bool) {
        if catch_unwind(AssertUnwindSafe(|| self.take_actions(pause))).is_err() {
            let mut queue = self.lock();
            queue.is_stopped = true;
            queue.has_panicked = true;
            self.changed.notify_all();
        }
    }

    fn take_actions(&self, pause: impl Fn(&Queue<S>) -> bool) {
        let mut queue = self.lock();
        while !queue.is_over() && !pause(&queue) {
            queue = match queue.next_action() {
                _ if self.stages.is_cancelled() => {
                    queue.is_stopped = true;
                    queue
                }
                Some(Action::Write) => self.write_first(queue),
                Some(Action::Settle) => self.settle_and_render(queue),
                Some(Action::Run(index)) => self.run_task(queue, index),
                None => self.sleep(queue),
            };
        }
        if queue.sleepers > 0 {
            self.changed.notify_all();
        }
    }

    fn run_task<'q>(&'q self, mut queue: Guard<'q, S>, index: usize) -> Guard<'q, S> {
        queue.tickets += 1;
        let ticket = queue.tickets;
        let turn = if index == 0 && queue.is_drained() { Turn::Now } else { Turn::Later };
        let slot = std::mem::replace(&mut queue.back[index], Slot::Running(ticket));
        let (Slot::Ready(task) | Slot::AwaitingTurn(task)) = slot else { unreachable!("the action was to run a task") };
        let (mut queue, step) = self.unlocked(queue, || self.stages.run(task, turn));

        let index = queue.back.iter().position(|slot| matches!(slot, Slot::Running(other) if *other == ticket));
        let index = index.expect("a running task keeps its slot");
        match step {
            Step::NotYet(task) => queue.back[index] = Slot::AwaitingTurn(task),
            Step::Done(found, tasks) => {
                queue.back.remove(index);
                queue.held += found.as_ref().map_or(0, Footprint::footprint);
                for slot in found.map(Slot::Found).into_iter().chain(tasks.into_iter().map(Slot::Ready)).rev() {
                    queue.back.insert(index, slot);
                }
            }
        }
        queue
    }

    fn settle_and_render<'q>(&'q self, mut queue: Guard<'q, S>) -> Guard<'q, S> {
        let Some(Slot::Found(found)) = queue.back.pop_front() else {
            unreachable!("the action was to settle a result")
        };
        let number = queue.written + queue.front.len();
        queue.front.push_back(None);
        queue.held -= found.footprint();
        queue.is_settling = true;
        let (mut queue, settled) = self.unlocked(queue, || self.stages.settle(found));
        queue.is_settling = false;

        let (mut queue, rendered) =
            self.unlocked(queue, || self.stages.render(settled, &mut |rendered| self.spill(number, rendered)));
        queue.held += rendered.footprint();
        let index = number - queue.written;
        queue.front[index] = Some(rendered);
        queue
    }

    /// Writes part of result `number` once all before it are written.
    fn spill(&self, number: usize, rendered: S::Rendered) {
        let mut queue = self.lock();
        queue.spillers += 1;
        while !queue.is_stopped && (queue.written < number || queue.is_writing) {
            queue = if queue.can_write() { self.write_first(queue) } else { self.sleep(queue) };
        }
        queue.spillers -= 1;
        if !queue.is_stopped {
            drop(self.write(queue, vec![rendered]));
        }
    }

    fn write_first<'q>(&'q self, mut queue: Guard<'q, S>) -> Guard<'q, S> {
        let mut rendered = Vec::new();
        let mut bytes = 0;
        while bytes < JOINED_BYTES
            && let Some(Some(result)) = queue.front.pop_front_if(|result| result.is_some())
        {
            bytes += result.footprint();
            rendered.push(result);
        }
        queue.written += rendered.len();
        queue.held -= bytes;
        self.write(queue, rendered)
    }

    fn write<'q>(&'q self, mut queue: Guard<'q, S>, rendered: Vec<S::Rendered>) -> Guard<'q, S> {
        queue.is_writing = true;
        queue.last_write = Some(Instant::now());
        let (mut queue, flow) = self.unlocked(queue, || self.stages.write(rendered));
        queue.is_writing = false;
        queue.is_stopped |= flow.is_break();
        if queue.spillers > 0 {
            self.changed.notify_all();
        }
        queue
    }
}
