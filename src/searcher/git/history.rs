//! Finds the selected lines that commits added and removed.
//!
//! Commits are taken in batches. Their trees are compared, each blob that changed is searched once, in the order of
//! the pack, and the bags of selected lines are compared. What is left goes through the scan, which prints or counts it.

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use foldhash::HashMap;

use super::ScanTexts;
use super::bag::{self, Bag, BagLine};
use super::paths::PathChoice;
use crate::error::SearchError;
use crate::git::{ChangedFile, DateOrder, ObjectId, Objects, Repository, WalkedCommit};
use crate::input::{Mark, Places};
use crate::listener::WarningKind;
use crate::logs::{Moment, Window};
use crate::request::Binary;
use crate::searcher::compiled::Compiled;
use crate::searcher::item::Part;
use crate::searcher::scan::Observers;
use crate::searcher::text::{Form, Text, TextInput};

/// The first batch is small, so that the newest results come at once. Later ones grow, since each rebuilds some bases again.
const FIRST_COMMITS: usize = 16;
const GROWTH: usize = 8;
const MAX_COMMITS: usize = 16 << 10;
/// A batch of several commits whose files and bags take more is given up for a smaller one.
const MAX_BATCH_BYTES: usize = 96 << 20;

/// The blobs of a batch that have selected lines, or cannot be searched.
type Bags = HashMap<ObjectId, Result<Bag, String>>;

struct Batch<'a> {
    compiled: &'a Compiled,
    objects: &'a Objects,
    paths: &'a PathChoice<'a>,
    observers: &'a Observers<'a>,
    bytes: AtomicUsize,
    max_bytes: usize,
}

impl Batch<'_> {
    fn is_given_up(&self) -> bool {
        self.bytes.load(Ordering::Relaxed) > self.max_bytes || self.observers.is_over()
    }

    /// Maps items on all threads. A thread takes long runs of neighbours, which share the objects in its cache.
    fn map<T: Sync, U: Send + Sync>(&self, items: &[T], map: impl Fn(&T) -> U + Sync) -> Option<Vec<U>> {
        let workers = &self.compiled.workers;
        let runs = Vec::from_iter(items.chunks(items.len().div_ceil(8 * workers.count()).max(16)));
        let mapped = workers.map(&runs, |run| Vec::from_iter(run.iter().take_while(|_| !self.is_given_up()).map(&map)));
        (!self.is_given_up()).then(|| mapped.into_iter().flatten().collect())
    }

    fn changed_files(&self, commit: &WalkedCommit) -> io::Result<Vec<ChangedFile>> {
        let is_wanted = |path: &[u8], kind| self.paths.takes(path, kind);
        let files = self.objects.changed_files(commit.node.tree, &commit.parent_trees, &is_wanted)?;
        let bytes = files.iter().map(|file| 2 * size_of_val(file) + file.path.len()).sum();
        self.bytes.fetch_add(bytes, Ordering::Relaxed);
        Ok(files)
    }

    fn search_blob(&self, id: ObjectId) -> io::Result<Bag> {
        let Compiled { config, selection, .. } = self.compiled;
        let is_binary = |text: &[u8]| config.binary != Binary::Text && config.reading.first_nul(text).is_some();
        let head = self.objects.head_if_large(self.objects.locate(id), config.reading.head_bytes);
        if head.is_some_and(|head| is_binary(&config.reading.decode(&head))) {
            return Ok(Bag::default());
        }
        let stored = self.objects.blob(id)?;
        let text = config.reading.decode(&stored);
        if is_binary(&text) || config.walk.max_file_size.is_some_and(|most| stored.len() as u64 > most) {
            return Ok(Bag::default());
        }
        self.observers.read.fetch_add(stored.len() as u64, Ordering::Relaxed);
        let bag = Bag::of(selection, &text)?;
        self.bytes.fetch_add(bag.footprint(), Ordering::Relaxed);
        Ok(bag)
    }

    fn search_blobs<'f>(&self, files: impl Iterator<Item = &'f ChangedFile>) -> Option<Bags> {
        let ids = foldhash::HashSet::from_iter(files.flat_map(|file| file.versions.iter().flatten().copied()));
        let mut ids = Vec::from_iter(ids);
        ids.sort_by_cached_key(|&id| self.objects.locate(id));
        let bags = self.map(&ids, |&id| self.search_blob(id).map_err(|error| error.to_string()))?;
        Some(ids.into_iter().zip(bags).filter(|(_, bag)| !bag.as_ref().is_ok_and(Bag::is_empty)).collect())
    }

    /// For each commit, one text for each file in which it changed a selected line. `None` if the batch was given up.
    fn search(&self, commits: &[io::Result<WalkedCommit>]) -> Option<Vec<Vec<Changes>>> {
        let files = self.map(commits, |commit| commit.as_ref().ok().map(|commit| self.changed_files(commit)))?;
        let bags = self.search_blobs(files.iter().flatten().flatten().flatten())?;
        self.map(&files, |files| match files {
            Some(Ok(files)) => compare(files, &bags),
            Some(Err(error)) => vec![Changes { path: Vec::new(), lines: Err(error.to_string()) }],
            None => Vec::new(),
        })
    }
}

/// The selected lines that a commit removed from a file, and then those that it added.
struct Changes {
    path: Vec<u8>,
    lines: Result<Text, String>,
}

fn text_of(lines: &[(Part, BagLine)]) -> Text {
    let (mut bytes, mut marks) = (Vec::new(), Vec::new());
    for &(part, BagLine { position, text, .. }) in lines {
        let (number, offset) = (position.number.into(), position.offset.into());
        marks.push(Mark { position: bytes.len() as u64, number, offset, part });
        bytes.extend(text);
    }
    Text { bytes: bytes.into(), form: Form::Decoded, places: Places(marks) }
}

