//! The watcher's loop: it reads events, answers searches and schedules updates.

use std::collections::VecDeque;
use std::io::{self, PipeReader, Read};

use std::os::unix::net::UnixListener;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use super::connection::Connection;
use super::events::{EventBatch, FollowUps, is_harmless};
use super::journal::{Journal, Started, WriteState};
use super::schedule::WORTHWHILE;
use super::updater::{Finished, Upcoming, Updater};
use super::watches::Watches;
use crate::Setting;
use crate::index::build::{self, BuildSummary};
use crate::index::changes::protocol::{Reply, WatcherRequest};
use crate::index::changes::{WalkReason, client};
use crate::index::store::{BuildSettings, Index, IndexDirectory, RootFolder, encode_filter};
use crate::index::{BuildOptions, IndexKind};
use crate::sys::inotify::{Change, InotifyEvent, WatchId};
use crate::sys::socket::{self, PollFd, PollFlags};
use crate::sys::{FileId, FileKind, Metadata, PathAt, bytes_of, mounts};
use crate::walk::{self, AppliesTo, Rules};

/// A new client beyond this many takes the place of the oldest.
const MAX_CONNECTIONS: usize = 64;

/// How often the queue is read again for the event that would explain a missing name.
const SECOND_LOOKS: usize = 16;

/// What is watched.
enum Root {
    Directory(FileId),
    /// A file is watched through its directory, since a log that is rotated becomes another file.
    File {
        directory: WatchId,
    },
}

/// The listening socket, whose name is removed with it.
struct Socket {
    listener: UnixListener,
    path: PathBuf,
    id: FileId,
}

fn metadata(path: &Path) -> io::Result<Metadata> {
    PathAt { base: None, path: &bytes_of(path) }.metadata()
}

impl Socket {
    fn has_its_name(&self) -> bool {
        metadata(&self.path).is_ok_and(|named| named.id == self.id)
    }
}

impl Drop for Socket {
    fn drop(&mut self) {
        if self.has_its_name() {
            let _ = std::fs::remove_file(&self.path);
        }
    }
}

pub(super) struct Server {
    /// First, so that it has gone by the time a client that asked to stop sees its connection close.
    socket: Socket,
    socket_watch: WatchId,
    connections: VecDeque<Connection>,
    path: PathBuf,
    root: Root,
    folder: RootFolder,
    watches: Arc<Watches>,
    journal: Journal,
    update_requests: Sender<Started>,
    update_outcomes: Receiver<Finished>,
    update_wake: PipeReader,
    upcoming: Upcoming,
    is_updating: bool,
    last_failure: Option<String>,
    idle_limit: Option<Duration>,
    last_search: Instant,
    is_over: bool,
}

/// Whether the index that a watcher keeps is the one that these options would make.
fn has_same_settings(folder: &RootFolder, options: &BuildOptions) -> bool {
    let is_same = |BuildSettings { origin, files, .. }| {
        (origin, encode_filter(&files)) == (options.origin, encode_filter(&options.files))
    };
    let keeps_header = |index: Index| options.keeps(&index.catalogue.header);
    BuildSettings::read(&folder.settings(IndexKind::Ngram)).is_some_and(is_same)
        && Index::open(folder, IndexKind::Ngram).is_ok_and(keeps_header)
}

