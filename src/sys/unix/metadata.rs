//! A file's status, from `stat`.

use std::io;
use std::os::fd::AsFd;

use rustix::fs::{FileType, Stat};

use crate::sys::{FileId, FileKind, FileVersion, Metadata};

impl From<FileType> for FileKind {
    fn from(kind: FileType) -> Self {
        match kind {
            FileType::RegularFile => Self::Regular,
            FileType::Directory => Self::Directory,
            FileType::Symlink => Self::Link,
            FileType::BlockDevice => Self::BlockDevice,
            _ => Self::Live,
        }
    }
}

impl Metadata {
    pub fn of(file: impl AsFd) -> io::Result<Self> {
        Ok(rustix::fs::fstat(file)?.into())
    }
}

impl From<Stat> for Metadata {
    #[allow(clippy::unnecessary_cast, reason = "the fields' types differ between platforms")]
    fn from(stat: Stat) -> Self {
        let nanoseconds = |seconds: i64, rest: i64| seconds.wrapping_mul(1_000_000_000).wrapping_add(rest);
        Self {
            kind: FileType::from_raw_mode(stat.st_mode).into(),
            id: FileId { device: stat.st_dev as u64, inode: stat.st_ino as u64 },
            has_hard_links: stat.st_nlink > 1,
            version: FileVersion {
                size: stat.st_size as u64,
                inode: stat.st_ino as u64,
                modified: nanoseconds(stat.st_mtime as i64, stat.st_mtime_nsec as i64),
                changed: nanoseconds(stat.st_ctime as i64, stat.st_ctime_nsec as i64),
            },
        }
    }
}
