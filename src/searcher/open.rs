//! From an operand to the job that searches it, or to the entries of a directory.

use std::collections::VecDeque;
use std::io;
use std::sync::{Arc, Mutex};

use super::chunks;
use super::holes;
use super::job::Job;
use super::merge::Merge;
use super::pipeline::{Footprint, Turn};
use super::settings::{Binary, Directories, Goal, InputGoal, Names};
use super::shared::Scan;
use super::tasks::{self, BATCH_BYTES, BATCH_FILES, Operand, Part, Piece, Span, Task, TaskOutput};
use crate::index::{FilePlan, IndexedRange, OperandIndex, ReadPlan};
use crate::input::{
    Body, FileKind, HeadGatherer, Input, Margins, Member, Members, Metadata, Next, Opened, Regions, Source, Wait,
};
use crate::printer::{Event, InputEnd, InputLabel, SkipReason};
use crate::simd::count_byte;
use crate::sys::Reservation;
use crate::walk::{Choice, Entry, Unlisted};

/// An input as the user knows it.
#[derive(Clone, Copy)]
struct Name<'a> {
    path: &'a [u8],
    /// Whether it was found in a directory.
    is_inside: bool,
    /// Whether it is wanted only if it is an archive.
    is_passed_over: bool,
}

/// What a job starts from.
struct Start {
    source: Source,
    /// `None` for a member of an archive.
    input: Option<Input>,
    /// What is known of a mapped file, and what is worth decompressing of a compressed one.
    ranges: Vec<IndexedRange>,
    regions: Option<Regions>,
    /// Whether it lacks a needle that it must hold.
    is_excluded: bool,
}

pub(super) struct Opener<'a>(pub &'a Scan<'a>);

