//! The pipeline on stages that only pass numbers on.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use super::*;

const THREADS: usize = 4;
const TOTAL: usize = 3000;

struct Number(usize);

impl Footprint for Number {
    fn footprint(&self) -> usize {
        1 << 20
    }
}

/// A task is a range, which splits until it is one number.
#[derive(Default)]
struct Counter {
    written: Mutex<Vec<usize>>,
    started: AtomicUsize,
    greatest_lead: AtomicUsize,
    cancels_after: Option<usize>,
    panics_at: Option<usize>,
}

impl Stages for Counter {
    type Task = Range<usize>;
    type Found = Number;
    type Settled = Number;
    type Rendered = Number;

    fn run(&self, Range { start, end }: Range<usize>, _: Turn) -> Step<Range<usize>, Number> {
        if end - start > 1 {
            return Step::Done(None, vec![start..start.midpoint(end), start.midpoint(end)..end]);
        }
        assert_ne!(Some(start), self.panics_at, "this panic is the test's own");
        self.started.fetch_add(1, SeqCst);
        if start % 97 == 0 {
            std::thread::sleep(Duration::from_millis(1));
        }
        Step::Done(Some(Number(start)), Vec::new())
    }

    fn settle(&self, found: Number) -> Number {
        found
    }

    fn render(&self, settled: Number, _: &mut dyn FnMut(Number)) -> Number {
        settled
    }

    fn write(&self, numbers: Vec<Number>) -> ControlFlow<()> {
        for Number(number) in numbers {
            if number % 500 == 100 {
                std::thread::sleep(Duration::from_millis(20));
            }
            self.greatest_lead.fetch_max(self.started.load(SeqCst) - number, SeqCst);
            self.written.lock().unwrap().push(number);
        }
        ControlFlow::Continue(())
    }

    fn workers(&self) -> &Workers {
        static WORKERS: std::sync::LazyLock<Workers> = std::sync::LazyLock::new(|| Workers::new(Some(THREADS)));
        &WORKERS
    }

    fn is_cancelled(&self) -> bool {
        self.cancels_after.is_some_and(|count| self.started.load(SeqCst) >= count)
    }
}

impl Counter {
    fn count(&self) -> Result<Vec<usize>, WorkerPanicked> {
        run(self, vec![0..1, 1..TOTAL]).map(|()| self.written.lock().unwrap().clone())
    }
}

#[test]
fn results_are_written_in_order() {
    assert_eq!(Counter::default().count(), Ok(Vec::from_iter(0..TOTAL)));
}

#[test]
fn workers_wait_for_a_slow_writer() {
    let counter = Counter::default();
    counter.count().unwrap();
    assert!(counter.greatest_lead.into_inner() <= 2 * (BYTES_AHEAD >> 20) * THREADS);
}

#[test]
fn cancelling_stops_all_workers_after_a_prefix_of_the_results() {
    let written = Counter { cancels_after: Some(1000), ..Counter::default() }.count().unwrap();
    assert!(written.len() <= 1000 + THREADS && written.iter().copied().eq(0..written.len()));
}

#[test]
fn a_panic_ends_the_run_with_an_error() {
    for number in [0, 1500] {
        assert_eq!(Counter { panics_at: Some(number), ..Counter::default() }.count(), Err(WorkerPanicked));
    }
}
