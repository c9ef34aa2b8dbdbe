//! Merges the results of all inputs by their times. It stands between a search and its sink.

use std::io;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use super::cancel::CancelToken;
use super::events::{Counts, Event, InputEnd, InputInfo};
use super::external_sort::{ExternalSort, Label};
use super::item::Item;
use super::results::{ChunkResults, Contents};
use super::sink::ChunkSink;
use super::stored;
use super::total::{LeftOut, TotalLimit};
use crate::logs::Time;
use crate::request::Sort;

/// With the chunks that are being searched, this keeps a sort within 256 MiB.
const MEMORY_LIMIT: usize = 192 << 20;
/// Results go to the sink about this many bytes at a time.
const BATCH_BYTES: usize = 256 << 10;

/// Stored results, and the key and end of each run of them that has one time.
#[derive(Default)]
pub(super) struct Batch {
    bytes: Vec<u8>,
    runs: Vec<(i128, usize)>,
}

struct State {
    sort: io::Result<ExternalSort>,
    inputs: Vec<Arc<InputInfo>>,
    /// What the current input has had, whether or not it could be shown.
    counts: Counts,
}

pub(super) struct TimeOrder<'a, S> {
    sink: &'a S,
    order: Sort,
    max_total: Option<u64>,
    state: Mutex<State>,
}

impl<'a, S: ChunkSink> TimeOrder<'a, S> {
    pub fn new(sink: &'a S, order: Sort, max_total: Option<u64>) -> Self {
        let state = State { sort: Ok(ExternalSort::new(MEMORY_LIMIT)), inputs: Vec::new(), counts: Counts::default() };
        Self { sink, order, max_total, state: state.into() }
    }

    /// What has no time comes first in either order.
    fn key(&self, time: Option<Time>) -> i128 {
        let sign = if matches!(self.order, Sort::Descending(_)) { -1 } else { 1 };
        time.map_or(i128::MIN, |Time { instant, .. }| {
            sign * (i128::from(instant.seconds) << 32 | i128::from(instant.nanos))
        })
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
    type Batch = Batch;

    fn render(&self, results: &mut ChunkResults, _: &mut dyn FnMut(Batch)) -> Batch {
        let mut batch = Batch::default();
        let Contents::Chunk(source) = results.contents else { return batch };
        let mut times = source.job.log.as_ref().and_then(|log| log.cursor(source.chunk.text()));
        let mut line = 0..0;
        batch.bytes.reserve(results.size_hint().1 * 9 / 8);
        results.visit(|item| {
            let index = match item {
                Item::Line(line) => line.index,
                Item::LinePart(part) => part.index,
                _ => return,
            };
            let time = times.as_mut().and_then(|times| {
                if index >= line.end {
                    line = times.records.line_start(line.end, index)..times.records.line_end(index);
                }
                times.time_of(line.clone())
            });
            let key = self.key(time);
            stored::write(item, &mut batch.bytes);
            batch.runs.pop_if(|(last, _)| *last == key && self.max_total.is_none());
            batch.runs.push((key, batch.bytes.len()));
        });
        batch
    }

    fn footprint(batch: &Batch) -> usize {
        batch.bytes.capacity() + size_of_val(&batch.runs[..])
    }

    fn commit(&self, events: Vec<Event<Batch>>) -> ControlFlow<()> {
        let State { sort, inputs, counts } = &mut *self.state.lock().expect("no worker panics");
        let mut notices = Vec::new();
        for event in events {
            match event {
                Event::Results(input, Batch { bytes, runs }, more) => {
                    *counts += more;
                    if !runs.is_empty() && inputs.last().is_none_or(|last| !Arc::ptr_eq(last, &input)) {
                        inputs.push(input);
                    }
                    let mut start = 0;
                    for (key, end) in runs {
                        let bytes = &bytes[std::mem::replace(&mut start, end)..end];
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