fn compare(files: &[ChangedFile], bags: &Bags) -> Vec<Changes> {
    let no_lines = Ok(Bag::default());
    let mut changes = Vec::new();
    let mut lines = Vec::new();
    let mut add = |[removed, added]: [Vec<_>; 2]| {
        lines.extend(removed.into_iter().map(|line| (Part::Removed, line)));
        lines.extend(added.into_iter().map(|line| (Part::Added, line)));
    };
    let differences =
        |old: &[_], new: &[_]| [(old, new), (new, old)].map(|(a, b)| bag::surplus(a, b, |line: &BagLine| line.text));
    // The deleted files count as one old version and the added ones as one new, so that a rename changes nothing.
    let (mut deleted, mut created) = (Vec::new(), Vec::new());
    for (number, ChangedFile { path, versions }) in files.iter().enumerate() {
        if !versions.iter().flatten().any(|id| bags.contains_key(id)) {
            continue;
        }
        let found = versions.iter().map(|id| id.and_then(|id| bags.get(&id)).unwrap_or(&no_lines).as_ref());
        match (found.collect::<Result<Vec<&Bag>, _>>().as_deref(), &versions[..]) {
            (Err(&cause), _) => changes.push(Changes { path: path.clone(), lines: Err(cause.clone()) }),
            (Ok([new, _]), [_, None]) => created.extend(new.lines(number)),
            (Ok([_, old]), [None, _]) => deleted.extend(old.lines(number)),
            (Ok([new, old]), _) if new.has_same_lines(old) => {}
            (Ok([new, old]), _) => {
                add(differences(&Vec::from_iter(old.lines(number)), &Vec::from_iter(new.lines(number))))
            }
            (Ok(all), _) => add(bag::merge_changes(number, all[0], &all[1..])),
        }
    }
    add(differences(&deleted, &created));
    // The sort is stable, so removed lines stay before added ones.
    lines.sort_by_key(|(_, line)| line.file);
    let by_file = lines.chunk_by(|(_, a), (_, b)| a.file == b.file);
    changes.extend(by_file.map(|own| Changes { path: files[own[0].1.file].path.clone(), lines: Ok(text_of(own)) }));
    changes
}

/// The inputs for the scan that stand for a commit's changes, or for the errors in finding them.
fn inputs_of(batch: &Batch, commit: io::Result<WalkedCommit>, changes: Vec<Changes>) -> Vec<TextInput> {
    let commit = match commit.and_then(|commit| batch.objects.describe(&commit.node)) {
        Ok(commit) => Arc::new(commit),
        Err(error) => return vec![TextInput::failed(b"history".into(), error)],
    };
    let input = |Changes { path, lines }| match (batch.paths.shown(&path).into_owned(), lines) {
        (path, Ok(text)) => TextInput { path, commit: Some(Arc::clone(&commit)), load: Box::new(|| Ok(Some(text))) },
        (path, Err(cause)) => {
            TextInput::failed([commit.short_hash().as_bytes(), b":", &path].concat(), io::Error::other(cause))
        }
    };
    changes.into_iter().map(input).collect()
}

pub(super) fn search(
    compiled: &Compiled,
    repository: &Repository,
    paths: &PathChoice,
    observers: &Observers,
    scan: ScanTexts,
) -> Result<(), SearchError> {
    let config = &compiled.config;
    let [since, until] = config.commit_times.each_ref().map(Option::as_deref);
    let window = Window::new(since, until, Moment::now()).map_err(io::Error::other).map_err(SearchError::Repository)?;
    let range = repository.history(&config.git.revisions).map_err(SearchError::Repository)?;
    let mut walk = DateOrder::new(repository, &range)
        .filter(|commit| commit.as_ref().map_or(true, |commit| window.contains(commit.node.time)));
    let mut waiting = VecDeque::new();
    let mut room = config.max_commits.unwrap_or(u64::MAX);
    let mut size = FIRST_COMMITS;
    let mut is_cut = false;
    while room > 0 && !observers.is_over() {
        waiting.extend(walk.by_ref().take(size.saturating_sub(waiting.len())));
        size = size.min(waiting.len());
        if size == 0 {
            break;
        }
        let max_bytes = if size == 1 { usize::MAX } else { MAX_BATCH_BYTES };
        let batch = Batch { compiled, objects: &repository.objects, paths, observers, bytes: 0.into(), max_bytes };
        let Some(changes) = batch.search(&waiting.make_contiguous()[..size]) else {
            size = size.div_ceil(4);
            continue;
        };
        let mut inputs = Vec::new();
        for (commit, changes) in waiting.drain(..size).zip(changes) {
            is_cut |= room > 0 && commit.as_ref().is_ok_and(|commit| repository.is_cut_at(commit.node.id));
            if room > 0 && (commit.is_err() || !changes.is_empty()) {
                room -= u64::from(changes.iter().any(|file| file.lines.is_ok()));
                inputs.extend(inputs_of(&batch, commit, changes));
            }
        }
        scan(inputs)?;
        let fitting = size * (MAX_BATCH_BYTES / 2) / batch.bytes.into_inner().max(1);
        size = fitting.min(size * GROWTH).clamp(1, MAX_COMMITS);
    }
    if is_cut {
        let message = "this is a shallow clone, so its history is cut; 'git fetch --unshallow' gets the rest";
        config.listener.warn(WarningKind::Incomplete, b"history", message);
    }
    Ok(())
}
