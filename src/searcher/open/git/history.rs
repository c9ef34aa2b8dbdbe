//! Finds the selected lines that commits added and removed.
//!
//! Commits are taken in batches. Their trees are compared, each blob that changed is searched once, soon after
//! its base, and the bags of selected lines are compared. What is left goes through the scan, which prints or counts it.

use std::collections::VecDeque;
use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use foldhash::HashMap;

use super::ScanTexts;
use super::bag::{self, Bag, BagLine};
use super::paths::PathChoice;
use crate::error::SearchError;
use crate::git::{ChangedFile, DateOrder, ObjectId, Objects, OrderedBlob, Repository, WalkedCommit};
use crate::input::{Mark, Places};
use crate::listener::WarningKind;
use crate::logs::{Moment, TimeWindow};
use crate::request::{Binary, Report};
use crate::searcher::api::item::Part;
use crate::searcher::open::text::{Text, TextInput, TextOrigin};
use crate::searcher::plan::compiled::Compiled;
use crate::searcher::scan::Observers;

/// The first batches are small, so that the newest results come at once. Each batch inflates the bases of its blobs
/// again, so after those a search that will not stop early takes as many commits as it may.
const FIRST_COMMITS: usize = 16;
const GROWTH: usize = 8;
const MAX_COMMITS: usize = 64 << 10;
/// A thread compares at most this many neighbours at once, which share the trees in its cache.
const MAX_RUN_COMMITS: usize = 1024;
/// A batch of several commits whose files and bags take more is given up for a smaller one.
const MAX_BATCH_BYTES: usize = 96 << 20;

/// The blobs of a batch that have selected lines, or cannot be searched.
type Bags = HashMap<ObjectId, Result<Bag, String>>;

/// A commit, and the files that it changed.
struct Compared {
    /// The commit's place in the batch.
    number: usize,
    commit: io::Result<WalkedCommit>,
    /// `None` if the commit cannot be read, or the batch was given up.
    files: Option<io::Result<Vec<ChangedFile>>>,
}

