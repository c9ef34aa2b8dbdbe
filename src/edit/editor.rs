//! Finds the files to change, makes all the new ones, and only then puts them in place.

use std::io;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use super::choose::{Chosen, EditChoice, choose};
use super::diff::Differ;
use super::failure::{Failure, StepHook};
use super::flush::Flusher;
use super::names::Here;
use super::original::Original;
use super::replacements::Replacements;
use super::rewrite::{Rewrite, Rewritten};
use super::sink::{EditSink, EditSummary, FileMatches};
use super::staged::Staged;
use super::text::TextReader;
use super::{slips, temporary};
use crate::error::{Error, SearchError};
use crate::index::IndexUse;
use crate::input::encoding_labels::Repertoire;
use crate::matcher::{Crlf, LineEnd};
use crate::pipeline::workers::Workers;
use crate::progress::Progress;
use crate::request::{Binary, Details, Excerpt, Hints, Ignore, Policy, Purpose, Report, Request};
use crate::searcher::{CancelToken, Operand, Searcher};
use crate::sys::describe;
use crate::walk::{AppliesTo, Protection, Rules};

/// A thread that flushes a file waits for the disk, so writing takes at least this many.
const WRITING_THREADS: usize = 8;

/// What an [`Editor`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EditMode {
    /// The edit gives a unified diff, and changes nothing.
    Diff,
    /// The edit changes the files.
    Write,
    /// The edit gives the diff, and changes the files.
    #[doc(hidden)]
    DiffAndWrite,
}

/// Replaces the matches of a request in the files themselves.
///
/// Only the matched bytes change. Each new file is written beside the old one, with its mode, owner and extended
/// attributes, and only when all are on the disk are they renamed into place.
///
/// ```
/// use ssearch::edit::{EditMode, EditSink, Editor};
///
/// struct Strict;
/// impl EditSink for Strict {
///     fn error(&mut self, error: ssearch::SearchError) {
///         panic!("{error}");
///     }
/// }
///
/// let tree = tempfile::tempdir()?;
/// std::fs::write(tree.path().join("hosts"), "old\r\nolder")?;
/// let mut request = ssearch::Request::new(["old"])?;
/// request.replacement = Some("new".into());
/// assert_eq!(Editor::new(&request)?.run([tree.path()], EditMode::Write, &mut Strict)?.matches, 2);
/// assert_eq!(std::fs::read(tree.path().join("hosts"))?, b"new\r\nnewer");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Editor {
    /// The search that lists the files with a match.
    finder: Searcher,
    /// The search that gives the matches of one such file, on one thread.
    replacer: Searcher,
    /// What the finder was made from.
    request: Request,
}

impl Editor {
    /// Checks a request, which must have a replacement, and compiles its needles. What it says of reports, context
    /// and details is ignored.
    pub fn new(request: &Request) -> Result<Self, Error> {
        let mut own = Request {
            purpose: Purpose::Edit,
            report: Report::FilesWith,
            excerpt: Excerpt::Line,
            details: Details { line_numbers: false, byte_offsets: false, ..Details::default() },
            context: None,
            max_total: None,
            ..request.clone()
        };
        // Ripgrep takes a CR for a character, and an edit by that rule would damage line ends.
        if own.policy == Policy::ripgrep() && own.pattern.line_end == LineEnd::Newline && !own.is_raw() {
            own.pattern.line_end = LineEnd::Text;
        }
        own.policy.crlf = Crlf::AsNewline;
        own.code.show_function = false;
        own.code.function_context = false;
        own.reading.hide_invalid_text = false;
        own.files.devices = AppliesTo::None;
        if matches!(own.files.ignore, Ignore::Nothing) && !own.files.edit_ignored {
            own.files.ignore = Ignore::Git;
        }
        own.validate()?;
        slips::check_needles(&own)?;
        own.replacement = Some(slips::checked_replacement(&own)?);
        let finder = Searcher::new(&own)?;
        if let Some(group) = finder.missing_group() {
            return Err(slips::missing_group(&group));
        }

        let request = own.clone();
        own = Request {
            report: Report::Results,
            hints: Hints::Off,
            sort: None,
            files: Default::default(),
            progress: Progress::default(),
            ..own
        };
        own.index.when = IndexUse::Never;
        own.tuning.threads = Some(1);
        own.reading.binary = if own.reading.binary == Binary::Text { Binary::Text } else { Binary::Notice };
        Ok(Self { finder, replacer: Searcher::new(&own)?, request })
    }

    fn rules(&self) -> Rules {
        let protection =
            if self.request.files.edit_ignored { Protection::VersionControl } else { Protection::IgnoredFiles };
        Rules { protection, ..self.request.rules().expect("the finder has compiled the same rules") }
    }

    /// Edits these files and trees. If it fails, no file has changed and nothing is left behind.
    pub fn run(
        &self,
        operands: impl IntoIterator<Item = impl Into<Operand>>,
        mode: EditMode,
        sink: &mut impl EditSink,
    ) -> Result<EditSummary, SearchError> {
        self.run_with(operands.into_iter().map(Into::into).collect(), mode, sink, &|_| Ok(()))
    }