impl Server {
    /// Runs until searches can use the index.
    pub fn start(
        indexes: &IndexDirectory,
        path: &Path,
        options: BuildOptions,
        termination: &PipeReader,
    ) -> io::Result<Option<(Self, BuildSummary)>> {
        let Some(mut server) = Self::new(indexes, path, options)? else { return Ok(None) };
        while !server.is_over {
            if let Some(outcome) = server.step(termination)? {
                return outcome.map(|summary| Some((server, summary)));
            }
        }
        Err(io::Error::other("the watcher was stopped before it was ready"))
    }
    /// `None` if the path has such a watcher already. One with other settings or of another version, or that does not
    /// answer, is replaced.
    fn new(index_directory: &IndexDirectory, path: &Path, options: BuildOptions) -> io::Result<Option<Self>> {
        let rules = options.rules()?;
        let path = build::root_of(path)?;
        if !mounts::reports_all_changes(&path)? {
            let remedy = format!("use {}, or move it to a local disk", Setting::IndexBuild);
            return Err(io::Error::other(format!("its file system can change without notice; {remedy}")));
        }
        let index_directory = index_directory.resolved()?;
        if path.starts_with(index_directory.path()) {
            let remedy = format!("give another with {}", Setting::IndexDirectory);
            return Err(io::Error::other(format!("it is in the directory of indexes; {remedy}")));
        }
        let watches = Arc::new(Watches::new(&bytes_of(&path), &bytes_of(index_directory.path()))?);
        let watch = |path: &Path| {
            watches.inotify.watch(path).map_err(|error| {
                if error.kind() == io::ErrorKind::StorageFull { io::Error::other(Self::OUT_OF_WATCHES) } else { error }
            })
        };
        let root = match metadata(&path)? {
            Metadata { kind: FileKind::Directory, id, .. } => Root::Directory(id),
            _ => Root::File { directory: watch(path.parent().unwrap_or(&path))? },
        };

        // A watcher that has been stopped in the middle of an update holds the lock.
        let folder = index_directory.folder(&path);
        if !client::is_serving(&folder) && client::status(&folder).is_some() {
            client::stop(&folder)?;
        }
        let locked = build::lock(&index_directory, &path, &options.listener)?;
        if client::is_serving(&folder) && has_same_settings(&folder, &options) {
            return Ok(None);
        }
        client::stop(&folder)?;
        let socket = Socket {
            listener: socket::listen(&folder.socket())?,
            id: metadata(&folder.socket())?.id,
            path: folder.socket(),
        };
        drop(locked);

        // What a link leads to can change without an event, so searches follow links for themselves.
        let rules = Rules {
            observer: Some(Arc::clone(&watches) as _),
            links: AppliesTo::Named,
            devices: AppliesTo::None,
            opens_archives: false,
            // Every search would otherwise visit each directory that has an ignored one.
            keeps_ignore_files: true,
            ..rules
        };
        let (upcoming, idle_limit) = (Upcoming::default(), options.idle_limit);
        let updater = Updater {
            root: path.clone(),
            index_directory,
            watches: Arc::clone(&watches),
            rules,
            options,
            upcoming: upcoming.clone(),
        };
        let (update_requests, requests) = mpsc::channel();
        let (outcomes, update_outcomes) = mpsc::channel();
        let (update_wake, wake) = io::pipe()?;
        std::thread::Builder::new().spawn(move || updater.serve(&requests, &outcomes, wake))?;
        let now = Instant::now();
        Ok(Some(Self {
            socket_watch: watch(&socket.path)?,
            socket,
            connections: VecDeque::new(),
            path,
            root,
            folder,
            watches,
            journal: Journal::new(now),
            update_requests,
            update_outcomes,
            update_wake,
            upcoming,
            is_updating: false,
            last_failure: None,
            idle_limit,
            last_search: now,
            is_over: false,
        }))
    }

    const OUT_OF_WATCHES: &str = "too few inotify watches are left; raise fs.inotify.max_user_watches with sysctl";