struct Searched {
    bag: Bag,
    /// Whether the text that was searched is the blob's own bytes, to which the offsets of a delta apply.
    is_as_stored: bool,
}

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
    /// `map` is also given what it has made of the items before, in the same run.
    fn map<T: Sync, U: Send + Sync>(&self, items: &[T], map: impl Fn(&T, &[U]) -> U + Sync) -> Option<Vec<U>> {
        let workers = &self.compiled.workers;
        let runs = Vec::from_iter(items.chunks(items.len().div_ceil(6 * workers.count()).max(16)));
        let mapped = workers.map(&runs, |run| {
            let mut mapped = Vec::with_capacity(run.len());
            run.iter().take_while(|_| !self.is_given_up()).for_each(|item| mapped.push(map(item, &mapped)));
            mapped
        });
        (!self.is_given_up()).then(|| mapped.into_iter().flatten().collect())
    }

    fn changed_files(&self, commit: &WalkedCommit) -> io::Result<Vec<ChangedFile>> {
        let is_wanted = |path: &[u8], kind| self.paths.takes(path, kind);
        let files = self.objects.changed_files(commit.node.tree, &commit.parent_trees, &is_wanted)?;
        let bytes = files.iter().map(|file| 2 * size_of_val(file) + file.path.len()).sum();
        self.bytes.fetch_add(bytes, Ordering::Relaxed);
        Ok(files)
    }

    fn search_blob(&self, blob: &OrderedBlob, base: Option<&Searched>) -> io::Result<Searched> {
        let Compiled { config, selection, .. } = self.compiled;
        let passed_over = || Ok(Searched { bag: Bag::default(), is_as_stored: false });
        let is_binary =
            |text: &[u8]| config.request.reading.binary != Binary::Text && config.reading.first_nul(text).is_some();
        let head = blob.head_if_large(self.objects, config.reading.head_bytes);
        if head.is_some_and(|head| is_binary(&config.reading.decode(&head))) {
            return passed_over();
        }
        let (stored, delta) = blob.read(self.objects)?;
        let text = config.reading.decode(&stored);
        if is_binary(&text) || config.walk.max_file_size.is_some_and(|most| stored.len() as u64 > most) {
            return passed_over();
        }
        self.observers.read.fetch_add(stored.len() as u64, Ordering::Relaxed);
        let is_as_stored = std::ptr::eq(&*text, &stored[..]);
        let bag = match delta.as_ref().zip(base.filter(|base| base.is_as_stored && is_as_stored)) {
            Some((delta, base)) => Bag::of_delta(selection, &text, delta.copies(), &base.bag)?,
            None => Bag::of(selection, &text)?,
        };
        self.bytes.fetch_add(bag.footprint(), Ordering::Relaxed);
        Ok(Searched { bag, is_as_stored })
    }

    fn search_blobs<'f>(&self, files: impl Iterator<Item = &'f ChangedFile>) -> Option<Bags> {
        let ids = Vec::from_iter(files.flat_map(|file| file.versions.iter().flatten()));
        let blobs = self.objects.in_delta_order(self.map(&ids, |id, _| self.objects.locate_blob(**id))?);
        let searched = self.map(&blobs, |blob, before: &[io::Result<Searched>]| {
            let base =
                blob.base_distance.and_then(|distance| before[before.len().checked_sub(distance)?].as_ref().ok());
            self.search_blob(blob, base)
        })?;
        let bags = searched.into_iter().map(|own| own.map(|own| own.bag).map_err(|error| error.to_string()));
        Some(
            blobs
                .iter()
                .map(|blob| blob.id)
                .zip(bags)
                .filter(|(_, bag)| !bag.as_ref().is_ok_and(Bag::is_empty))
                .collect(),
        )
    }

    /// Takes up to `most` commits, and compares each with its parents. The threads walk in turns, so that one reads
    /// commits while the others compare those that they have read.
    fn compare_trees(&self, walk: impl Iterator<Item = io::Result<WalkedCommit>> + Send, most: usize) -> Vec<Compared> {
        let workers = &self.compiled.workers;
        let run_length = most.div_ceil(6 * workers.count()).clamp(FIRST_COMMITS, MAX_RUN_COMMITS);
        let walk = Mutex::new(walk.take(most).enumerate());
        let next_run = || Vec::from_iter(walk.lock().expect("a walk does not panic").by_ref().take(run_length));
        let compare = |(number, commit): (usize, io::Result<WalkedCommit>)| {
            let files = commit.as_ref().ok().filter(|_| !self.is_given_up()).map(|commit| self.changed_files(commit));
            Compared { number, commit, files }
        };
        let all = Mutex::new(Vec::new());
        let work = || {
            while let Some(run) = (!self.is_given_up()).then(next_run).filter(|run| !run.is_empty()) {
                let run = Vec::from_iter(run.into_iter().map(compare));
                all.lock().expect("nothing panics under the lock").push(run);
            }
        };
        if most > run_length {
            workers.run_with_helpers(work, |_| work())
        } else {
            work()
        }
        let mut runs = all.into_inner().expect("nothing panics under the lock");
        runs.sort_by_key(|run| run[0].number);
        runs.into_iter().flatten().collect()
    }

    /// For each commit, one text for each file in which it changed a selected line. `None` if the batch was given up.
    fn search(&self, commits: &[Compared]) -> Option<Vec<Vec<Changes>>> {
        let bags = self.search_blobs(commits.iter().flat_map(|commit| &commit.files).flatten().flatten())?;
        self.map(commits, |commit, _| match &commit.files {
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
    Text { bytes: bytes.into(), origin: TextOrigin::Decoded, places: Places(marks) }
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
    let [since, until] = [&config.request.logs.since, &config.request.logs.until].map(Option::as_deref);
    let window =
        TimeWindow::new(since, until, Moment::now()).map_err(io::Error::other).map_err(SearchError::Repository)?;
    let range = repository.history(&config.request.git.revisions).map_err(SearchError::Repository)?;
    let mut walk = DateOrder::new(repository, &range)
        .filter(|commit| commit.as_ref().map_or(true, |commit| window.contains(commit.node.time)));
    let mut waiting = VecDeque::new();
    let mut room = config.request.max_count.unwrap_or(u64::MAX);
    let mut size = FIRST_COMMITS;
    let mut is_cut = false;
    while room > 0 && !observers.is_over() {
        let max_bytes = if size == 1 { usize::MAX } else { MAX_BATCH_BYTES };
        let batch = Batch { compiled, objects: &repository.objects, paths, observers, bytes: 0.into(), max_bytes };
        let commits = batch.compare_trees(std::iter::from_fn(|| waiting.pop_front().or_else(|| walk.next())), size);
        if commits.is_empty() {
            break;
        }
        let taken = commits.len();
        let Some(changes) = batch.search(&commits) else {
            commits.into_iter().rev().for_each(|compared| waiting.push_front(compared.commit));
            size = taken.div_ceil(4);
            continue;
        };
        let mut inputs = Vec::new();
        for (Compared { commit, .. }, changes) in commits.into_iter().zip(changes) {
            is_cut |= room > 0 && commit.as_ref().is_ok_and(|commit| repository.is_cut_at(commit.node.id));
            if room > 0 && (commit.is_err() || !changes.is_empty()) {
                room -= u64::from(changes.iter().any(|file| file.lines.is_ok()));
                inputs.extend(inputs_of(&batch, commit, changes));
            }
        }
        scan(inputs)?;
        let fitting = taken * (MAX_BATCH_BYTES / 2) / batch.bytes.into_inner().max(1);
        let may_stop =
            size == FIRST_COMMITS || config.request.max_count.is_some() || config.request.report == Report::Quiet;
        size = if may_stop { fitting.min(size * GROWTH) } else { fitting }.clamp(1, MAX_COMMITS);
    }
    if is_cut {
        let message = "this is a shallow clone, so its history is cut; 'git fetch --unshallow' gets the rest";
        config.request.listener.warn(WarningKind::Incomplete, b"history", message);
    }
    Ok(())
}
