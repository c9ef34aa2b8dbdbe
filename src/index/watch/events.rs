//! Turns the events in a watched directory's tree into entries of the journal, or into paths to check again.
//!
//! A write is reported under the name by which its file was opened. If that name has been removed since, the file may
//! still be in the tree under another, which no event gives.

use std::io;
use std::path::Path;
use std::time::{Instant, SystemTime};

use super::journal::{Journal, WriteState};
use super::schedule::WORTHWHILE;
use crate::sys::inotify::Change;
use crate::sys::{self, FileKind, Metadata, PathAt, bytes_of, path_of};

/// Reading this much of a file costs a search as much as opening it.
const BYTES_FOR_WEIGHT: u64 = 256 << 10;
/// A file that was written has a time of change no older than this, in nanoseconds.
const RECENT: i64 = 2_000_000_000;

/// What the events that were read together say of one name, since it last came or went.
#[derive(Clone, Copy, Default)]
struct Name {
    has_appeared: bool,
    is_written: bool,
    is_closed: bool,
}

#[derive(Default)]
pub(super) struct EventBatch {
    names: foldhash::HashMap<Vec<u8>, Name>,
}

/// What has to be followed up once the names have been looked at.
#[derive(Default)]
pub(super) struct FollowUps {
    /// Files that may have changed under any of their names.
    pub inodes: foldhash::HashSet<u64>,
    /// Names that were written under, and do not stand for a file that was written.
    pub unconfirmed: Vec<Vec<u8>>,
}

impl EventBatch {
    /// `is_quiet` is whether the path's content needs no entry in the journal.
    pub fn add(&mut self, path: Vec<u8>, change: Change, is_quiet: bool, journal: &mut Journal, now: Instant) {
        let name = self.names.entry(path.clone()).or_default();
        match change {
            Change::Written => name.is_written = true,
            Change::Closed => name.is_closed = true,
            Change::Created | Change::Appeared => *name = Name { has_appeared: true, ..Name::default() },
            Change::Vanished => *name = Name::default(),
            Change::Attributes | Change::DirectoryAttributes => {}
        }
        let writer = match change {
            Change::Created => WriteState::MayBeOpen,
            Change::Written | Change::Attributes | Change::DirectoryAttributes if !is_quiet => WriteState::Unknown,
            Change::Closed if !is_quiet => WriteState::Gone,
            Change::Appeared | Change::Vanished => WriteState::Gone,
            _ => return,
        };
        journal.record(path, writer, now);
    }

    /// Whether a name has been removed, or has come to stand for another file.
    pub fn has_replaced(&self, path: &[u8]) -> bool {
        self.names.get(path).is_some_and(|name| name.has_appeared || !name.is_written && !name.is_closed)
    }

    pub fn examine(&self, root: &Path, journal: &mut Journal, findings: &mut FollowUps) {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos() as i64;
        for (path, name) in self.names.iter().filter(|(_, name)| name.has_appeared || name.is_written || name.is_closed)
        {
            let full = root.join(path_of(path));
            match (PathAt { base: None, path: &bytes_of(&full) }).metadata() {
                Ok(Metadata { kind: FileKind::Directory, .. }) => journal.set_weight(path, WORTHWHILE),
                Ok(Metadata { kind: FileKind::Regular, id, version, has_hard_links }) => {
                    journal.set_weight(path, 1 + version.size / BYTES_FOR_WEIGHT);
                    // A new hard link raises no event for the file's other names, and nor does a write through it.
                    findings.inodes.extend((name.has_appeared && has_hard_links).then_some(id.inode()));
                    findings
                        .unconfirmed
                        .extend((name.is_written && version.changed < now - RECENT).then(|| path.clone()));
                }
                Err(error) if error.kind() == io::ErrorKind::NotFound && (name.is_written || name.is_closed) => {
                    match nameless_inode(path) {
                        Some(inode) => _ = findings.inodes.insert(inode),
                        None => findings.unconfirmed.push(path.clone()),
                    }
                }
                Ok(_) | Err(_) => {}
            }
        }
    }
}

/// The kernel reports a file that was opened with `O_TMPFILE` as `#INODE`.
fn nameless_inode(path: &[u8]) -> Option<u64> {
    str::from_utf8(path.rsplit(|&byte| byte == b'/').next()?.strip_prefix(b"#")?).ok()?.parse().ok()
}

/// Whether a directory's change of attributes leaves a walk of it as it was, which is so if it can still be read.
pub(super) fn is_harmless(root: &Path, directory: &[u8]) -> bool {
    sys::can_list(&root.join(path_of(directory)))
}
