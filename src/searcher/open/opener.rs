//! From an operand to an open input.

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;

use super::candidate_ranges::search_in_vain;
use super::holes;
use super::small_files::SmallFiles;
use super::start::{Name, OpenInput};
use crate::index::{Consulted, FilePlan, OperandIndex, ReadPlan};
use crate::input::{Body, Compression, Containers, FileKind, Input, Margins, Opened, Regions, Source};
use crate::matcher::AllNeedles;
use crate::pipeline::{Footprint, Turn};
use crate::request::Directories;
use crate::searcher::api::events::{InputEnd, SkipReason};
use crate::searcher::api::operand::Target;
use crate::searcher::scan::Scan;
use crate::searcher::tasks::{BATCH_BYTES, TaskOutput};
use crate::sys::Reservation;
use crate::walk::{Choice, Entry};

pub(super) type Index<'a> = Option<&'a Arc<OperandIndex>>;

pub(crate) struct Opener<'a>(pub &'a Scan<'a>);

impl Opener<'_> {
    /// Opens operands in order, until one leaves tasks of its own or must wait for its turn.
    pub fn open_some(&self, operands: &mut VecDeque<Target>, index: Index, turn: Turn, out: &mut TaskOutput) {
        let small_files = index.is_none().then(|| SmallFiles::new(self.0)).flatten();
        while out.tasks.is_empty() && out.pieces.footprint() < BATCH_BYTES {
            let Some(operand) = operands.pop_front() else { break };
            if let (Target::Entry(entry), Some(small_files)) = (&operand, &small_files)
                && small_files.search(entry, out)
            {
                continue;
            }
            let turn = if out.pieces.is_empty() { turn } else { Turn::Later };
            if let Some(waiting) = self.open(operand, index, turn, out) {
                operands.push_front(waiting);
                break;
            }
        }
    }

    /// Gives the operand back if opening it could block or descriptors are scarce, so that it must wait for its turn.
    fn open(&self, operand: Target, index: Index, turn: Turn, out: &mut TaskOutput) -> Option<Target> {
        let compiled = self.0.compiled;
        match operand {
            Target::Entry(entry) => return self.open_entry(entry, index, turn, out).map(Target::Entry),
            waiting if turn == Turn::Later => return Some(waiting),
            Target::Stdin(label) => match self.0.planner.locator.without_index() {
                Ok(()) => self.open_input(Name::given(&label), Input::stdin(), None, out),
                Err(error) => out.skip(&label, SkipReason::Refused(error)),
            },
            Target::Reader(label, reader) => {
                match Source::open_reader(reader, &compiled.reading(false), compiled.plan.margins) {
                    Ok(opened) => self.open_contents(Name::given(&label), opened, None, out),
                    Err(error) => out.skip(&label, SkipReason::Unreadable(error)),
                }
            }
        }
        None
    }

    fn open_entry(&self, mut entry: Entry, index: Index, turn: Turn, out: &mut TaskOutput) -> Option<Entry> {
        let config = &self.0.compiled.config;
        let metadata = match entry.kind.is_none().then(|| entry.metadata()).transpose() {
            Ok(metadata) => metadata,
            Err(error) => {
                out.skip(&entry.path, SkipReason::Unreadable(error));
                return None;
            }
        };
        entry.kind = entry.kind.or(metadata.map(|metadata| metadata.kind));
        if entry.is_named() && index.is_none() && !config.walk.takes_named(&entry) {
            return None;
        }
        let permit = (turn == Turn::Later).then(Reservation::for_descriptor).flatten();
        if turn == Turn::Later && (entry.kind == Some(FileKind::Live) || permit.is_none()) {
            return Some(entry);
        }
        let name = Name {
            path: &entry.path,
            is_inside: index.is_some_and(|index| index.is_tree()) || !entry.is_named(),
            is_passed_over: (config.walk.opens_archives || config.walk.opens_named_archives && entry.is_named())
                && !entry.is_directory()
                && config.walk.choice(&entry) == Choice::PassedOver,
        };
        if entry.is_directory() && config.request.directories != Directories::Recurse {
            if config.request.directories == Directories::Refuse {
                self.0.end(name, InputEnd::failed(io::Error::new(io::ErrorKind::IsADirectory, "Is a directory")), out);
            }
            return None;
        }
        let is_root = !name.is_inside || self.is_watched_root(&entry);
        let found = if is_root { self.0.planner.index_for(&entry, metadata) } else { Ok(None) };
        match found {
            Err(error) => out.skip(&entry.shown_path(), SkipReason::Refused(error)),
            Ok(found) if entry.is_directory() => self.list(entry, found.as_ref().or(index), out),
            Ok(found) => self.open_file(name, &entry, permit, found.as_ref().or(index), out),
        }
        None
    }

    fn open_file(&self, name: Name, entry: &Entry, permit: Option<Reservation>, index: Index, out: &mut TaskOutput) {
        let compiled = self.0.compiled;
        let preprocessors = &compiled.config.preprocessors;
        if let Some(command) = preprocessors.command_for(&entry.path) {
            let changed = entry.metadata().ok().map(|file| file.version.modified_at());
            let output = entry.open().and_then(|input| preprocessors.run(command, &input.file));
            let source = |reader| Source::of_member(reader, &compiled.reading(name.is_inside), compiled.plan.margins);
            match output.and_then(|reader| reader.map(source).transpose()) {
                Ok(Some(source)) => return self.open_contents(name, Opened::Text(source), changed, out),
                Ok(None) => {}
                Err(error) => return out.skip(name.path, SkipReason::Unreadable(error)),
            }
        }
        if preprocessors.expects_compression(&entry.path)
            && entry.head().is_some_and(|head| Compression::of(&head).is_none())
        {
            return out
                .skip(name.path, SkipReason::Unreadable(io::Error::other("not compressed, in spite of its name")));
        }
        let reading = compiled.reading(name.is_inside);
        if (reading.documents || reading.containers == Containers::Opened && !reading.archives)
            && !name.is_passed_over
            && let Some(document) = self.0.planner.locator.document_text(entry)
        {
            return self.0.start_document(name, document, out);
        }
        // An index holds the stored bytes of an archive or a document, which say nothing of its text.
        let is_container = || entry.head().is_some_and(|head| reading.sees_container(&head));
        let is_compressed = || entry.head().is_some_and(|head| Compression::of(&head).is_some());
        let serves = |index: &&Arc<OperandIndex>| {
            (name.is_inside || !is_container()) && !(index.may_have_missed_compression() && is_compressed())
        };
        let consulted = match index.filter(serves) {
            Some(index) => index.open_if_needed(entry, self.0.compiled.config.output),
            None => Consulted::Opened(entry.open(), None),
        };
        match consulted {
            Consulted::RuledOut { size } => {
                out.skipped += size;
                self.0.end(name, InputEnd::default(), out);
            }
            Consulted::Opened(input, plan) => {
                self.open_input(name, input.map(|input| Input { permit: permit.map(Arc::new), ..input }), plan, out)
            }
        }
    }

    fn open_input(&self, name: Name, input: io::Result<Input>, plan: Option<FilePlan>, out: &mut TaskOutput) {
        match input {
            Err(error) => out.skip(name.path, SkipReason::Unreadable(error)),
            Ok(input) if Some(input.metadata.id) == self.0.compiled.config.output => {
                // Ripgrep passes over it in silence.
                if self.0.compiled.config.request.policy.refuses_found_output || !name.is_inside {
                    out.skip(name.path, SkipReason::Unreadable(io::Error::other("input file is also the output")));
                }
            }
            Ok(input) => {
                if let Err(error) = self.open_source(name, input, plan, out) {
                    self.0.end(name, InputEnd::failed(error), out);
                }
            }
        }
    }

    /// Reads the input once through, or until every needle has been seen.
    fn holds_all_needles(&self, all_needles: &AllNeedles, input: &Input) -> io::Result<bool> {
        let compiled = self.0.compiled;
        let whole_lines = compiled.selection.keeps_whole().map(|_| 0);
        let source = Source::open(input, &compiled.config.reading, Margins { whole_lines, ..compiled.plan.margins })?;
        let mut seen = all_needles.blank();
        let mut searched = Ok(());
        source.for_each_chunk(|chunk| {
            searched =
                all_needles.note_matches(&*compiled.selection.search, chunk.text(), chunk.own.clone(), &mut seen);
            searched.is_ok() && !seen.is_complete()
        })?;
        searched?;
        Ok(seen.is_complete())
    }

    fn open_source(
        &self,
        name: Name,
        mut input: Input,
        plan: Option<FilePlan>,
        out: &mut TaskOutput,
    ) -> io::Result<()> {
        let compiled = self.0.compiled;
        let nul_free = plan.as_ref().map_or(0, |plan| plan.nul_free);
        let mut reading = compiled.reading(name.is_inside);
        reading.detects_binary &= nul_free == 0 || input.size() != Some(nul_free);
        let reading = &reading;
        let mut is_excluded = false;
        if let Some(all_needles) = &compiled.all_needles {
            input = input.rereadable()?;
            is_excluded = !self.holds_all_needles(all_needles, &input)?;
        }
        match Source::open_any(&input, reading, compiled.plan.margins)? {
            Opened::Archive(_) if compiled.all_needles.is_some() => {
                return Err(io::Error::other(
                    "it is an archive, whose members cannot be required to hold every needle",
                ));
            }
            Opened::Text(_) | Opened::Document(_) if name.is_passed_over => {}
            Opened::Text(source) => {
                let mut open = OpenInput { is_excluded, nul_free, ..OpenInput::new(source) };
                if let Some(((_, notes), plan)) = self.0.observers.logs.as_ref().zip(plan.as_ref()) {
                    notes.leave_out(plan.left_out);
                }
                match plan.map(|plan| plan.read_plan) {
                    Some(ReadPlan::IndexedRanges(ranges)) => open.ranges = ranges,
                    Some(ReadPlan::Regions(plan)) => {
                        out.skipped += plan.skipped;
                        open.regions = Some(Regions::new(&input, plan, compiled.plan.margins, reading.chunk_size));
                    }
                    None if matches!(open.source.body, Body::Mapped(_))
                        && open.source.sequences.is_none()
                        && compiled.config.logs.is_none()
                        && !compiled.config.judges_whole_files() =>
                    {
                        open.ranges = holes::ranges(&compiled.selection, &input);
                    }
                    Some(ReadPlan::WholeIfMatching(ranges))
                        if let Body::Mapped(whole) = &open.source.body
                            && let Some(searched) = search_in_vain(&compiled.selection, whole, &ranges) =>
                    {
                        out.read += searched;
                        out.skipped += whole.own.len() as u64 - searched;
                        self.0.end(name, InputEnd::default(), out);
                        return Ok(());
                    }
                    Some(ReadPlan::ByZones(_) | ReadPlan::WholeIfMatching(_)) | None => {}
                }
                self.0.start(name, OpenInput { input: Some(input), ..open }, out);
            }
            container => self.open_contents(name, container, None, out),
        }
        Ok(())
    }
}
