//! Merges the results of all inputs by their times. It stands between a search and its sink.

use std::io;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use super::external_sort::{ExternalSort, Label};
use super::stored;
use super::total::{LeftOut, TotalLimit};
use crate::logs::Moment;
use crate::matcher::MatchError;
use crate::request::Sort;
use crate::searcher::api::cancel::CancelToken;
use crate::searcher::api::events::{Counts, Event, InputEnd, InputInfo};
use crate::searcher::api::item::Item;
use crate::searcher::api::sink::ChunkSink;
use crate::searcher::render::recorder::StopReason;
use crate::searcher::render::results::{ChunkResults, Contents};

/// With the chunks that are being searched, this keeps a sort within 256 MiB.
const MEMORY_LIMIT: usize = 192 << 20;
/// Results go to the sink about this many bytes at a time.
const BATCH_BYTES: usize = 256 << 10;

/// Within the hour that clocks repeat, a log that steps back by more than this has reached its second pass.
const MOST_JITTER_SECONDS: i64 = 60;

/// Stored results that have one time.
struct TimedRun {
    instant: Option<Moment>,
    /// How many seconds later the same local time comes again, or 0.
    repeat: i64,
    end: usize,
}

#[derive(Default)]
pub(crate) struct TimedBatch {
    bytes: Vec<u8>,
    runs: Vec<TimedRun>,
}

impl TimedRun {
    /// The run's instant, such that a log keeps its own order in the hour that clocks repeat.
    fn instant_after(&self, last: Option<Moment>) -> Option<Moment> {
        match self.instant.zip(last) {
            Some((own, last)) if self.repeat > 0 && own < last && last < own.plus(2 * self.repeat) => {
                Some(last.max(own.plus(if last > own.plus(MOST_JITTER_SECONDS) { self.repeat } else { 0 })))
            }
            _ => self.instant,
        }
    }
}

struct State {
    /// The instant of the current input's last result.
    last_instant: Option<Moment>,
    sort: io::Result<ExternalSort>,
    inputs: Vec<Arc<InputInfo>>,
    /// What the current input has had, whether or not it could be shown.
    counts: Counts,
}

pub(crate) struct TimeOrder<'a, S> {
    sink: &'a S,
    order: Sort,
    max_total: Option<u64>,
    state: Mutex<State>,
}

impl<'a, S: ChunkSink> TimeOrder<'a, S> {
    pub fn new(sink: &'a S, order: Sort, max_total: Option<u64>) -> Self {
        let state = State {
            last_instant: None,
            sort: Ok(ExternalSort::new(MEMORY_LIMIT)),
            inputs: Vec::new(),
            counts: Counts::default(),
        };
        Self { sink, order, max_total, state: state.into() }
    }

    /// A result with no time comes first in either order.
    fn key(&self, instant: Option<Moment>) -> i128 {
        let sign = if matches!(self.order, Sort::Descending(_)) { -1 } else { 1 };
        instant.map_or(i128::MIN, |instant| sign * (i128::from(instant.seconds) << 32 | i128::from(instant.nanos)))
    }

    /// Hands the sink all that was found. Each run of results from one input ends as that input would.
    pub fn finish(self) -> io::Result<LeftOut> {
        let State { sort, inputs, .. } = self.state.into_inner().expect("no worker is left");
        let mut replay = Replay { sink: self.sink, events: Vec::new(), pending: Vec::new(), uncommitted: 0 };
        let mut current = None;
        let mut flow = ControlFlow::Continue(());
        let mut total = TotalLimit::new(self.max_total.unwrap_or(u64::MAX));
        let mut is_whole = vec![true; inputs.len()];
        sort?.finish(|input, bytes| {
            let Some(room) = total.room.checked_sub(1) else {
                total.left_out.add(&inputs[input].path, 1, std::mem::take(&mut is_whole[input]));
                return flow;
            };
            total.room = room;
            if let Some(last) =
                current.replace(input).filter(|&last| last != input || replay.pending.len() >= BATCH_BYTES)
            {
                flow = replay.hand_over(&inputs[last], (last != input).then(InputEnd::default));
            }
            replay.pending.extend_from_slice(bytes);
            flow
        })?;
        if let (Some(last), ControlFlow::Continue(())) = (current, flow) {
            replay.uncommitted = BATCH_BYTES;
            let _ = replay.hand_over(&inputs[last], Some(InputEnd::default()));
        }
        Ok(total.left_out)
    }
}

struct Replay<'a, S: ChunkSink> {
    sink: &'a S,
    events: Vec<Event<S::Batch>>,
    /// Stored results that the sink has not formatted yet.
    pending: Vec<u8>,
    /// How many stored bytes `events` stand for.
    uncommitted: usize,
}

