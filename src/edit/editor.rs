//! Finds the files to change, makes all the new ones, and only then puts them in place.

use std::fs::File;
use std::io;
use std::ops::ControlFlow;
use std::path::{Component, Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use super::diff::{DiffLine, Differ};
use super::failure::{Failure, StepHook};
use super::replacements::Replacements;
use super::rewrite::{Rewrite, Rewritten};
use super::staged::{Flusher, Staged, is_unchanged};
use crate::error::{Error, SearchError, Setting};
use crate::index::{Freshness, IndexUse};
use crate::input::{FileKind, Input};
use crate::request::{Binary, Details, Excerpt, Hints, Progress, Report, Request};
use crate::searcher::{CancelToken, Hint, LineMatch, Operand, Searcher, Sink, Target};
use crate::sys::{bytes_of, describe, settle_writes, wait_out_tick};

/// A walk enters none of these, and changes no file of these names.
const VERSION_CONTROL: [&str; 4] = [".git", ".hg", ".svn", ".jj"];

/// With these, what is reported is not a file's own text with all its matches replaced.
const NOT_FOR_EDITS: &[Setting] = {
    use Setting::*;
    &[Invert, MaxTotal, TrustedIndex, Decompression, Archives, Preprocessor, Shard, CountBy, TimeOrder]
};

/// What an [`Editor`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EditMode {
    /// It gives a unified diff, and changes nothing.
    Diff,
    /// It changes the files.
    Write,
    /// It does both.
    DiffAndWrite,
}

/// Hears how an edit goes.
pub trait EditSink: Send {
    /// Takes a line of the diff, with its sign and its newline. An error ends the edit before anything has changed.
    fn diff_line(&mut self, _kind: DiffLine, _line: &[u8]) -> io::Result<()> {
        Ok(())
    }

    /// Called after the diff's last line. An error ends the edit in the same way.
    fn diff_end(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// A file cannot be searched or changed, and is left as it is. The others still change.
    fn error(&mut self, error: SearchError);

    /// A binary file has a match, and is left as it is.
    fn binary_match(&mut self, _path: &Path) {}

    /// A token with which another thread may end the edit. Once the first file has been renamed, it no longer does.
    fn cancel_token(&self) -> CancelToken {
        CancelToken::new()
    }
}

/// What an edit has changed, or in a diff would change.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct EditSummary {
    /// How many matches were replaced in the files that differ.
    pub matches: u64,
    /// How many files those are.
    pub files: u64,
    /// Whether anything matched, even if that changed no file.
    pub has_matched: bool,
    /// The likeliest cause of missed matches, if the request asked for hints and there is one.
    pub hint: Option<Hint>,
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
    /// It lists the files that have a match.
    finder: Searcher,
    /// It gives the matches of one such file, on one thread.
    replacer: Searcher,
    progress: Progress,
}

/// Gathers the files that have a match.
struct Matching<'a> {
    paths: Vec<PathBuf>,
    sink: &'a mut dyn EditSink,
}

impl Sink for Matching<'_> {
    fn line(&mut self, _: &LineMatch) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn count(&mut self, path: &Path, count: u64) -> ControlFlow<()> {
        let is_kept_by_tools = path.file_name().is_some_and(|name| VERSION_CONTROL.iter().any(|own| name == *own));
        self.paths.extend((count > 0 && !is_kept_by_tools).then(|| path.into()));
        ControlFlow::Continue(())
    }

    fn error(&mut self, error: SearchError) -> Result<(), SearchError> {
        self.sink.error(error);
        Ok(())
    }

    fn cancel_token(&self) -> CancelToken {
        self.sink.cancel_token()
    }
}

/// A file to change.
struct Chosen {
    /// As the search reached it.
    path: PathBuf,
    /// With no link in it.
    target: PathBuf,
}

impl Chosen {
    fn error(&self, source: io::Error) -> SearchError {
        SearchError::Input { path: self.path.clone(), source }
    }

    /// The name that a patch can be applied to. Tools refuse a link, and `.` or a root at the start.
    fn name_in_diff(&self) -> Vec<u8> {
        let here = std::env::current_dir().and_then(|here| here.canonicalize());
        let path = here.ok().and_then(|here| self.target.strip_prefix(here).ok()).unwrap_or(&self.path);
        let names = path.components().filter(|name| matches!(name, Component::Normal(_) | Component::ParentDir));
        bytes_of(&PathBuf::from_iter(names)).into_owned()
    }
}