    pub(super) fn run_with(
        &self,
        operands: Vec<Operand>,
        mode: EditMode,
        sink: &mut dyn EditSink,
        hook: StepHook,
    ) -> Result<EditSummary, SearchError> {
        let cancel = sink.cancel_token();
        let mut summary = EditSummary::default();
        let EditChoice { files, temporaries } = choose(&self.finder, self.rules(), operands, sink, &mut summary)?;
        if mode != EditMode::Diff {
            temporaries.iter().for_each(|path| temporary::remove_if_abandoned(path));
        }
        let least_threads = if mode == EditMode::Diff { 1 } else { WRITING_THREADS };
        let workers = Workers::new(self.request.tuning.threads.or(Some(self.finder.threads().max(least_threads))));
        let here = Here::new();
        let flusher = Flusher::new(files.len(), hook);
        let has_failed = AtomicBool::new(false);
        let rewrite = |file: &Chosen| {
            if has_failed.load(Ordering::Relaxed) || cancel.is_cancelled() {
                return Err(Failure::Cancelled);
            }
            let differ = (mode != EditMode::Write).then(Differ::new);
            self.rewrite(&file.target, differ, (mode != EditMode::Diff).then_some(&flusher), &cancel)
                .inspect_err(|failure| _ = has_failed.fetch_or(matches!(failure, Failure::Fatal(_)), Ordering::Relaxed))
        };

        let mut staged = Vec::<(&Chosen, FileMatches, Staged)>::new();
        let of_diff = |source| SearchError::Input { path: "the diff".into(), source };
        // A diff that waits for its turn may hold a temporary file open, so few are made at a time.
        for group in files.chunks(if mode == EditMode::Write { 1024 } else { 8 }) {
            for (file, rewritten) in group.iter().zip(workers.map(group, rewrite)) {
                match rewritten {
                    Ok(Rewritten { replaced, is_different, diff, staged: new }) => {
                        match diff.map(|diff| (diff, here.names(&file.target))) {
                            Some((diff, Ok(names))) => {
                                diff.for_each_line(&names, |kind, line| sink.diff_line(kind, line)).map_err(of_diff)?
                            }
                            Some((_, Err(error))) => {
                                sink.error(file.error(error));
                                continue;
                            }
                            None => {}
                        }
                        if is_different && mode == EditMode::Diff {
                            summary.add(&replaced);
                        }
                        staged.extend(new.map(|new| (file, replaced, new)));
                    }
                    Err(Failure::Binary) => sink.binary_match(&file.path),
                    Err(Failure::Container(what)) => sink.container(&file.path, what),
                    Err(Failure::Refused(error)) => sink.error(file.error(error)),
                    Err(Failure::Fatal(error)) => return Err(file.error(error)),
                    Err(Failure::Cancelled) => {}
                }
            }
        }
        sink.diff_end().map_err(of_diff)?;
        if let Some((first, ..)) = staged.first().filter(|_| !cancel.is_cancelled()) {
            flusher.finish().map_err(|error| {
                first.error(io::Error::other(format!("its file system cannot be flushed: {}", describe(&error))))
            })?;
        }
        if cancel.is_cancelled() {
            return Err(SearchError::Cancelled);
        }

        // Most of a rename's time goes to freeing the old file, which threads can do side by side.
        let staged =
            Vec::from_iter(staged.into_iter().map(|(file, replaced, new)| (file, replaced, Mutex::new(Some(new)))));
        let rename = |(.., new): &(_, _, Mutex<Option<Staged>>)| {
            new.lock().expect("no worker panics").take().expect("each file is renamed once").put_in_place(hook)
        };
        for ((file, replaced, _), renamed) in staged.iter().zip(workers.map(&staged, rename)) {
            match renamed {
                Ok(()) => summary.add(replaced),
                Err(Failure::Refused(error) | Failure::Fatal(error)) => sink.error(file.error(error)),
                Err(Failure::Binary | Failure::Container(_) | Failure::Cancelled) => {}
            }
        }
        Ok(summary)
    }

    fn rewrite(
        &self,
        target: &Path,
        differ: Option<Differ>,
        flusher: Option<&Flusher>,
        cancel: &CancelToken,
    ) -> Result<Rewritten, Failure> {
        let old = Original::open(target)?;
        let size = old.input.metadata.version.size;
        self.request.progress.add_total(size);
        let repertoire = self.request.reading.encoding.map_or(Repertoire::Whole, |encoding| encoding.repertoire);
        let reader = TextReader::new(&old.input.file, size, self.replacer.read_options(), repertoire)?;
        let replaced = FileMatches { matches: 0, spellings: self.request.pattern.keep_case.then(Default::default) };
        let rewrite = Rewrite::new(&old, reader, differ, flusher, replaced)?;
        let replacements = Replacements { rewrite: Ok(rewrite).into(), cancel: cancel.clone() };
        self.replacer.run([target], &replacements).map_err(|error| Failure::Fatal(io::Error::other(error)))?;
        let rewrite = replacements.rewrite.into_inner().expect("no worker is left")?;
        if cancel.is_cancelled() {
            return Err(Failure::Cancelled);
        }
        let rewritten = rewrite.finish()?;
        self.request.progress.advance(size);
        if old.fingerprint.is_at(target) { Ok(rewritten) } else { Err(Failure::changed()) }
    }
}