impl<S: ChunkSink> Replay<'_, S> {
    fn hand_over(&mut self, input: &Arc<InputInfo>, end: Option<InputEnd>) -> ControlFlow<()> {
        let mut results = ChunkResults::new(input, Contents::Stored(&self.pending));
        let event = |batch, counts| Event::Results(Arc::clone(input), batch, counts);
        let batch = self.sink.render(&mut results, &mut |batch| self.events.push(event(batch, Counts::default())));
        self.events.push(event(batch, results.counts));
        self.events.extend(end.map(|end| Event::End(Arc::clone(input), end)));
        self.uncommitted += self.pending.len();
        self.pending.clear();
        if self.uncommitted < BATCH_BYTES {
            return ControlFlow::Continue(());
        }
        self.uncommitted = 0;
        if self.sink.cancel_token().is_some_and(|cancel| cancel.is_cancelled()) {
            return ControlFlow::Break(());
        }
        self.sink.commit(std::mem::take(&mut self.events))
    }
}

impl<S: ChunkSink> ChunkSink for TimeOrder<'_, S> {
    type Batch = TimedBatch;

    fn render(&self, results: &mut ChunkResults, _: &mut dyn FnMut(TimedBatch)) -> TimedBatch {
        let mut batch = TimedBatch::default();
        let (Contents::Chunk(source) | Contents::Tallied(source, _)) = results.contents else { return batch };
        let mut times = source.job.log.as_ref().and_then(|log| log.cursor(source.chunk, source.chunk.text().len()));
        let keeps_times = source.compiled.config.request.details.times;
        let mut failure = None;
        let mut line = 0..0;
        batch.bytes.reserve(results.size_hint().1 * 9 / 8);
        results.visit(|item| {
            let index = match item {
                Item::Line(line) => line.index,
                Item::LinePart(part) => part.index,
                Item::Values(row) => row.index,
                _ => return,
            };
            // A limit for the whole search counts runs, so each line or record must be one of its own.
            let mut is_counted = self.max_total.is_some();
            let mut run = TimedRun { instant: None, repeat: 0, end: 0 };
            if let Some(times) = &mut times {
                let is_new_line = index >= line.end;
                if is_new_line {
                    line = times.records.line_start(line.end, index)..times.records.line_end(index);
                }
                is_counted &= is_new_line;
                is_counted =
                    is_counted && (!source.compiled.selects_records() || times.records.starts_record(line.clone()));
                run.instant = times.time_of(line.clone()).map(|time| time.instant);
                run.repeat = times.repeat();
                failure = failure.take().or_else(|| times.check_instant().err());
            }
            if failure.is_none() {
                stored::write(item, run.instant.filter(|_| keeps_times), &mut batch.bytes);
                batch.runs.pop_if(|last| last.instant == run.instant && !is_counted);
                batch.runs.push(TimedRun { end: batch.bytes.len(), ..run });
            }
        });
        if let Some(cause) = failure {
            results.stop = Some(StopReason::Failed(MatchError::new(source.chunk.own.start, cause)));
        }
        batch
    }

    fn footprint(batch: &TimedBatch) -> usize {
        batch.bytes.capacity() + size_of_val(&batch.runs[..])
    }

    fn commit(&self, events: Vec<Event<TimedBatch>>) -> ControlFlow<()> {
        let State { sort, inputs, counts, last_instant } = &mut *self.state.lock().expect("no worker panics");
        let mut notices = Vec::new();
        for event in events {
            match event {
                Event::Results(input, TimedBatch { bytes, runs }, more) => {
                    *counts += more;
                    if !runs.is_empty() && inputs.last().is_none_or(|last| !Arc::ptr_eq(last, &input)) {
                        inputs.push(input);
                        *last_instant = None;
                    }
                    let mut start = 0;
                    for run in runs {
                        *last_instant = run.instant_after(*last_instant);
                        let key = self.key(*last_instant);
                        let bytes = &bytes[std::mem::replace(&mut start, run.end)..run.end];
                        if let Some(Err(error)) =
                            sort.as_mut().ok().map(|sort| sort.add(Label { key, input: inputs.len() - 1 }, bytes))
                        {
                            *sort = Err(error);
                            return ControlFlow::Break(());
                        }
                    }
                }
                // Errors and notices of binary files have no time, and so come before all results.
                Event::End(input, end) => {
                    let counts = std::mem::take(counts);
                    if end.error.is_some() || end.is_binary || end.stopped_at_nul || counts.has_hidden {
                        let nothing =
                            self.sink.render(&mut ChunkResults::new(&input, Contents::Stored(&[])), &mut drop);
                        notices.extend([Event::Results(Arc::clone(&input), nothing, counts), Event::End(input, end)]);
                    }
                }
                Event::Skipped(path, reason) => notices.push(Event::Skipped(path, reason)),
            }
        }
        if notices.is_empty() { ControlFlow::Continue(()) } else { self.sink.commit(notices) }
    }

    fn cancel_token(&self) -> Option<CancelToken> {
        self.sink.cancel_token()
    }
}
