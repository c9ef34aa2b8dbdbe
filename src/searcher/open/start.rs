//! From an open input to the job that searches it.

use std::io;
use std::sync::{Arc, Mutex};

use super::git::ChangedLines;
use crate::code::language_of;
use crate::framing::sequences::SequenceFraming;
use crate::framing::{Framing, WholeFraming};
use crate::git::Commit;
use crate::index::IndexedRange;
use crate::input::{Body, HeadGatherer, Input, Places, Regions, Source, Wait};
use crate::logs::Moment;
use crate::request::{Context, JoinLines};
use crate::searcher::api::events::{InputEnd, InputInfo, Notice};
use crate::searcher::job::Job;
use crate::searcher::merge::Merge;
use crate::searcher::plan::binary::{NUL_WINDOW, OnNul};
use crate::searcher::plan::compiled::Compiled;
use crate::searcher::plan::scan_plan::{Goal, InputGoal, MAX_RESULTS};
use crate::searcher::scan::Scan;
use crate::searcher::search::chunks;
use crate::searcher::search::logs::{LogInput, ranges_by_bisection};
use crate::searcher::tasks::{PendingChunk, Piece, TaskOutput, UncutText};
use crate::simd::count_byte;
use crate::walk::Skip;

/// A `#!` line has no more.
const SHEBANG_BYTES: usize = 256;

/// An input as the user knows it.
#[derive(Clone, Copy)]
pub(crate) struct Name<'a> {
    pub path: &'a [u8],
    /// Whether the input was found in a directory or an archive.
    pub is_inside: bool,
    /// Whether the input is wanted only if it is an archive.
    pub is_passed_over: bool,
}

impl<'a> Name<'a> {
    pub fn given(path: &'a [u8]) -> Self {
        Self { path, is_inside: false, is_passed_over: false }
    }

    fn info(self) -> InputInfo {
        InputInfo {
            path: self.path.into(),
            is_inside: self.is_inside,
            size: None,
            first_nul: None,
            is_binary: false,
            commit: None,
            sheets: None,
            places: Places::default(),
        }
    }
}

pub(crate) struct OpenInput {
    pub source: Source,
    /// `None` for a member of an archive, or a caller's reader.
    pub input: Option<Input>,
    /// What an index knows of a mapped file, and which parts it leaves of a compressed one.
    pub ranges: Vec<IndexedRange>,
    pub regions: Option<Regions>,
    /// An index says that this many of the file's first bytes hold no NUL.
    pub nul_free: u64,
    /// Whether the input lacks a needle that it must hold.
    pub is_excluded: bool,
    /// When a member of an archive was last changed, in seconds since 1970.
    pub changed: Option<i64>,
    pub log: Option<LogInput>,
    pub commit: Option<Arc<Commit>>,
    /// The names of a document's sheets. `None` if the input is no document.
    pub sheets: Option<Vec<String>>,
    pub places: Places,
}

impl OpenInput {
    pub fn new(source: Source) -> Self {
        Self {
            source,
            input: None,
            ranges: Vec::new(),
            regions: None,
            nul_free: 0,
            is_excluded: false,
            changed: None,
            log: None,
            commit: None,
            sheets: None,
            places: Places::default(),
        }
    }

    fn may_have_nul(&self) -> bool {
        self.input.as_ref().and_then(Input::size).is_none_or(|size| size == 0 || self.nul_free < size)
    }
}

