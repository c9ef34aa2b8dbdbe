//! Notices of the changes in directories.

use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::path::Path;

use rustix::fs::inotify::{self, CreateFlags, ReadFlags, WatchFlags};
use rustix::io::Errno;

use super::OpenDirectory;

/// One for each watched directory, whatever its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct WatchId(i32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    Written,
    /// A file that was open for writing has been closed.
    Closed,
    Attributes,
    /// The times, mode or owner of a directory.
    DirectoryAttributes,
    /// The name has been made, for a new file or as a hard link.
    Created,
    /// The name has been moved here, or made for a directory.
    Appeared,
    /// The name no longer stands for its file.
    Vanished,
}

pub(crate) enum InotifyEvent<'a> {
    Entry {
        watch: WatchId,
        name: &'a [u8],
        change: Change,
    },
    /// A change to what is watched itself.
    Own {
        watch: WatchId,
        change: Change,
    },
    /// The queue was full, and some events are lost.
    Overflow,
}

pub(crate) struct Inotify(OwnedFd);

impl Inotify {
    pub fn new() -> io::Result<Self> {
        inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK).map(Self).map_err(|error| match error {
            Errno::MFILE => {
                io::Error::other("no inotify instance is left; raise fs.inotify.max_user_instances with sysctl")
            }
            other => other.into(),
        })
    }

    /// Fails with `StorageFull` when the user has no watch left.
    pub fn watch_directory(&self, directory: &OpenDirectory) -> io::Result<WatchId> {
        // By its descriptor, since its path may lead to another directory by now.
        self.watch(Path::new(&format!("/proc/self/fd/{}", directory.0.as_raw_fd())))
    }

    pub fn watch(&self, path: &Path) -> io::Result<WatchId> {
        // Stores through a mapping raise no event until the file is closed.
        let content = WatchFlags::MODIFY | WatchFlags::ATTRIB | WatchFlags::CLOSE_WRITE;
        let names = WatchFlags::CREATE | WatchFlags::DELETE | WatchFlags::MOVE;
        Ok(WatchId(inotify::add_watch(
            &self.0,
            path,
            content | names | WatchFlags::DELETE_SELF | WatchFlags::MOVE_SELF,
        )?))
    }

    pub fn unwatch(&self, watch: WatchId) {
        // The kernel has removed the watch already if the directory is gone.
        let _ = inotify::remove_watch(&self.0, watch.0);
    }

    /// Calls `visit` with every event that was queued before this call, and perhaps with later ones.
    pub fn drain(&self, mut visit: impl FnMut(InotifyEvent)) -> io::Result<()> {
        /// An event without its name.
        const LEAST_EVENT_BYTES: u64 = 16;
        // Reading until the queue is empty would never end under a flood.
        let most = rustix::io::ioctl_fionread(&self.0)? / LEAST_EVENT_BYTES;
        let mut buffer = [MaybeUninit::uninit(); 16 << 10];
        let mut reader = inotify::Reader::new(&self.0, &mut buffer);
        let mut count = 0;
        while count < most || !reader.is_buffer_empty() {
            let event = match reader.next() {
                Err(Errno::AGAIN) => break,
                event => event?,
            };
            count += 1;
            let flags = event.events();
            let changes = match flags.contains(ReadFlags::ISDIR) {
                true => [
                    Change::Appeared,
                    Change::Appeared,
                    Change::DirectoryAttributes,
                    Change::DirectoryAttributes,
                    Change::Closed,
                ],
                false => [Change::Created, Change::Appeared, Change::Written, Change::Attributes, Change::Closed],
            };
            let masks =
                [ReadFlags::CREATE, ReadFlags::MOVED_TO, ReadFlags::MODIFY, ReadFlags::ATTRIB, ReadFlags::CLOSE_WRITE];
            let change = masks.iter().position(|&mask| flags.contains(mask)).map_or(Change::Vanished, |at| changes[at]);
            let watch = WatchId(event.wd());
            visit(match event.file_name() {
                _ if flags.contains(ReadFlags::QUEUE_OVERFLOW) => InotifyEvent::Overflow,
                Some(name) => InotifyEvent::Entry { watch, name: name.to_bytes(), change },
                None => InotifyEvent::Own { watch, change },
            });
        }
        Ok(())
    }
}

impl AsFd for Inotify {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}