    pub fn shortfall(&self) -> Option<&'static str> {
        self.watches.table().is_out_of_watches().then_some(Self::OUT_OF_WATCHES)
    }

    /// Runs until it is asked to stop, `termination` is readable, or the path is gone.
    pub fn serve(mut self, termination: &PipeReader) -> io::Result<()> {
        while !self.is_over {
            if let Some(outcome) = self.step(termination)? {
                self.last_failure = outcome.err().map(|error| crate::sys::describe(&error));
            }
        }
        Ok(())
    }

    /// Waits for something to do, and does it. Gives the outcome of an update, if one has ended.
    fn step(&mut self, termination: &PipeReader) -> io::Result<Option<io::Result<BuildSummary>>> {
        let now = Instant::now();
        let next_update = (!self.is_updating).then(|| self.journal.next_update(now));
        let idle_end = self.idle_limit.map(|limit| self.last_search + limit);
        let wake_at =
            [next_update, idle_end, self.connections.front().map(|oldest| oldest.deadline)].into_iter().flatten().min();
        let mut waiting = vec![
            PollFd::new(termination, PollFlags::IN),
            PollFd::new(&self.update_wake, PollFlags::IN),
            PollFd::new(&self.watches.inotify, PollFlags::IN),
            PollFd::new(&self.socket.listener, PollFlags::IN),
        ];
        waiting.extend(self.connections.iter().map(Connection::poll_fd));
        socket::poll(&mut waiting, wake_at.map_or(Duration::from_secs(3600), |at| at.saturating_duration_since(now)))?;
        let [is_terminated, has_updated] = [0, 1].map(|at| !waiting[at].revents().is_empty());
        self.is_over |= is_terminated || idle_end.is_some_and(|end| end <= now);

        self.read_events();
        let outcome = has_updated.then(|| self.finish_update()).transpose()?;
        self.answer_clients();
        let now = Instant::now();
        if !self.is_updating && !self.is_over && self.journal.next_update(now) <= now {
            self.is_over = !self.has_its_root();
            self.is_updating = !self.is_over && self.update_requests.send(self.journal.start_update(now)).is_ok();
        }
        Ok(outcome)
    }

    fn has_its_root(&self) -> bool {
        metadata(&self.path).is_ok_and(|now| match self.root {
            Root::Directory(id) => now.id == id,
            Root::File { .. } => now.kind == FileKind::Regular,
        })
    }

    fn finish_update(&mut self) -> io::Result<io::Result<BuildSummary>> {
        self.update_wake.read_exact(&mut [0])?;
        let Finished { started, outcome } = self.update_outcomes.recv().map_err(io::Error::other)?;
        self.is_updating = false;
        let now = Instant::now();
        self.upcoming.lock().expect("a panic ends the process").take();
        self.is_over |= outcome.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::AlreadyExists);
        Ok(outcome.inspect_err(|_| self.journal.fail_update(now)).map(|(baseline, summary)| {
            self.journal.finish_update(&started, baseline, summary.files, now);
            self.watches.remove_unvisited();
            summary
        }))
    }

    /// The kernel queues an event before the call that caused it returns. So once this has returned, the journal
    /// holds every change that was complete when it was called.
    fn read_events(&mut self) {
        let now = Instant::now();
        let mut findings = FollowUps::default();
        self.drain(now).examine(&self.path, &mut self.journal, &mut findings);
        // A name that went after its write was read, as an editor's temporary file does, has a later event for that.
        for _ in 0..SECOND_LOOKS {
            findings.unconfirmed.retain(|path| !self.journal.has_changed_above(path));
            if findings.unconfirmed.is_empty() {
                break;
            }
            std::thread::yield_now();
            let later = self.drain(now);
            findings.unconfirmed.retain(|path| !later.has_replaced(path));
            later.examine(&self.path, &mut self.journal, &mut findings);
        }
        if !findings.unconfirmed.is_empty() || self.record_inodes(&findings.inodes, now).is_none() {
            self.journal.lose_events(now);
        }
    }

    fn drain(&mut self, now: Instant) -> EventBatch {
        let mut batch = EventBatch::default();
        let mut may_have_lost_root = false;
        let table = self.watches.table();
        let journal = &mut self.journal;
        let drained = self.watches.inotify.drain(|event| match (event, &self.root) {
            (InotifyEvent::Overflow, _) => journal.lose_events(now),
            (InotifyEvent::Own { watch, .. }, _) if watch == self.socket_watch => {
                self.is_over |= !self.socket.has_its_name()
            }
            (InotifyEvent::Entry { watch, name, .. }, Root::File { directory }) => {
                if watch == *directory && self.path.file_name().is_some_and(|own| own.as_encoded_bytes() == name) {
                    journal.record(Vec::new(), WriteState::Gone, now);
                }
            }
            (InotifyEvent::Own { .. }, Root::File { .. }) => journal.request_update(now),
            (InotifyEvent::Own { watch, change }, _) => {
                let Some(path) = table.path_of(watch) else { return };
                may_have_lost_root |= path.is_empty();
                if change != Change::DirectoryAttributes || !is_harmless(&self.path, path) {
                    journal.record(path.into(), WriteState::Gone, now);
                    journal.set_weight(path, WORTHWHILE);
                }
            }
            (InotifyEvent::Entry { watch, name, change }, _) => {
                let Some(path) = table.path_of(watch).map(|directory| walk::join(directory, name)) else { return };
                if change != Change::DirectoryAttributes || !is_harmless(&self.path, &path) {
                    // A running update may be about to index what the last one left out.
                    let is_quiet = !self.is_updating && journal.is_unindexed(&path);
                    batch.add(path, change, is_quiet, journal, now);
                }
            }
        });
        drop(table);
        if drained.is_err() {
            self.journal.lose_events(now);
        }
        self.is_over |= may_have_lost_root && !self.has_its_root();
        batch
    }

    /// Notes a change under each name that the catalogue has for these files. `None` if those cannot be found.
    fn record_inodes(&mut self, inodes: &foldhash::HashSet<u64>, now: Instant) -> Option<()> {
        if !inodes.is_empty() {
            // A running update may have seen a file that the published catalogue does not have yet.
            let catalogue = Index::open(&self.folder, IndexKind::Ngram).ok().filter(|_| !self.is_updating)?.catalogue;
            let paths = catalogue.paths_of_inodes(|inode| inodes.contains(&inode)).ok()?;
            paths.into_iter().for_each(|path| self.journal.record(path, WriteState::Unknown, now));
        }
        Some(())
    }

    fn answer_clients(&mut self) {
        let mut connections = std::mem::take(&mut self.connections);
        connections.retain_mut(|connection| connection.advance(|request| self.answer(request)));
        for _ in 0..MAX_CONNECTIONS {
            let Ok((stream, _)) = self.socket.listener.accept() else { break };
            let Ok(mut connection) = Connection::new(stream) else { continue };
            if connection.advance(|request| self.answer(request)) {
                connections.drain(..connections.len().saturating_sub(MAX_CONNECTIONS - 1));
                connections.push_back(connection);
            }
        }
        self.connections = connections;
    }

    fn answer(&mut self, request: Option<WatcherRequest>) -> Option<Reply> {
        match (request, &self.root) {
            (None, _) => Some(Reply::WalkReason(WalkReason::OtherVersion)),
            (Some(WatcherRequest::Stop), _) => {
                self.is_over = true;
                None
            }
            (Some(WatcherRequest::Status), _) => Some(Reply::Status(self.describe())),
            (Some(WatcherRequest::Changes(_)), Root::File { .. }) => {
                Some(Reply::WalkReason(WalkReason::OtherGeneration))
            }
            (Some(WatcherRequest::Changes(generation)), &Root::Directory(id)) => {
                self.last_search = Instant::now();
                self.read_events();
                let changes = self
                    .journal
                    .changes_since(generation, self.upcoming.lock().expect("a panic ends the process").as_ref());
                // Someone else has built the index.
                if changes == Err(WalkReason::OtherGeneration) && !self.is_updating {
                    self.journal.request_update(self.last_search);
                }
                Some(
                    changes
                        .map_or_else(Reply::WalkReason, |changes| Reply::Changes { root: id.to_le_bytes(), changes }),
                )
            }
        }
    }

    fn describe(&self) -> String {
        let directories = self.watches.table().directory_count();
        let counts = format!("directories watched: {directories}, paths changed: {}", self.journal.changed_count());
        let notes = [
            Some(counts),
            self.is_updating.then(|| "updating".into()),
            self.shortfall().map(String::from),
            self.last_failure.as_ref().map(|cause| format!("the last update failed: {cause}")),
        ];
        Vec::from_iter(notes.into_iter().flatten()).join(", ")
    }
}
