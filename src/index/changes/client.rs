//! A search's side of the watcher's socket.

use std::io::{self, Read};
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use super::protocol::{Reply, WatcherRequest};
use super::{Changes, Suspect, WalkReason, WatcherStatus};
use crate::index::store::{Index, RootFolder};
use crate::sys::socket::{self, Peer, PollFd, PollFlags};
use crate::sys::{PathAt, mounts};
use crate::walk::join;

/// A search waits no longer than this for a watcher.
const SEARCH_TIMEOUT: Duration = Duration::from_millis(100);
/// A person can wait longer.
const COMMAND_TIMEOUT: Duration = Duration::from_secs(1);

/// A request that has been sent.
struct Call {
    stream: UnixStream,
    peer: Peer,
}

impl Call {
    fn new(folder: &RootFolder, request: WatcherRequest) -> io::Result<Self> {
        let stream = socket::connect(&folder.socket())?;
        let peer = Peer::of(&stream)?;
        socket::send(&stream, &request.encode())?;
        Ok(Self { stream, peer })
    }

    /// Reads a whole reply, or all that comes before the watcher hangs up. `None` if the time runs out.
    fn receive(&self, timeout: Duration) -> Option<Vec<u8>> {
        let deadline = Instant::now() + timeout;
        let mut bytes = Vec::with_capacity(16 << 10);
        loop {
            let left = deadline.checked_duration_since(Instant::now())?;
            socket::poll(&mut [PollFd::new(&self.stream, PollFlags::IN)], left).ok()?;
            let has_more =
                (&self.stream).read_to_end(&mut bytes).is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock);
            if !has_more || Reply::is_complete(&bytes) {
                return Some(bytes);
            }
        }
    }
}

/// The mount points under a directory. What lies there may not be what was watched, and may raise no events.
pub fn mounts_under(root: &[u8]) -> io::Result<Vec<Suspect>> {
    let prefix = join(root, b"");
    let below = |point: &Vec<u8>| {
        Some(Suspect { path: point.strip_prefix(&prefix[..]).filter(|path| !path.is_empty())?.into(), kind: None })
    };
    Ok(mounts::mount_points()?.iter().filter_map(below).collect())
}

/// All that may differ from the index, as of a moment after this call began.
pub fn changes(folder: &RootFolder, index: &Index) -> Result<Changes, WalkReason> {
    let root = &index.catalogue.header.root;
    let call = Call::new(folder, WatcherRequest::Changes(index.catalogue.generation()));
    let call = call.map_err(|error| match error.kind() {
        io::ErrorKind::WouldBlock => WalkReason::Slow,
        io::ErrorKind::NotFound | io::ErrorKind::ConnectionRefused => WalkReason::NoWatcher,
        _ if folder.socket().exists() => WalkReason::Unreachable,
        _ => WalkReason::NoWatcher,
    })?;
    // This process may be in a sandbox, or a directory above the root may have been renamed.
    let mounts = mounts_under(root).map_err(|_| WalkReason::UnknownMounts)?;
    let own_root = PathAt { base: None, path: root }.metadata().map_err(|_| WalkReason::OtherRoot)?.id;
    match Reply::decode(&call.receive(SEARCH_TIMEOUT).ok_or(WalkReason::Slow)?) {
        Some(Reply::Changes { root, changes }) if root == own_root.to_le_bytes() => Ok(changes.with(mounts)),
        Some(Reply::Changes { .. }) => Err(WalkReason::OtherRoot),
        Some(Reply::WalkReason(reason)) => Err(reason),
        Some(Reply::Status(_)) | None => Err(WalkReason::NoWatcher),
    }
}

/// `None` if no watcher is running.
pub fn status(folder: &RootFolder) -> Option<WatcherStatus> {
    let call = Call::new(folder, WatcherRequest::Status).ok()?;
    let description = match call.receive(COMMAND_TIMEOUT).map(|bytes| Reply::decode(&bytes)) {
        Some(Some(Reply::Status(description))) => description,
        Some(Some(_)) => "of another version, so not used".into(),
        Some(None) => return None,
        None => "not answering".into(),
    };
    Some(WatcherStatus { pid: call.peer.pid, description })
}

/// Whether the watcher answers, and is of this version.
pub fn is_serving(folder: &RootFolder) -> bool {
    let reply =
        Call::new(folder, WatcherRequest::Status).ok().and_then(|call| Reply::decode(&call.receive(COMMAND_TIMEOUT)?));
    matches!(reply, Some(Reply::Status(_)))
}

/// Stops the watcher, by force if it does not answer. Says whether there was one.
pub fn stop(folder: &RootFolder) -> io::Result<bool> {
    let call = match Call::new(folder, WatcherRequest::Stop) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(false),
        Err(error) if error.kind() == io::ErrorKind::ConnectionRefused => {
            return std::fs::remove_file(folder.socket()).map(|()| false);
        }
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
            let is_there = folder.socket().exists();
            return if is_there {
                Err(io::Error::other("its watcher may not be reached from here; run this outside the sandbox"))
            } else {
                Ok(false)
            };
        }
        call => call?,
    };
    if call.receive(COMMAND_TIMEOUT).is_none() {
        call.peer.kill()?;
        call.receive(COMMAND_TIMEOUT);
        std::fs::remove_file(folder.socket())
            .or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })?;
    }
    Ok(true)
}