impl Opener<'_> {
    /// Opens operands in order, until one leaves tasks of its own or must wait for its turn.
    pub fn open_some(
        &self,
        operands: &mut VecDeque<Operand>,
        index: Option<&Arc<OperandIndex>>,
        turn: Turn,
        out: &mut TaskOutput,
    ) {
        while out.tasks.is_empty() && out.pieces.footprint() < BATCH_BYTES {
            let Some(mut operand) = operands.pop_front() else { break };
            let turn = if out.pieces.is_empty() { turn } else { Turn::Later };
            if !self.open(&mut operand, index, turn, out) {
                operands.push_front(operand);
                break;
            }
        }
    }

    /// Opens an operand. Returns false, having done nothing, if that could block or descriptors are scarce,
    /// so that it must wait for its turn.
    fn open(&self, operand: &mut Operand, index: Option<&Arc<OperandIndex>>, turn: Turn, out: &mut TaskOutput) -> bool {
        let Operand::Entry(entry) = operand else {
            if turn == Turn::Now {
                let name = Name { path: &self.0.settings.stdin_label, is_inside: false, is_passed_over: false };
                match self.0.planner.locator.without_index() {
                    Ok(()) => self.open_input(name, Input::stdin(), None, out),
                    Err(error) => out.problem(SkipReason::Refused(name.path.to_vec(), error)),
                }
            }
            return turn == Turn::Now;
        };
        let mut metadata = None;
        if entry.kind.is_none() {
            match entry.metadata() {
                Ok(found) => (entry.kind, metadata) = (Some(found.kind), Some(found)),
                Err(error) => {
                    out.problem(SkipReason::Unreadable(entry.path.clone(), error));
                    return true;
                }
            }
        }
        if entry.is_named() && index.is_none() && !entry.is_wanted(&self.0.settings.walk) {
            return true;
        }
        let permit = (turn == Turn::Later).then(Reservation::for_descriptor).flatten();
        if turn == Turn::Later && (entry.kind == Some(FileKind::Live) || permit.is_none()) {
            return false;
        }
        let walk = &self.0.settings.walk;
        let name = Name {
            path: &entry.path,
            is_inside: index.is_some_and(|index| index.is_tree()) || !entry.is_named(),
            is_passed_over: walk.opens_archives && !entry.is_directory() && entry.choice(walk) == Choice::PassedOver,
        };
        if entry.is_directory() && self.0.settings.directories != Directories::Recurse {
            if self.0.settings.directories == Directories::Refuse {
                self.end(name, InputEnd::failed(io::Error::new(io::ErrorKind::IsADirectory, "Is a directory")), out);
            }
            return true;
        }

        let found = if name.is_inside { Ok(None) } else { self.0.planner.index_for(entry, metadata) };
        match found {
            Err(error) => out.problem(SkipReason::Refused(entry.shown_path(), error)),
            Ok(found) if entry.is_directory() => self.list(entry, found.as_ref().or(index), out),
            Ok(found) => self.open_file(name, entry, permit, found.as_ref().or(index), out),
        }
        true
    }

    fn list(&self, directory: &Entry, index: Option<&Arc<OperandIndex>>, out: &mut TaskOutput) {
        let settings = self.0.settings;
        let trusted = index.filter(|_| directory.is_named()).and_then(|index| {
            index.trusted_listing(&settings.walk, settings.report.mentions_every_input(), &mut out.skipped)
        });
        match trusted.map_or_else(|| directory.list(&settings.walk), Ok) {
            Ok(entries) => {
                let entries = entries.into_iter().filter(|entry| settings.paths.reaches(entry));
                out.tasks = tasks::batches(entries.map(Operand::Entry).collect(), index);
            }
            Err(Unlisted::Loop) => out.problem(SkipReason::Loop(directory.path.clone())),
            Err(Unlisted::Failed(error)) => out.problem(SkipReason::Unreadable(directory.shown_path(), error)),
        }
    }

    fn open_file(
        &self,
        name: Name,
        entry: &Entry,
        permit: Option<Reservation>,
        index: Option<&Arc<OperandIndex>>,
        out: &mut TaskOutput,
    ) {
        let plan = index.and_then(|index| index.plan(&entry.path));
        let is_trusted = index.is_some_and(|index| index.is_trusted());
        if let Some(plan) = plan.as_ref().filter(|plan| plan.rules_out_file()) {
            let is_unchanged = |metadata: Metadata| {
                entry.reliable_version(&metadata) == Some(plan.version) && Some(metadata.id) != self.0.output
            };
            if is_trusted || entry.metadata().is_ok_and(is_unchanged) {
                out.skipped += plan.size;
                return self.end(name, InputEnd::default(), out);
            }
        }
        let input = entry.open().map(|input| Input { permit: permit.map(Arc::new), ..input });
        let version = |input: &Input| {
            if is_trusted { Some(input.metadata.version) } else { entry.reliable_version(&input.metadata) }
        };
        let plan = plan.filter(|plan| input.as_ref().is_ok_and(|input| version(input) == Some(plan.version)));
        match plan.or_else(|| {
            index?.plan_by_fingerprint(input.as_ref().ok().filter(|input| Some(input.metadata.id) != self.0.output)?)
        }) {
            Some(plan) if plan.rules_out_file() => {
                out.skipped += plan.size;
                self.end(name, InputEnd::default(), out);
            }
            plan => self.open_input(name, input, plan, out),
        }
    }

    fn open_input(&self, name: Name, input: io::Result<Input>, plan: Option<FilePlan>, out: &mut TaskOutput) {
        let unreadable = |error| SkipReason::Unreadable(name.path.to_vec(), error);
        match input {
            Err(error) => out.problem(unreadable(error)),
            Ok(input) if Some(input.metadata.id) == self.0.output => {
                out.problem(unreadable(io::Error::other("input file is also the output")));
            }
            Ok(input) => {
                if let Err(error) = self.open_source(name, input, plan, out) {
                    self.end(name, InputEnd::failed(error), out);
                }
            }
        }
    }

    fn label(&self, name: Name, size: Option<u64>) -> InputLabel {
        let is_shown = match self.0.settings.names {
            Names::Always => true,
            Names::Never => false,
            Names::InsideDirectories => name.is_inside,
        };
        self.0.settings.format.label(name.path, is_shown, size)
    }

    /// Ends an input that needs no job.
    fn end(&self, name: Name, ending: InputEnd, out: &mut TaskOutput) {
        if ending.error.is_some() || self.0.settings.report.mentions_every_input() && !name.is_passed_over {
            out.pieces.push(Piece::Ready(Event::End(self.label(name, None).into(), ending)));
        }
    }

    fn open_source(
        &self,
        name: Name,
        mut input: Input,
        plan: Option<FilePlan>,
        out: &mut TaskOutput,
    ) -> io::Result<()> {
        let settings = self.0.settings;
        let mut is_excluded = false;
        if let Some(all_needles) = &settings.all_needles {
            input = input.rereadable()?;
            let whole_lines = settings.selection.keeps_whole().map(|_| 0);
            let source = Source::open(&input, &settings.reading, Margins { whole_lines, ..self.0.margins })?;
            let mut seen = all_needles.blank();
            let mut searched = Ok(());
            source.for_each_chunk(|chunk| {
                searched =
                    all_needles.note_matches(&*settings.selection.search, chunk.text(), chunk.own.clone(), &mut seen);
                searched.is_ok() && !seen.is_complete()
            })?;
            searched?;
            is_excluded = !seen.is_complete();
        }
        match Source::open_any(&input, &settings.reading, self.0.margins)? {
            Opened::Archive(archive) => {
                let rules = Arc::clone(&settings.walk);
                out.tasks.push(Task::Members(Members::new(
                    name.path,
                    archive,
                    Arc::new(move |path| rules.choose_below(path)),
                )));
            }
            Opened::Text(_) if name.is_passed_over => {}
            Opened::Text(source) => {
                let mut start = Start { source, input: None, ranges: Vec::new(), regions: None, is_excluded };
                match plan.map(|plan| plan.read_plan) {
                    Some(ReadPlan::IndexedRanges(ranges)) => start.ranges = ranges,
                    Some(ReadPlan::Regions(decompression_plan)) => {
                        out.skipped += decompression_plan.skipped;
                        start.regions =
                            Some(Regions::new(&input, decompression_plan, self.0.margins, settings.reading.chunk_size));
                    }
                    None if matches!(start.source.body, Body::Mapped(_)) && start.source.sequences.is_none() => {
                        start.ranges = holes::ranges(&settings.selection, &input)
                    }
                    None => {}
                }
                self.start_job(name, Start { input: Some(input), ..start }, out);
            }
        }
        Ok(())
    }

    /// Starts on an archive's next members. Gives the rest back if it has none at hand, and may not wait.
    pub fn open_members(&self, mut members: Members, turn: Turn, out: &mut TaskOutput) -> Option<Members> {
        let settings = self.0.settings;
        for count in 0..BATCH_FILES {
            // Waiting for the next member before the last one has been read would be waiting for ever.
            let wait = if turn == Turn::Now && count == 0 { Wait::Allowed } else { Wait::Forbidden };
            let Member { name, content } = match members.next(wait, *settings.threads) {
                Next::Member(member) => member,
                Next::NotYet if count == 0 => return Some(members),
                Next::NotYet => break,
                Next::End => return None,
            };
            let name = Name { path: &name, is_inside: true, is_passed_over: false };
            match content.and_then(|content| Source::of_member(content, &settings.reading, self.0.margins)) {
                Ok(source) => self.start_job(
                    name,
                    Start { source, input: None, ranges: Vec::new(), regions: None, is_excluded: false },
                    out,
                ),
                Err(error) => out.problem(SkipReason::Unreadable(name.path.to_vec(), error)),
            }
            if !out.tasks.is_empty() || out.pieces.footprint() >= BATCH_BYTES {
                break;
            }
        }
        out.tasks.push(Task::Members(members));
        None
    }

    fn start_job(
        &self,
        name: Name,
        Start { source, input, ranges, mut regions, is_excluded }: Start,
        out: &mut TaskOutput,
    ) {
        let settings = self.0.settings;
        let size = input.as_ref().and_then(Input::size);
        let Source { mut body, first_nul, offsets_are_stored, sequences, .. } = source;
        let head = body.head();
        out.pieces.extend(head.and_then(|head| self.0.inspect(name.path, name.is_inside, head)));
        let awaits_head =
            head.is_none() && regions.is_none() && self.0.inspector.is_some() && settings.reading.start == 0;
        let first_nul = first_nul.filter(|_| settings.selection.terminator != 0);
        if is_excluded || settings.limit == Some(0) || first_nul.is_some() && settings.binary == Binary::Skip {
            return self.end(name, InputEnd::default(), out);
        }
        if let (Some(bar), Some(size), true) = (&self.0.progress, size, offsets_are_stored) {
            bar.inc_length(size);
        }

        out.inputs += 1;
        // Most files of a tree are small and have no hit, which is quicker to see than to set up a job.
        let mut merge = Merge::default();
        if let Some(first) = regions.as_mut().and_then(|regions| regions.next().transpose()) {
            match first {
                Ok(stream) => body = Body::Streamed(stream),
                Err(error) => return self.end(name, InputEnd::failed(error), out),
            }
        } else if let Body::Streamed(stream) = &mut body
            && let Some(text) = stream
                .whole_text()
                .filter(|_| name.is_inside && settings.reading.chunk_size.is_none() && sequences.is_none())
        {
            let Some(start) = settings.selection.first_candidate(text) else {
                out.read += text.len() as u64;
                return self.end(name, InputEnd::default(), out);
            };
            out.read += start as u64;
            merge = Merge::after(count_byte(&text[..start], settings.selection.terminator));
            stream.skip_to(start);
        }

        let is_binary = first_nul.is_some() && settings.stops_at_nul();
        let goal = if is_binary { Goal::Presence } else { settings.goal() };
        let is_mapped = matches!(body, Body::Mapped(_));
        let mut label = self.label(name, size);
        label.first_nul = first_nul;
        label.is_binary = is_binary;
        let limit = if goal == Goal::Presence { 1 } else { settings.limit.unwrap_or(u64::MAX) };
        let job = Arc::new(Job {
            input_goal: InputGoal { goal, limit, is_verbatim: settings.format.is_verbatim(&label) },
            label: label.into(),
            input: input.filter(|input| is_mapped || input.origin.is_some()),
            is_inside: name.is_inside,
            head: HeadGatherer::new(awaits_head).into(),
            regions: regions.map(Mutex::new),
            is_mapped,
            sequences,
            offsets_are_stored,
            merge: merge.into(),
            is_done: false.into(),
        });
        match body {
            Body::Mapped(chunk) => {
                chunks::start(self.0, Span { job, rest: Part::new(chunk), ranges: ranges.into() }, out);
            }
            Body::Streamed(mut stream) => {
                if is_binary && settings.selection.keeps_whole().is_none() {
                    stream.drop_whole_lines();
                }
                let waiting = chunks::read(self.0, job, stream, Wait::Forbidden, out);
                out.tasks.extend(waiting);
            }
        }
    }
}
