//! From an open input to the job that searches it.

use std::io;
use std::sync::{Arc, Mutex};

use super::chunks;
use super::config::{Binary, JoinLines};
use super::job::Job;
use super::merge::Merge;
use super::plan::{Goal, InputGoal};
use super::scan::Scan;
use super::sink::{InputEnd, InputInfo, Notice};
use super::tasks::{Part, Piece, Span, TaskOutput};
use crate::index::IndexedRange;
use crate::input::{Body, HeadGatherer, Input, Regions, Source, Wait};
use crate::simd::count_byte;

/// An input as the user knows it.
#[derive(Clone, Copy)]
pub(super) struct Name<'a> {
    pub path: &'a [u8],
    /// Whether it was found in a directory or an archive.
    pub is_inside: bool,
    /// Whether it is wanted only if it is an archive.
    pub is_passed_over: bool,
}

impl<'a> Name<'a> {
    pub fn given(path: &'a [u8]) -> Self {
        Self { path, is_inside: false, is_passed_over: false }
    }

    fn info(self) -> InputInfo {
        InputInfo { path: self.path.into(), is_inside: self.is_inside, size: None, first_nul: None, is_binary: false }
    }
}

pub(super) struct OpenInput {
    pub source: Source,
    /// `None` for a member of an archive, or a caller's reader.
    pub input: Option<Input>,
    /// What an index knows of a mapped file, and which parts it leaves of a compressed one.
    pub ranges: Vec<IndexedRange>,
    pub regions: Option<Regions>,
    /// Whether it lacks a needle that it must hold.
    pub is_excluded: bool,
}

impl OpenInput {
    pub fn new(source: Source) -> Self {
        Self { source, input: None, ranges: Vec::new(), regions: None, is_excluded: false }
    }
}

impl Scan<'_> {
    /// Ends an input that needs no job.
    pub fn end(&self, name: Name, ending: InputEnd, out: &mut TaskOutput) {
        if ending.error.is_some() || self.searcher.config.report.mentions_every_input() && !name.is_passed_over {
            out.pieces.push(Piece::Ready(Notice::End(name.info().into(), ending)));
        }
    }

    pub fn start(&self, name: Name, mut open: OpenInput, out: &mut TaskOutput) {
        let config = &self.searcher.config;
        let head = open.source.body.head();
        out.pieces.extend(head.and_then(|head| self.inspect(name.path, name.is_inside, head)));
        let awaits_head =
            head.is_none() && open.regions.is_none() && self.observers.inspector.is_some() && config.reading.start == 0;
        open.source.first_nul.take_if(|_| self.searcher.selection.terminator == 0);
        if open.is_excluded
            || config.limit == Some(0)
            || open.source.first_nul.is_some() && config.binary == Binary::Skip
        {
            return self.end(name, InputEnd::default(), out);
        }
        if let Some(bar) = self.observers.progress.as_ref().filter(|_| open.source.offsets_are_stored) {
            bar.inc_length(open.input.as_ref().and_then(Input::size).unwrap_or(0));
        }
        out.inputs += 1;
        match self.skip_to_first_candidate(name, &mut open, out) {
            Ok(Some(lines)) => self.start_job(name, open, Merge::after(lines), HeadGatherer::new(awaits_head), out),
            Ok(None) => self.end(name, InputEnd::default(), out),
            Err(error) => self.end(name, InputEnd::failed(error), out),
        }
    }

    /// Says how many lines it skipped, or `None` if no line can be selected. Most files of a tree are small and have
    /// no match, which is quicker to see than to set up a job.
    fn skip_to_first_candidate(
        &self,
        name: Name,
        open: &mut OpenInput,
        out: &mut TaskOutput,
    ) -> io::Result<Option<u64>> {
        let selection = &self.searcher.selection;
        if let Some(first) = open.regions.as_mut().map(Regions::next).transpose()?.flatten() {
            open.source.body = Body::Streamed(first);
            return Ok(Some(0));
        }
        let may_skip =
            name.is_inside && self.searcher.config.reading.chunk_size.is_none() && open.source.sequences.is_none();
        let Body::Streamed(stream) = &mut open.source.body else { return Ok(Some(0)) };
        let Some(text) = stream.whole_text().filter(|_| may_skip) else { return Ok(Some(0)) };
        let start = selection.first_candidate(text);
        out.read += start.unwrap_or(text.len()) as u64;
        let lines = start.map(|start| count_byte(&text[..start], selection.terminator));
        stream.skip_to(start.unwrap_or(0));
        Ok(lines)
    }

    fn input_goal(&self, info: &InputInfo) -> InputGoal {
        let config = &self.searcher.config;
        let goal = if info.is_binary { Goal::Presence } else { self.searcher.plan.goal };
        InputGoal {
            goal,
            limit: if goal == Goal::Presence { 1 } else { config.limit.unwrap_or(u64::MAX) },
            is_verbatim: match config.details.join_lines {
                JoinLines::Never => false,
                JoinLines::InNamedFiles => !info.is_inside,
                JoinLines::Always => true,
            },
        }
    }

    fn start_job(&self, name: Name, open: OpenInput, merge: Merge, head: HeadGatherer, out: &mut TaskOutput) {
        let OpenInput {
            source: Source { body, first_nul, offsets_are_stored, sequences, .. },
            input,
            ranges,
            regions,
            ..
        } = open;
        let is_binary = first_nul.is_some() && self.searcher.plan.stops_at_nul;
        let is_mapped = matches!(body, Body::Mapped(_));
        let info = InputInfo { size: input.as_ref().and_then(Input::size), first_nul, is_binary, ..name.info() };
        let job = Arc::new(Job {
            input_goal: self.input_goal(&info),
            info: info.into(),
            input: input.filter(|input| is_mapped || input.origin.is_some()),
            head: head.into(),
            regions: regions.map(Mutex::new),
            is_mapped,
            sequences,
            offsets_are_stored,
            merge: merge.into(),
            is_done: false.into(),
        });
        match body {
            Body::Mapped(chunk) => {
                chunks::start(self, Span { job, rest: Part::new(chunk), ranges: ranges.into() }, out)
            }
            Body::Streamed(mut stream) => {
                if is_binary && self.searcher.selection.keeps_whole().is_none() {
                    stream.drop_whole_lines();
                }
                let waiting = chunks::read(self, job, stream, Wait::Forbidden, out);
                out.tasks.extend(waiting);
            }
        }
    }
}