impl Scan<'_> {
    /// Ends an input that needs no job.
    pub fn end(&self, name: Name, ending: InputEnd, out: &mut TaskOutput) {
        if ending.error.is_some() || self.compiled.config.request.details.every_input && !name.is_passed_over {
            out.pieces.push(Piece::Ready(Notice::End(name.info().into(), ending)));
        }
    }

    pub fn start(&self, name: Name, mut open: OpenInput, out: &mut TaskOutput) {
        let config = &self.compiled.config;
        let head = open.source.body.head();
        out.pieces.extend(head.and_then(|head| self.inspect(name.path, name.is_inside, head)));
        let awaits_head =
            head.is_none() && open.regions.is_none() && self.observers.hints.is_some() && config.reading.start == 0;
        open.source.first_nul.take_if(|_| self.compiled.selection.terminator == 0);
        let is_skipped = open.source.first_nul.is_some() && self.compiled.binary.quits_at_nul(name.is_inside);
        if is_skipped {
            out.inputs += 1;
            config.walk.note_skip(name.path, Skip::Binary);
        }
        if open.is_excluded || config.limit == Some(0) || is_skipped {
            let ending =
                InputEnd { first_nul: open.source.first_nul, stopped_at_nul: is_skipped, ..InputEnd::default() };
            return self.end(name, ending, out);
        }
        if open.source.offsets_are_stored {
            config.request.progress.add_total(open.input.as_ref().and_then(Input::size).unwrap_or(0));
        }
        out.inputs += 1;
        // A notice stands for all the lines of a binary input.
        let is_binary = open.source.first_nul.is_some() && self.compiled.binary.withholds_lines;
        if open.regions.is_some() {
            // The timestamps' layout is that of the file's start, which no region may hold.
            open.log = self.log_of(&mut open);
        }
        if config.request.context == Some(Context::PASSTHRU) && !is_binary {
            return self.start_job(name, open, Merge::passing_through(), HeadGatherer::new(awaits_head), out);
        }
        match self.skip_to_first_candidate(name, &mut open, out) {
            Ok(Some(lines)) => self.start_job(name, open, Merge::after(lines), HeadGatherer::new(awaits_head), out),
            Ok(None) => self.end(name, InputEnd::default(), out),
            Err(error) => self.end(name, InputEnd::failed(error), out),
        }
    }

    fn log_of(&self, open: &mut OpenInput) -> Option<LogInput> {
        let (plan, notes) = self.observers.logs.as_ref()?;
        let of_file =
            open.input.as_ref().filter(|input| input.size().is_some()).map(|file| file.metadata.version.modified_at());
        let changed = open.changed.or(of_file).map_or_else(Moment::now, Moment::at);
        Some(LogInput::new(plan, notes, &self.compiled.selection, &mut open.source.body, changed))
    }

    /// Says how many lines it skipped, or `None` if no line can be selected. Most files of a tree are small and have
    /// no match, which is quicker to see than to set up a job.
    fn skip_to_first_candidate(
        &self,
        name: Name,
        open: &mut OpenInput,
        out: &mut TaskOutput,
    ) -> io::Result<Option<u64>> {
        let selection = &self.compiled.selection;
        if let Some(regions) = &mut open.regions {
            let Some(first) = regions.next()? else { return Ok(None) };
            open.source.body = Body::Streamed(first);
            return Ok(Some(0));
        }
        let may_skip =
            name.is_inside && self.compiled.config.reading.chunk_size.is_none() && open.source.sequences.is_none();
        let looks_for_nul = open.may_have_nul() && self.compiled.binary.on_nul(name.is_inside, None) != OnNul::Nothing;
        let Body::Streamed(stream) = &mut open.source.body else { return Ok(Some(0)) };
        let Some(text) = stream.whole_text().filter(|_| may_skip) else { return Ok(Some(0)) };
        // An input that is given up for binary is reported otherwise than one with no match.
        let has_reported_nul =
            || looks_for_nul && self.compiled.config.request.details.every_input && memchr::memchr(0, text).is_some();
        let start = selection.first_candidate(text).or_else(|| has_reported_nul().then_some(0));
        out.read += start.unwrap_or(text.len()) as u64;
        // A NUL before the first candidate has to be seen, and a match across lines must be sought in the same text again.
        let must_see_all = |start: usize| {
            selection.is_multiline()
                || self.compiled.config.needs_records()
                || looks_for_nul && memchr::memchr(0, &text[..start]).is_some()
        };
        let start = start.map(|start| if must_see_all(start) { 0 } else { start });
        let lines = start.map(|start| count_byte(&text[..start], selection.terminator));
        stream.skip_to(start.unwrap_or(0));
        Ok(lines)
    }

    fn input_goal(&self, info: &InputInfo) -> InputGoal {
        let config = &self.compiled.config;
        let goal = if info.is_binary { Goal::Presence } else { self.compiled.plan.goal };
        InputGoal {
            goal,
            limit: if goal == Goal::Presence {
                1
            } else {
                // Any limit makes the scan list the lines, as stopping at a gap needs.
                config.limit.unwrap_or(u64::MAX - u64::from(config.request.stop_on_nonmatch))
            },
            most_results: MAX_RESULTS,
            on_nul: self.compiled.binary.on_nul(info.is_inside, info.first_nul),
            is_verbatim: match config.request.details.join_lines {
                JoinLines::Never => false,
                JoinLines::InNamedFiles => !info.is_inside,
                JoinLines::Always => true,
            },
        }
    }

    fn start_job(&self, name: Name, mut open: OpenInput, merge: Merge, head: HeadGatherer, out: &mut TaskOutput) {
        let log = open.log.take().or_else(|| self.log_of(&mut open));
        let language = match self.compiled.config.request.code.is_on() {
            true => language_of(name.path, || open.source.body.sample(SHEBANG_BYTES, |head| head.contains(&b'\n'))),
            false => None,
        };
        if let (Some(log), Body::Mapped(whole), true) = (&log, &open.source.body, open.ranges.is_empty())
            && self.compiled.selection.terminator == b'\n'
            && !self.compiled.selection.is_multiline()
            && !self.compiled.config.judges_whole_files()
        {
            let Compiled { plan, config, .. } = self.compiled;
            open.ranges =
                ranges_by_bisection(log, whole, plan.counts_lines(plan.goal) || config.request.context.is_some())
                    .unwrap_or_default();
        }
        let OpenInput {
            source: Source { body, first_nul, offsets_are_stored, sequences, .. },
            input,
            ranges,
            regions,
            nul_free,
            commit,
            sheets,
            places,
            ..
        } = open;
        let is_binary = first_nul.is_some() && self.compiled.binary.withholds_lines;
        let is_mapped = matches!(body, Body::Mapped(_));
        let size = input.as_ref().and_then(Input::size);
        let info = InputInfo { size, first_nul, is_binary, commit, sheets, places, ..name.info() };
        let changes = self.observers.base.clone().map(ChangedLines::new);
        let input_goal = self.input_goal(&info);
        let reads_ahead = input_goal.on_nul != OnNul::Nothing && info.size > Some(NUL_WINDOW);
        let nul_free = if offsets_are_stored { nul_free } else { 0 };
        let framing: Arc<dyn Framing> = match sequences.zip(self.compiled.config.reading.sequences) {
            Some((format, hold)) => Arc::new(SequenceFraming { format, hold }),
            None if let Some(LogInput { records: Some(records), .. }) = &log => Arc::clone(records) as _,
            None => Arc::clone(&self.compiled.lines),
        };
        let has_records = log.as_ref().is_some_and(|log| log.records.is_some());
        let framing = match &self.compiled.plain_functions {
            plain if language.is_some() || changes.is_some() || plain.is_some() && has_records => {
                Arc::new(WholeFraming(framing))
            }
            Some(plain) => Arc::clone(plain),
            None => framing,
        };
        let job = Arc::new(Job {
            language,
            changes,
            framing,
            input_goal,
            log,
            info: info.into(),
            input: input.filter(|input| is_mapped || reads_ahead || input.origin.is_some()),
            head: head.into(),
            regions: regions.map(Mutex::new),
            is_mapped,
            sequences,
            nul_free,
            offsets_are_stored,
            merge: merge.into(),
            lacks_language: false.into(),
            is_done: false.into(),
        });
        match body {
            Body::Mapped(chunk) => {
                chunks::start(self, UncutText { job, rest: PendingChunk::new(chunk), ranges: ranges.into() }, out)
            }
            Body::Streamed(mut stream) => {
                if is_binary && self.compiled.selection.keeps_whole().is_none() {
                    stream.drop_whole_lines();
                }
                stream.cut_by(&job.framing);
                let waiting = chunks::read(self, job, stream, Wait::Forbidden, out);
                out.tasks.extend(waiting);
            }
        }
    }
}
