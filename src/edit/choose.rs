//! Finds the files that an edit is to change.

use std::collections::BTreeSet;
use std::io::{self, Read};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use super::sink::{EditSink, EditSummary};
use super::temporary::directory_of;
use crate::error::SearchError;
use crate::input::signs::container;
use crate::input::{FileKind, HEAD_BYTES};
use crate::searcher::{CancelToken, LineMatch, Operand, Searcher, Sink, Target};
use crate::sys::{PathAt, bytes_of, path_of};
use crate::walk::{Observer, Rules, Skip, TEMPORARY_PREFIX};

/// A file to change.
pub(super) struct Chosen {
    /// As the search reached it.
    pub path: PathBuf,
    /// A path to the file whose last name is no link.
    pub target: PathBuf,
}

impl Chosen {
    pub fn error(&self, source: io::Error) -> SearchError {
        SearchError::Input { path: self.path.clone(), source }
    }
}

pub(super) struct EditChoice {
    /// The files that have a match, in order and each once.
    pub files: Vec<Chosen>,
    /// The temporary files of other edits, dead or alive.
    pub temporaries: Vec<PathBuf>,
}

/// Notes what the walk passes over.
#[derive(Default)]
struct Passed {
    ignored: AtomicU64,
    temporaries: Mutex<Vec<PathBuf>>,
    next: Option<Arc<dyn Observer>>,
}

impl Observer for Passed {
    fn skipped(&self, path: &[u8], kind: Option<FileKind>, reason: Skip) {
        match reason {
            Skip::IgnoredByGit(_) => _ = self.ignored.fetch_add(1, Ordering::Relaxed),
            Skip::Temporary => self.temporaries.lock().expect("no worker panics").push(path_of(path).into()),
            _ => {}
        }
        self.next.iter().for_each(|next| next.skipped(path, kind, reason));
    }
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
        self.paths.extend((count > 0).then(|| path.into()));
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

/// Unlike `canonicalize`, this needs no access to the directories above the current one.
fn without_last_link(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let follow = |path: &PathBuf| Some(directory_of(path).join(path.read_link().ok()?));
    std::iter::successors(Some(path.into()), follow).take(MOST_LINKS).last().unwrap_or_default()
}

fn temporaries_in(directory: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = directory.read_dir().into_iter().flatten().flatten();
    entries
        .filter(|entry| entry.file_name().as_encoded_bytes().starts_with(TEMPORARY_PREFIX.as_bytes()))
        .map(|entry| entry.path())
}

pub(super) fn choose(
    finder: &Searcher,
    rules: Rules,
    operands: Vec<Operand>,
    sink: &mut dyn EditSink,
    summary: &mut EditSummary,
) -> Result<EditChoice, SearchError> {
    let mut searched = Vec::new();
    let mut directories = BTreeSet::new();
    for operand in operands {
        let not_a_file = |name: &[u8]| SearchError::Input {
            path: path_of(name).into(),
            source: io::Error::other("only regular files can be changed, and not standard input, a pipe or a device"),
        };
        let entry = match &operand.0 {
            Target::Stdin(label) | Target::Reader(label, _) => return Err(not_a_file(label)),
            Target::Entry(entry) => entry,
        };
        let mut head = Vec::new();
        match entry.metadata().map(|file| file.kind) {
            Ok(FileKind::Live | FileKind::BlockDevice) => return Err(not_a_file(&entry.path)),
            Ok(FileKind::Regular) => {
                directories.insert(directory_of(&without_last_link(&entry.system_path())).to_owned());
                // The search reports a file that cannot be read.
                let _ = entry.open().and_then(|input| input.reader(0).take(HEAD_BYTES as u64).read_to_end(&mut head));
            }
            _ => {}
        }
        // An archive or a document may hold the text although its stored bytes have no match.
        match container(&head) {
            Some(what) => sink.container(&entry.system_path(), what),
            None => searched.push(operand),
        }
    }

    let passed = Arc::new(Passed { next: rules.observer.clone(), ..Passed::default() });
    let mut matching = Matching { paths: Vec::new(), sink };
    let mut outcome =
        finder.with_rules(Rules { observer: Some(passed.clone()), ..rules }).search_all(searched, &mut matching);
    outcome.errors.pop().map_or(Ok(()), Err)?;
    summary.hint = outcome.hint;
    summary.has_matched = !matching.paths.is_empty();
    summary.ignored = passed.ignored.load(Ordering::Relaxed);

    let identified = finder.workers().map(&matching.paths, |path| {
        let target = without_last_link(path);
        PathAt { base: None, path: &bytes_of(&target) }.metadata().map(|metadata| (target.clone(), metadata))
    });
    let mut seen = foldhash::HashSet::default();
    let mut files = Vec::new();
    for (path, identified) in matching.paths.into_iter().zip(identified) {
        match identified {
            // Each name of a file with hard links is to get its own error.
            Ok((target, file)) => {
                files.extend((file.has_hard_links || seen.insert(file.id)).then_some(Chosen { path, target }))
            }
            Err(source) => matching.sink.error(SearchError::Input { path, source }),
        }
    }
    let mut temporaries = std::mem::take(&mut *passed.temporaries.lock().expect("no worker panics"));
    temporaries.extend(directories.iter().flat_map(|directory| temporaries_in(directory)));
    Ok(EditChoice { files, temporaries })
}