impl Editor {
    /// Checks a request, which must have a replacement, and compiles its needles. What it says of reports, context
    /// and details is ignored.
    pub fn new(request: &Request) -> Result<Self, Error> {
        let invalid = |cause: String| Error::Invalid { setting: Setting::Editing, cause };
        if let Some(&setting) = NOT_FOR_EDITS.iter().find(|&&setting| request.has(setting)) {
            return Err(Error::Conflict { setting, with: Setting::Editing });
        } else if request.replacement.is_none() {
            return Err(invalid("there is no replacement".into()));
        }
        let mut own = Request { report: Report::FilesWith, excerpt: Excerpt::Line, context: None, ..request.clone() };
        own.details = Details { line_numbers: false, byte_offsets: false, ..Details::default() };
        own.code.show_function = false;
        own.code.function_context = false;
        own.reading.hide_invalid_text = false;
        own.files.excluded_directories.extend(VERSION_CONTROL.map(Vec::from));
        own.files.devices = crate::request::Acceptance::Never;
        let finder = Searcher::new(&own)?;
        if let Some(group) = finder.missing_group() {
            return Err(invalid(format!(
                "the replacement has ${group}, and the pattern has no such group; for a dollar sign, write $$"
            )));
        }

        own = Request {
            report: Report::Results,
            hints: Hints::Off,
            sort: None,
            files: Default::default(),
            progress: Progress::default(),
            ..own
        };
        own.index.when = IndexUse::Never;
        own.index.freshness = Freshness::Check;
        own.tuning.threads = Some(1);
        own.reading.binary = if own.reading.binary == Binary::Text { Binary::Text } else { Binary::Notice };
        Ok(Self { finder, replacer: Searcher::new(&own)?, progress: request.progress.clone() })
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
        let files = self.choose(operands, sink, &mut summary)?;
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

        let mut staged = Vec::<(&Chosen, u64, Staged)>::new();
        let of_diff = |source| SearchError::Input { path: "the diff".into(), source };
        // A diff that waits for its turn may hold a temporary file open, so few are made at a time.
        for group in files.chunks(if mode == EditMode::Write { 1024 } else { 8 }) {
            for (file, rewritten) in group.iter().zip(self.finder.workers().map(group, rewrite)) {
                match rewritten {
                    Ok(Rewritten { matches, is_different, diff, staged: new }) => {
                        let show = |diff: super::diff::Diff| {
                            diff.for_each_line(&file.name_in_diff(), |kind, line| sink.diff_line(kind, line))
                        };
                        diff.map(show).transpose().map_err(of_diff)?;
                        staged.extend(new.map(|new| (file, matches, new)));
                        if is_different && mode == EditMode::Diff {
                            summary.matches += matches;
                            summary.files += 1;
                        }
                    }
                    Err(Failure::Binary) => sink.binary_match(&file.path),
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
        let staged = Vec::from_iter(staged.into_iter().map(|(file, matches, new)| (file, matches, Mutex::new(new))));
        let rename = |(.., new): &(_, _, Mutex<Staged>)| new.lock().expect("no worker panics").put_in_place(hook);
        for (&(file, matches, _), renamed) in staged.iter().zip(self.finder.workers().map(&staged, rename)) {
            match renamed {
                Ok(()) => (summary.matches, summary.files) = (summary.matches + matches, summary.files + 1),
                Err(Failure::Refused(error) | Failure::Fatal(error)) => sink.error(file.error(error)),
                Err(Failure::Binary | Failure::Cancelled) => {}
            }
        }
        Ok(summary)
    }

    /// The files that have a match, in order and each once.
    fn choose(
        &self,
        operands: Vec<Operand>,
        sink: &mut dyn EditSink,
        summary: &mut EditSummary,
    ) -> Result<Vec<Chosen>, SearchError> {
        for Operand(target) in &operands {
            let name = match target {
                Target::Stdin(label) | Target::Reader(label, _) => &label[..],
                Target::Entry(entry)
                    if entry
                        .metadata()
                        .is_ok_and(|file| matches!(file.kind, FileKind::Live | FileKind::BlockDevice)) =>
                {
                    &entry.path
                }
                Target::Entry(_) => continue,
            };
            let source =
                io::Error::other("only regular files can be changed, and not standard input, a pipe or a device");
            return Err(SearchError::Input { path: crate::sys::path_of(name).into(), source });
        }
        let mut matching = Matching { paths: Vec::new(), sink };
        let mut outcome = self.finder.search_all(operands, &mut matching);
        outcome.errors.pop().map_or(Ok(()), Err)?;
        summary.hint = outcome.hint;
        summary.has_matched = !matching.paths.is_empty();

        let targets = self.finder.workers().map(&matching.paths, |path| path.canonicalize());
        let mut seen = foldhash::HashSet::default();
        let mut files = Vec::new();
        for (path, target) in matching.paths.into_iter().zip(targets) {
            match target {
                Ok(target) => files.extend(seen.insert(target.clone()).then_some(Chosen { path, target })),
                Err(source) => matching.sink.error(SearchError::Input { path, source }),
            }
        }
        Ok(files)
    }

    fn rewrite(
        &self,
        target: &Path,
        differ: Option<Differ>,
        flusher: Option<&Flusher>,
        cancel: &CancelToken,
    ) -> Result<Rewritten, Failure> {
        let old = File::open(target).and_then(Input::new).map_err(Failure::Refused)?;
        let size = old.metadata.version.size;
        self.progress.add_total(size);
        // After these two, any change to the file shows in its version.
        wait_out_tick([old.metadata.version]);
        settle_writes(&old.file);
        io::Seek::rewind(&mut &*old.file).map_err(Failure::Refused)?;

        let rewrite = Rewrite::new(target, &old, self.replacer.read_options(), differ, flusher)?;
        let replacements = Replacements { rewrite: Ok(rewrite).into(), cancel: cancel.clone() };
        self.replacer.run([target], &replacements).map_err(|error| Failure::Fatal(io::Error::other(error)))?;
        let rewrite = replacements.rewrite.into_inner().expect("no worker is left")?;
        if cancel.is_cancelled() {
            return Err(Failure::Cancelled);
        }
        let rewritten = rewrite.finish()?;
        self.progress.advance(size);
        if is_unchanged(target, &old.metadata) { Ok(rewritten) } else { Err(Failure::changed()) }
    }
}
