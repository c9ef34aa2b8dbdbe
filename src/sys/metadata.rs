//! What the file system says of a file.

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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    /// Whether it has more than one name, through any of which it can be written.
    pub has_hard_links: bool,
}
