//! A file's status, from its handle.

use std::io;
use std::os::windows::io::{AsHandle, AsRawHandle};

use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, FILE_ATTRIBUTE_DIRECTORY, FILE_BASIC_INFO, FILE_TYPE_DISK, FileBasicInfo,
    GetFileInformationByHandle, GetFileInformationByHandleEx, GetFileType,
};

use super::PathAt;
use crate::sys::{FileId, FileKind, FileVersion, Metadata};

/// Windows counts time from 1601 in steps of 100 ns, and this many lie before 1970.
const STEPS_TO_1970: i64 = 116_444_736_000_000_000;

impl Metadata {
    pub fn of(file: impl AsHandle) -> io::Result<Self> {
        let handle = file.as_handle().as_raw_handle();
        let mut file = BY_HANDLE_FILE_INFORMATION::default();
        let mut times = FILE_BASIC_INFO::default();
        // SAFETY: the handle is open.
        if unsafe { GetFileType(handle) } != FILE_TYPE_DISK {
            return Ok(Self {
                kind: FileKind::Live,
                id: FileId { device: 0, inode: handle as u64 },
                version: FileVersion::default(),
                has_hard_links: false,
            });
        }
        // SAFETY: the handle is open, and each call gets the structure that it fills, with its size.
        let is_known = unsafe {
            GetFileInformationByHandle(handle, &mut file) != 0
                && GetFileInformationByHandleEx(
                    handle,
                    FileBasicInfo,
                    (&raw mut times).cast(),
                    size_of_val(&times) as u32,
                ) != 0
        };
        if !is_known {
            return Err(io::Error::last_os_error());
        }
        let join = |high: u32, low: u32| u64::from(high) << 32 | u64::from(low);
        let nanoseconds = |steps: i64| if steps == 0 { 0 } else { steps.wrapping_sub(STEPS_TO_1970).wrapping_mul(100) };
        let size = join(file.nFileSizeHigh, file.nFileSizeLow);
        let inode = join(file.nFileIndexHigh, file.nFileIndexLow);
        Ok(Self {
            kind: if file.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY == 0 {
                FileKind::Regular
            } else {
                FileKind::Directory
            },
            id: FileId { device: file.dwVolumeSerialNumber.into(), inode },
            has_hard_links: file.nNumberOfLinks > 1,
            version: FileVersion {
                size,
                inode,
                modified: nanoseconds(times.LastWriteTime),
                changed: nanoseconds(times.ChangeTime),
            },
        })
    }
}

/// Whether other content would give the file another version. FAT and images keep no time of change, or whole seconds.
pub(crate) fn is_version_reliable(_: PathAt, metadata: &Metadata) -> bool {
    metadata.version.changed % 1_000_000_000 != 0
}
