//! A chunk's results, as a sink is given them to format.

use super::recorder::{Recorder, StopReason};
use super::replacing::{self, Replacement};
use super::values::Tally;
use crate::input::Chunk;
use crate::logs::Moment;
use crate::searcher::api::events::{Counts, InputInfo};
use crate::searcher::api::item::Item;
use crate::searcher::job::Job;
use crate::searcher::merge::{Merged, stored};
use crate::searcher::plan::compiled::Compiled;

/// A chunk that has been through the merge.
#[derive(Clone, Copy)]
pub(crate) struct MergedChunk<'a> {
    pub compiled: &'a Compiled,
    pub job: &'a Job,
    pub chunk: &'a Chunk,
    pub merged: &'a Merged,
}

#[derive(Clone, Copy)]
pub(crate) enum Contents<'a> {
    Chunk(MergedChunk<'a>),
    /// The chunk's results go to a tally, and the sink sees only the rows of values that it reports.
    Tallied(MergedChunk<'a>, &'a Tally),
    /// Results that were put aside to be sorted.
    Stored(&'a [u8]),
}

/// The results of one chunk, which are worked out in detail only as they are visited.
pub struct ChunkResults<'a> {
    input: &'a InputInfo,
    pub(crate) contents: Contents<'a>,
    pub(crate) counts: Counts,
    pub(crate) stop: Option<StopReason>,
}

impl<'a> ChunkResults<'a> {
    pub(crate) fn new(input: &'a InputInfo, contents: Contents<'a>) -> Self {
        Self { input, contents, counts: Counts::default(), stop: None }
    }

    /// The input that the chunk is part of.
    pub fn input(&self) -> &'a InputInfo {
        self.input
    }

    /// Calls `visit` with each match and its replacement, and builds no line.
    pub(crate) fn for_each_replacement(&mut self, visit: impl FnMut(Replacement)) {
        if let Contents::Chunk(source) = self.contents {
            self.stop = replacing::for_each_replacement(source, &mut self.counts, visit).err();
        }
    }

    /// About how many lines there are, and how many bytes of them.
    pub fn size_hint(&self) -> (usize, usize) {
        match self.contents {
            Contents::Chunk(MergedChunk { merged, .. }) => {
                (merged.runs().len(), merged.runs().iter().map(|run| run.end - run.start).sum())
            }
            Contents::Stored(bytes) => (0, bytes.len()),
            Contents::Tallied(..) => (0, 0),
        }
    }

    /// As [`Self::visit`], with the instant of each result if the search reads times.
    pub(crate) fn visit_with_times(&mut self, visitor: &mut dyn FnMut(Item, Option<Moment>)) {
        let source = match self.contents {
            Contents::Stored(bytes) => return self.counts = stored::read_each(bytes, visitor),
            Contents::Chunk(source) | Contents::Tallied(source, _) => source,
        };
        let mut times = source.job.log.as_ref().and_then(|log| log.cursor(source.chunk, source.chunk.text().len()));
        let mut line = 0..0;
        self.visit(|item| {
            let time = times.as_mut().zip(item.index()).and_then(|(times, index)| {
                if index >= line.end {
                    line = times.records.line_start(line.end, index)..times.records.line_end(index);
                }
                times.time_of(line.clone())
            });
            visitor(item, time.map(|time| time.instant));
        });
    }

    /// Calls `visitor` with each result, in order.
    pub fn visit(&mut self, mut visitor: impl FnMut(Item)) {
        match self.contents {
            Contents::Chunk(MergedChunk { compiled, job, chunk, merged }) => {
                let mut recorder = Recorder::new(compiled, job, chunk, visitor);
                self.stop = recorder.record(merged).err();
                self.counts = recorder.counts;
            }
            Contents::Tallied(source, tally) => {
                self.stop = tally.add(source, &mut self.counts, visitor).err().map(StopReason::Failed);
            }
            Contents::Stored(bytes) => self.counts = stored::read_each(bytes, &mut |item, _| visitor(item)),
        }
    }
}
