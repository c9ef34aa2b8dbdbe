//! What the file system says of a file.

use std::time::{Duration, SystemTime};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileKind {
    Regular,
    Directory,
    Link,
    /// A disk, which has a size and can seek.
    BlockDevice,
    /// A pipe, socket or character device: reading it may wait, and uses its bytes up.
    Live,
}

/// Tells one file from all others on the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FileId {
    pub(super) device: u64,
    pub(super) inode: u64,
}

impl FileId {
    pub fn inode(self) -> u64 {
        self.inode
    }

    #[cfg(target_os = "linux")]
    pub fn to_le_bytes(self) -> [u8; 16] {
        (u128::from(self.device) << 64 | u128::from(self.inode)).to_le_bytes()
    }
    pub fn is_on_device_of(self, other: Self) -> bool {
        self.device == other.device
    }
}

/// Changes whenever a file's content does. Times are nanoseconds since 1970.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct FileVersion {
    pub size: u64,
    pub inode: u64,
    pub modified: i64,
    pub changed: i64,
}

impl FileVersion {
    /// When the content was last changed, in seconds since 1970.
    pub fn modified_at(self) -> i64 {
        self.modified.div_euclid(1_000_000_000)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Metadata {
    pub kind: FileKind,
    pub id: FileId,
    pub version: FileVersion,
    /// Whether the file has more than one name, through any of which it can be written.
    pub has_hard_links: bool,
}

/// Waits until a change to any of these files would give it another ctime. Whatever was written
/// within the tick of its version is then there to be read.
pub(crate) fn wait_out_tick(versions: impl IntoIterator<Item = FileVersion>) {
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    let wait = |version: FileVersion| {
        let changed = Duration::from_nanos(version.changed.max(0) as u64);
        // Some file systems count in seconds, or pairs of them. The rest follow the kernel's tick, 10 ms at most.
        let tick = Duration::from_millis(if changed.subsec_nanos() == 0 { 2020 } else { 20 });
        (changed + tick).saturating_sub(now).min(tick)
    };
    std::thread::sleep(versions.into_iter().map(wait).max().unwrap_or_default());
}
